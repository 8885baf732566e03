"""Internal. The page of crowd trades, and its forms."""
