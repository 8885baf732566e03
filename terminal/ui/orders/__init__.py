"""Internal. The Orders page: tickets for orders and quotes, the markets, the book and the manual queue."""
