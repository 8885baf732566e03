"""Which side the customer was on. A tape does not say, so it is inferred as Lee and Ready (1991) do."""

from collections import Counter
from decimal import Decimal

from terminal.rules.nbbo import Side
from terminal.tapes.tape import Print


class Sides:
    """Must see the prints in their order."""

    def __init__(self) -> None:
        self.at_midpoint = 0
        self._last: dict[str, tuple[Decimal, Side | None]] = {}  # By series: its price, and the side of its last move.
        self._undecided: Counter[str] = Counter()

    def of(self, each: Print) -> Side:
        """The nearer side of the quote, or else that of the series' last move, or else each side in turn."""
        symbol = each.series.symbol
        before, move = self._last.get(symbol, (each.price, None))
        if each.price != before:
            move = "buy" if each.price > before else "sell"
        self._last[symbol] = (each.price, move)
        if not each.ask:
            return "sell"
        if lean := 2 * each.price - each.bid - each.ask:
            return "buy" if lean > 0 else "sell"
        self.at_midpoint += 1
        if move:
            return move
        self._undecided[each.option_class] += 1
        return "buy" if self._undecided[each.option_class] % 2 else "sell"
