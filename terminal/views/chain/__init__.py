"""Internal. A class's series and their prices."""
