"""Phlx F-24(e)(ii): the Alternative Wheel Allocation Model (Release 34-44829)."""

from collections.abc import Collection, Mapping
from datetime import date, timedelta

from terminal.rules.ratio import firm_standings, with_ratios
from terminal.rules.review import Review, TradesBetween
from terminal.rules.settings import Settings
from terminal.rules.turns import TurnWheel
from terminal.rules.units import participation_units
from terminal.rules.wheel import Method


class Model(Method):
    name = "model"
    title = "Phlx Model"
    wheel = TurnWheel
    pools_firms = True

    def review(self, starts: date, settings: Settings, trades: TradesBetween) -> Review:
        """The Review Period is the calendar days just before the Trading Period."""
        first = starts - timedelta(days=settings.review_days or self.longest_review_days)
        last = starts - timedelta(days=1)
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
