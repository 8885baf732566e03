"""What readers work out from a floor and keep for the next query."""

from collections.abc import Callable
from typing import Any, TypeVar

T = TypeVar("T")


class Caches:
    """Holds one cache of each kind. It belongs to what its caches were worked out from, such as a floor or its book.

    So they go when that does, and none survives a commit that is undone. No command reads them.
    """

    def __init__(self) -> None:
        self._made: dict[Callable[[], Any], Any] = {}

    def get(self, make: Callable[[], T]) -> T:
        """What `make` gave when it was first asked for. Get a live floor's while the engine is held."""
        if make not in self._made:
            self._made[make] = make()
        cache: T = self._made[make]
        return cache
