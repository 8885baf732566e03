"""Contracts due against contracts received, over one day of one wheel."""

from fractions import Fraction
from math import lcm

from msgspec import Struct


class Tally(Struct):
    """A holder is due its weight's share of each contract that arrives while it is signed on."""

    weights: dict[str, int] = {}
    unsettled: int = 0  # Contracts since the weights last changed.
    settled: dict[str, int] = {}  # What was due before that, times `denominator`, so that it stays exact.
    denominator: int = 1
    received: dict[str, int] = {}

    def note(self, holder: str, contracts: int) -> None:
        self.unsettled += contracts
        try:
            self.received[holder] += contracts
        except KeyError:
            self.received[holder] = contracts

    def weigh(self, weights: dict[str, int]) -> None:
        """Share the contracts from now on by these weights."""
        if weights is not self.weights and weights != self.weights and self.unsettled:
            self.settled, self.denominator = self._due(1)
            self.unsettled = 0
        self.weights = weights

    def due(self) -> dict[str, Fraction]:
        due, denominator = self._due(1)
        return {holder: Fraction(numerator, denominator) for holder, numerator in due.items()}

    def gaps(self, multiple_of: int = 1) -> tuple[dict[str, int], int]:
        """How far each holder is ahead of its due, as numerators over one denominator. Behind is below zero."""
        due, denominator = self._due(multiple_of)
        return {holder: self.received.get(holder, 0) * denominator - its for holder, its in due.items()}, denominator

    def _due(self, multiple_of: int) -> tuple[dict[str, int], int]:
        whole = sum(self.weights.values()) or 1
        denominator = lcm(self.denominator, whole, multiple_of)
        scale, per_weight = denominator // self.denominator, denominator // whole * self.unsettled
        due = {holder: numerator * scale for holder, numerator in self.settled.items()}
        for holder, weight in self.weights.items():
            due[holder] = due.get(holder, 0) + weight * per_weight
        return due, denominator
