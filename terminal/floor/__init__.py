"""Internal. Commands, events, and the state that they act on."""
