"""Internal. What each holder was due, and what it got."""
