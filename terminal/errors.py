"""Failures that any part of the program may meet, at a desk or at the host."""


class FloorFileError(Exception):
    """The floor file could not be opened, read or written. The message says why, and what to do."""


class Cancelled(Exception):
    """Long work was called off by whoever asked for it, and nothing of it was kept."""
