"""Internal. What every front end holds: submit a command, follow events, and query."""
