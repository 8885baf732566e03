"""Internal. Signing on to a wheel and off it: commands, events and their handlers."""
