"""Internal. The pieces that every panel is built from."""
