"""Phlx F-24(e)(ii): the Alternative Wheel Allocation Model (Release 34-44829)."""

from collections.abc import Callable, Collection, Mapping
from datetime import date, timedelta

from terminal.rules.ratio import firm_standings, with_ratios
from terminal.rules.review import Review, ReviewPeriod, TradesBetween
from terminal.rules.settings import Settings
from terminal.rules.turns import TurnWheel
from terminal.rules.units import participation_units
from terminal.rules.wheel import Method

DAY = timedelta(days=1)


class Model(Method):
    name = "model"
    title = "Phlx Model"
    wheel = TurnWheel
    pools_firms = True

    def review_period(
        self, starts: date, settings: Settings, previous: Review | None, is_trading_day: Callable[[date], bool]
    ) -> ReviewPeriod:
        """The calendar days just before the Trading Period, unless that would lose a day or hold no trading."""
        days, last_traded = settings.review_days or self.longest_review_days, starts - DAY
        length = DAY * (days - 1)
        while not is_trading_day(last_traded):
            last_traded -= DAY
        # A shorter period than the review is left from other settings, and the usual days take it in.
        is_back_to_back = previous and days == settings.trading_days and previous.ends - previous.starts >= length
        if previous and is_back_to_back and previous.starts <= last_traded <= previous.ends < starts:
            return ReviewPeriod(previous.starts, previous.ends)
        last = starts - DAY if last_traded >= starts - DAY - length else last_traded
        return ReviewPeriod(last - length, last)

    def review(self, starts: date, period: ReviewPeriod, settings: Settings, trades: TradesBetween) -> Review:
        first, last = period
        return with_ratios(
            Review(
                starts=starts,
                ends=starts + timedelta(days=settings.trading_days - 1),
                review_from=first,
                review_to=last,
                standings=firm_standings(trades(first, last), settings.cap_percent),
                cap_percent=settings.cap_percent,
                trades_weight_percent=20,
            )
        )

    def units(self, ratios: Mapping[str, int], signed_on: Collection[str], settings: Settings) -> dict[str, int]:
        return participation_units(ratios, signed_on, settings.newcomers)
