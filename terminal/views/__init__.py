"""Internal. Reading the floor, by subject. A desk may import a subject's `queries`, and only a host the rest."""
