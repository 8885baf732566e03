"""Internal. Trades that await a witness."""
