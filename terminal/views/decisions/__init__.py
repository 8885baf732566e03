"""Internal. The figures that a decision on a class rests on."""
