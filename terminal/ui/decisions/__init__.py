"""Internal. The Decisions page, with its inbox and its forms."""
