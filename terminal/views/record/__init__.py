"""Internal. Verifying, backing up, archiving and signed statements."""
