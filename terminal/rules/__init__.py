"""Internal. The filings as pure functions and small state machines, in exact arithmetic."""
