"""Internal. What every front end holds: it logs in, submits commands, asks queries and subscribes to changes."""
