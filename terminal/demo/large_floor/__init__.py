"""A floor of real size, as a seeded stream of commands, for benchmarks, tests and the demo."""

from terminal.demo.large_floor.scale import FULL, SMALL, Scale
from terminal.demo.large_floor.stream import TOO_LATE, LargeFloor

__all__ = ["FULL", "SMALL", "TOO_LATE", "LargeFloor", "Scale"]
