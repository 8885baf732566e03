"""The units in force: fixing them for a period, working them out again, and showing them."""

from collections.abc import Sequence
from datetime import date
from functools import partial

from msgspec.structs import replace

from terminal.floor import commands as c
from terminal.floor import events as e
from terminal.floor.context import Context, applies, handles
from terminal.floor.entitlements import holder_units, review_for, signed_on_holders
from terminal.floor.refusal import Refusal
from terminal.floor.state import ListedClass
from terminal.rules.review import CountedTrades, Review, TradesBetween


def _counted_trades(floor: Context, symbol: str, first: date, last: date) -> Sequence[CountedTrades]:
    """The record does not yet know of two spellings that this very command has joined."""
    counted = floor.history.counted_trades(symbol, first, last)
    joined = {each.former: each.firm for each in floor.events if type(each) is e.FirmRespelled}
    return [each._replace(firm=joined.get(each.firm, each.firm)) for each in counted] if joined else counted


def start_period_if_due(floor: Context, listed: ListedClass) -> None:
    """At a class's open."""
    if listed.review and floor.today <= listed.review.ends:
        return
    symbol, settings = listed.symbol, listed.settings
    trades = partial(_counted_trades, floor, symbol)
    if review := review_for(
        floor.history, symbol, floor.today, settings, is_trading_day=floor.is_trading_day, trades=trades
    ):
        floor.emit(e.PeriodStarted(option_class=symbol, review=review))


@handles(c.RecomputeUnits)
def recompute_units(floor: Context, command: c.RecomputeUnits) -> None:
    """The period keeps its dates and its cap. Only the trades are read again, as they stand now."""
    listed = floor.listed(command.option_class)
    symbol, former = listed.symbol, listed.review
    if former is None:
        message = f"`class`: {symbol} has no earned units in force. Choose a Model or spoke class that has been opened."
        raise Refusal("no_units", message, "class")
    recompute(floor, listed, former, command.reason)


def recompute(floor: Context, listed: ListedClass, former: Review, reason: str | None) -> None:
    review = read_again(listed, former, partial(_counted_trades, floor, listed.symbol))
    floor.decide(e.UnitsRecomputed(option_class=listed.symbol, review=review, former_ratios=former.ratios), reason)


def read_again(listed: ListedClass, former: Review, trades: TradesBetween) -> Review:
    settings = replace(listed.settings, cap_percent=former.cap_percent)
    return replace(listed.method.review(former.starts, former.period, settings, trades), ends=former.ends)


@applies(e.PeriodStarted)
def period_started(floor: Context, event: e.PeriodStarted) -> None:
    floor.altering(event.option_class).review = event.review


@applies(e.UnitsRecomputed)
def units_recomputed(floor: Context, event: e.UnitsRecomputed) -> None:
    """The next order finds the units changed, as it would after a sign-on."""
    floor.altering(event.option_class).review = event.review


@handles(c.ShowUnits)
def show_units(floor: Context, command: c.ShowUnits) -> None:
    """The one command that only asks."""
    listed = floor.listed(command.option_class)
    settings, review = listed.settings, listed.review
    if command.period == "next":
        settings = listed.next_settings
        review = review_for(floor.history, listed.symbol, floor.next_day(floor.at), settings)
    holders = holder_units(signed_on_holders(listed, floor.state.members, settings), settings, review)
    wheel = sum(holder.units for holder in holders if holder.signed_on)
    floor.emit(
        e.Units(option_class=listed.symbol, period=command.period, method=settings.method, wheel=wheel, holders=holders)
    )
