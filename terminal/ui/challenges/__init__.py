"""Internal. Challenging a fill, ruling on a challenge, and telling both sides."""
