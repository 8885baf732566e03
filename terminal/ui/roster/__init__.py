"""Internal. Members, classes and the floor's settings, and their forms."""
