"""Internal. The Wheel page: the ring, the units, the trade line and the fills."""
