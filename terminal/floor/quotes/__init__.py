"""Internal. Our quotes and other markets': commands, events and their handlers."""
