"""A simulated month of a floor with safeguards, honest or with cheats planted in it."""
