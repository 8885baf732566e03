"""Internal. Crowd tickets, and disputes about them: commands, events and their handlers."""
