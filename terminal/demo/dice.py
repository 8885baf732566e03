"""The simulation's source of chance and of ids."""

from itertools import count
from random import Random

from terminal.demo.view import ID_PREFIX


class Dice(Random):
    def __init__(self, seed: int | None = None, first_id: int = 1) -> None:
        super().__init__(seed)
        self._numbers = count(first_id)

    def new_id(self) -> str:
        return f"{ID_PREFIX}{next(self._numbers)}"

    def one_in(self, chances: int) -> bool:
        return not self.randrange(chances)
