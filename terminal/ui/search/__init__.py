"""Internal. The Search page: today's orders, any fill, order or trade on record, and the log of decisions."""
