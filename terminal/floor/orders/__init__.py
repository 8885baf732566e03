"""Internal. Orders, the book and fills: commands, events and their handlers."""
