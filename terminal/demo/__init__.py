"""Internal. A sample floor with a past, and simulated flow that goes through the real engine."""
