"""Internal. The logs of trades, tickets and decisions."""
