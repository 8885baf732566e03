"""Internal. Read a tape of option prints, and play it on a floor as quotes and orders."""
