"""CBOE Rule 6.8: the 100 Spoke RAES Wheel, without the vacation penalty (Release 34-46935)."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping
from datetime import date, timedelta

from terminal.rules.ratio import with_ratios
from terminal.rules.review import CountedTrades, Review, ReviewPeriod, Standing, TradesBetween
from terminal.rules.settings import Settings
from terminal.rules.turns import TurnWheel
from terminal.rules.units import participation_units
from terminal.rules.wheel import Method

LOOK_BACK = timedelta(days=30)


class Spoke(Method):
    name = "spoke"
    title = "CBOE 100 Spoke"
    wheel = TurnWheel
    longest_review_days = 10

    def review_period(
        self, starts: date, settings: Settings, previous: Review | None, is_trading_day: Callable[[date], bool]
    ) -> ReviewPeriod:
        return ReviewPeriod(starts - LOOK_BACK, starts - timedelta(days=1))

    def review(self, starts: date, period: ReviewPeriod, settings: Settings, trades: TradesBetween) -> Review:
        """Each member's volume is that of their own last days with a counting trade, set anew each day."""
        first, last = period
        by_member: dict[str, list[CountedTrades]] = defaultdict(list)
        for group in trades(first, last):
            by_member[group.member].append(group)
        days = settings.review_days or self.longest_review_days
        standings = tuple(_standing(member, groups, days) for member, groups in sorted(by_member.items()))
        return with_ratios(Review(starts=starts, ends=starts, review_from=first, review_to=last, standings=standings))

    def units(self, ratios: Mapping[str, int], signed_on: Collection[str], settings: Settings) -> dict[str, int]:
        """Footnote 11: anyone signed on has at least one spoke."""
        return participation_units(ratios, signed_on, "add")


def _standing(member: str, groups: list[CountedTrades], review_days: int) -> Standing:
    days = sorted({group.date for group in groups})[-review_days:]
    counted = [group for group in groups if group.date >= days[0]]
    return Standing(
        holder=member,
        ratio=0,
        contracts=sum(group.contracts * group.trades for group in counted),
        trades=sum(group.trades for group in counted),
        days=tuple(days),
    )
