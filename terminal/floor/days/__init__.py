"""Internal. Trading days, and the floor's own settings: commands, events and their handlers."""
