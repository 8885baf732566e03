"""Internal. What a locked desk may learn of the member who locked it."""
