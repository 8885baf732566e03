"""Internal. The queue, the book and the day's orders."""
