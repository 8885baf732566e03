"""Internal. The Decisions page, with its inbox, and the log of what was decided."""
