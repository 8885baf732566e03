"""Internal. Floors that are not real, and the simulated flow that drives them through the real engine."""
