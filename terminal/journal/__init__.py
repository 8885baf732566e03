"""Internal. The floor file: a hash-chained journal in SQLite, and the readable tables made from it."""
