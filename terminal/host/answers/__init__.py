"""Internal. The function that answers each query, by the same subjects as `terminal.queries`."""
