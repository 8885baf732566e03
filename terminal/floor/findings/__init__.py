"""Internal. What supervisors decide about surveillance: its thresholds, and their reviews of its findings."""
