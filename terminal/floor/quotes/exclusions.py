"""Release 34-45931: leaving another market's unreliable quotes out of the NBBO, and restoring them."""

from terminal.floor import commands as c
from terminal.floor import events as e
from terminal.floor.context import Context, applies, handles
from terminal.floor.decisions.approvers import require_chair_or_officials
from terminal.floor.fields import checked_series
from terminal.floor.orders.waking import recheck_class
from terminal.floor.refusal import Refusal, quoted
from terminal.floor.state import Exclusion


@handles(c.ExcludeQuotes)
def exclude_quotes(floor: Context, command: c.ExcludeQuotes) -> None:
    floor.require_new_id("exclusions", command.id)
    series = None if command.series is None else checked_series(command.series, floor.today)
    named = command.option_class and floor.class_named(command.option_class)
    if series and named not in (None, floor.class_named(series.root)):
        raise Refusal("wrong_class", "`series` is of another class than `class`. Give one or the other.", "series")
    symbol = floor.class_named(series.root) if series else named
    specialist = floor.member(command.requested_by, "requested_by", {"specialist"})
    if symbol and (listed := floor.listed(symbol, "series" if series else "class")).specialist != specialist.id:
        message = f"`requested_by` must be the specialist in {symbol}, {listed.specialist}."
        raise Refusal("wrong_role", message, "requested_by")
    require_chair_or_officials(floor, command.approved_by, command.chair_unavailable)
    excluded = e.QuotesExcluded(
        id=command.id,
        market=command.market.upper(),
        option_class=symbol,
        series=series.symbol if series else None,
        grounds=command.grounds,
        requested_by=specialist.id,
        specialist_unit=specialist.firm,
        approved_by=command.approved_by,
        chair_unavailable=command.chair_unavailable,
    )
    floor.decide(excluded, command.reason)
    for each in [symbol] if symbol else floor.state.classes:
        recheck_class(floor, each, excluded.series)


@applies(e.QuotesExcluded)
def quotes_excluded(floor: Context, event: e.QuotesExcluded) -> None:
    floor.state.exclusions[event.id] = Exclusion(event)


@handles(c.RestoreQuotes)
def restore_quotes(floor: Context, command: c.RestoreQuotes) -> None:
    exclusion = floor.state.exclusions.get(command.id)
    if exclusion is None or exclusion.restored:
        raise Refusal("unknown_exclusion", f"`id`: no exclusion {quoted(command.id)} is in force.", "id")
    require_chair_or_officials(floor, command.approved_by, command.chair_unavailable)
    restored = e.QuotesRestored(
        id=command.id,
        market=exclusion.record.market,
        option_class=exclusion.record.option_class,
        grounds=command.grounds,
        approved_by=command.approved_by,
        chair_unavailable=command.chair_unavailable,
    )
    floor.decide(restored, command.reason)
    for each in [restored.option_class] if restored.option_class else floor.state.classes:
        recheck_class(floor, each, exclusion.record.series)  # A restored quote can bring a step-up within a limit.


@applies(e.QuotesRestored)
def quotes_restored(floor: Context, event: e.QuotesRestored) -> None:
    floor.state.exclusions[event.id].restored = True
    _forget_if_done(floor, event.id)


@handles(c.NotifyMarket)
def notify_market(floor: Context, command: c.NotifyMarket) -> None:
    exclusion = floor.state.exclusions.get(command.id)
    if exclusion is None or exclusion.notified:
        raise Refusal("unknown_exclusion", f"`id`: no exclusion {quoted(command.id)} awaits its notice.", "id")
    record = exclusion.record
    floor.decide(e.MarketNotified(id=record.id, market=record.market, option_class=record.option_class), command.reason)


@applies(e.MarketNotified)
def market_notified(floor: Context, event: e.MarketNotified) -> None:
    floor.state.exclusions[event.id].notified = True
    _forget_if_done(floor, event.id)


def _forget_if_done(floor: Context, id: str) -> None:
    if floor.state.exclusions[id].notified and floor.state.exclusions[id].restored:
        del floor.state.exclusions[id]
