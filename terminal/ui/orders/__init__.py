"""Internal. The Orders and Today pages: the chain, the tickets, the book, the manual queue and the day's orders."""
