"""Internal. The log of fills."""
