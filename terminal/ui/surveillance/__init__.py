"""Internal. The Surveillance page, where supervisors read findings, open their evidence and mark them reviewed."""
