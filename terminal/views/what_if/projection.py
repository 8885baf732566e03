"""A holder's units in a coming period, with trades that have not been made; and the least that changes them."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction
from itertools import pairwise
from math import floor

from terminal.rules.methods import METHODS
from terminal.rules.review import CountedTrades, Review, ReviewPeriod
from terminal.rules.settings import Settings


def condensed(trades: Sequence[CountedTrades], review: Review, by_firm: bool) -> list[CountedTrades]:
    """Merges the trades into far fewer groups that earn the same, so that a search can review them many times.

    An added trade only raises the cap, so those under it matter only by their number and their sum.
    """
    cap, kept = review.cap, []
    alike: dict[object, list[CountedTrades]] = defaultdict(list)
    for each in trades:
        if cap is not None and each.contracts > cap:
            kept.append(each)
        else:
            alike[each.firm if by_firm else (each.member, each.date)].append(each)
    for groups in alike.values():
        count = sum(each.trades for each in groups)
        size, larger = divmod(sum(each.contracts * each.trades for each in groups), count)
        kept.append(groups[0]._replace(contracts=size, trades=count - larger))
        if larger:
            kept.append(groups[0]._replace(contracts=size + 1, trades=larger))
    return kept


@dataclass
class Projection:
    """It asks the class's own method every time, so it cannot disagree with the next open."""

    settings: Settings
    starts: date
    period: ReviewPeriod
    trades: Sequence[CountedTrades]
    signed_on: Sequence[str]
    holder: str
    tried: CountedTrades  # Whose the added trades are, and their date.
    _reviews: dict[tuple[int, int], Review] = field(default_factory=dict)

    def review(self, size: int = 0, count: int = 1) -> Review:
        """Gives the review as it would be with `count` more trades of `size` contracts."""
        if (size, count) not in self._reviews:
            added = [self.tried._replace(contracts=size, trades=count)] if size else []
            self._reviews[size, count] = METHODS[self.settings.method].review(
                self.starts,
                self.period,
                self.settings,
                lambda first, last: [each for each in (*self.trades, *added) if first <= each.date <= last],
            )
        return self._reviews[size, count]

    def units(self, size: int = 0, count: int = 1) -> int:
        ratios = self.review(size, count).ratios
        return METHODS[self.settings.method].units(ratios, self.signed_on, self.settings)[self.holder]

    def least_size(self, is_enough: Callable[[int], bool], low: int, high: int, count: int = 1) -> int | None:
        """The least size from `low` to `high` whose units pass the test. Exact, though units can fall as size rises.

        Units depend only on the ratios. Within one of `_stretches`, each holder's share is one linear function of the
        size over another, so it moves one way only: ratios that are equal at both ends are the same all through.
        """

        def search(first: int, last: int) -> int | None:
            if is_enough(self.units(first, count)):
                return first
            if first == last or self.review(first, count).ratios == self.review(last, count).ratios:
                return None
            # The answer is likeliest near the start, so a long stretch is cut there.
            middle = min((first + last) // 2, 2 * first + 16)
            return search(first, middle) or search(middle + 1, last)

        return next(filter(None, (search(*stretch) for stretch in self._stretches(low, high, count))), None)

    def _stretches(self, low: int, high: int, count: int) -> Iterator[tuple[int, int]]:
        """Cut wherever the cap, which grows with the total, passes a trade, or the added trades pass the cap."""
        before = self.review()
        ends = set()
        if before.cap_percent is not None:
            part, total = Fraction(before.cap_percent) / 100, before.contracts
            ends = {floor((size / part - total) / count) for size in {each.contracts for each in self.trades}}
            if part * count < 1:
                ends.add(floor(part * total / (1 - part * count)))
        bounds = [low - 1, *sorted(end for end in ends if low <= end < high), high]
        return ((after + 1, last) for after, last in pairwise(bounds) if after < last)
