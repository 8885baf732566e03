"""Internal. The floor at a glance."""
