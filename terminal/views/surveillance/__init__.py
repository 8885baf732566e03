"""Internal. The search for gaming that the rules cannot refuse."""
