"""Internal. Listed classes, their settings and who is assigned to them: commands, events and their handlers."""
