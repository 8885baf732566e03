"""A simulated month of a floor, honest or with cheats planted in it."""
