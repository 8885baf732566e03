"""Internal. The search of the whole record."""
