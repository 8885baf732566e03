"""Internal. Trades made in the crowd, and the units that they earn: commands, events and their handlers."""
