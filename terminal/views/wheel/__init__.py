"""Internal. One class's wheel and its holders, now or past."""
