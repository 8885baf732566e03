"""Internal. Enhanced participation and the election of the Model: commands, events and their handlers."""
