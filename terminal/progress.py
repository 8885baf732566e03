"""How long work tells its progress, and is called off."""

from collections.abc import Callable

Progress = Callable[[str, int, int], bool]
"""Told the stage, how much of it is done, and of how much (0 if unknown). False raises Cancelled."""


def unwatched(stage: str, done: int, total: int) -> bool:
    return True
