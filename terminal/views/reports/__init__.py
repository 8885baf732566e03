"""Internal. Statements and reports."""
