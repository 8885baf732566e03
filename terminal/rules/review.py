"""What a review of past trades takes in, and what it finds."""

from collections.abc import Callable, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from msgspec import Struct


class CountedTrades(NamedTuple):
    """`trades` in-person agency trades of one size, by one member on one date."""

    member: str
    firm: str
    date: date
    contracts: int
    trades: int = 1


TradesBetween = Callable[[date, date], Sequence[CountedTrades]]
"""A class's counting trades from the first date to the last, both included."""


class ReviewPeriod(NamedTuple):
    first: date
    last: date


class Standing(Struct, frozen=True, omit_defaults=True):
    """One holder's part in a review."""

    holder: str
    ratio: int
    contracts: int
    trades: int
    capped_trades: int = 0
    capped_contracts: int = 0  # Those trades' contracts before the cap.
    days: tuple[date, ...] = ()  # Where each holder has review days of its own.


class Review(Struct, frozen=True, kw_only=True):
    """The ratios of one Trading Period, with all that is needed to work them out again by hand."""

    starts: date
    ends: date
    review_from: date
    review_to: date
    standings: tuple[Standing, ...]
    cap_percent: Decimal | None = None
    trades_weight_percent: int = 0

    @property
    def period(self) -> ReviewPeriod:
        return ReviewPeriod(self.review_from, self.review_to)

    @property
    def ratios(self) -> dict[str, int]:
        return {standing.holder: standing.ratio for standing in self.standings}

    @property
    def contracts(self) -> int:
        return sum(standing.contracts for standing in self.standings)

    @property
    def trades(self) -> int:
        return sum(standing.trades for standing in self.standings)

    @property
    def cap(self) -> Fraction | None:
        """The most that one trade counts for."""
        return None if self.cap_percent is None else Fraction(self.cap_percent) * self.contracts / 100


class Arithmetic(NamedTuple):
    """A ratio before rounding. `a` and `b` are the filing's A and B, in percent."""

    eligible_contracts: Fraction
    all_eligible_contracts: Fraction
    a: Fraction
    b: Fraction


def arithmetic_of(review: Review) -> dict[str, Arithmetic]:
    """F-24(e)(ii), "Ratio": A from Eligible Contracts and B from the number of trades, for each holder."""
    cap, all_trades, b_weight = review.cap or Fraction(0), review.trades, review.trades_weight_percent
    eligible = {s.holder: s.contracts - s.capped_contracts + s.capped_trades * cap for s in review.standings}
    period_total = sum(eligible.values(), Fraction(0))
    return {
        s.holder: Arithmetic(
            eligible[s.holder],
            period_total,
            (100 - b_weight) * eligible[s.holder] / period_total,
            Fraction(b_weight * s.trades, all_trades),
        )
        for s in review.standings
    }
