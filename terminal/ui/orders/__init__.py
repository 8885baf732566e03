"""Internal. The Orders page: the chain, the tickets, the book and the manual queue."""
