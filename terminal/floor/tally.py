"""Contracts due against contracts received, over one day of one wheel."""

from fractions import Fraction

from msgspec import Struct


class Tally(Struct):
    """A holder is due its weight's share of each order that arrives while it is signed on."""

    weights: dict[str, int] = {}
    unsettled: int = 0  # Contracts since the weights last changed.
    settled: dict[str, dict[int, int]] = {}  # By holder: denominator -> numerator. Exact, and plain JSON.
    received: dict[str, int] = {}

    def note_order(self, weights: dict[str, int], contracts: int) -> None:
        if weights is not self.weights and weights != self.weights:
            whole = sum(self.weights.values())
            for holder, weight in self.weights.items():
                parts = self.settled.setdefault(holder, {})
                parts[whole] = parts.get(whole, 0) + weight * self.unsettled
            self.unsettled = 0
        self.weights = weights
        self.unsettled += contracts

    def due(self) -> dict[str, Fraction]:
        whole = sum(self.weights.values())
        due = {holder: Fraction(weight * self.unsettled, whole) for holder, weight in self.weights.items()}
        for holder, parts in self.settled.items():
            due[holder] = sum((Fraction(n, d) for d, n in parts.items()), due.get(holder, Fraction(0)))
        return due
