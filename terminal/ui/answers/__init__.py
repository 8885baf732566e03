"""Internal. Why this fill? What if? And the reports, on screen and as PDF."""
