"""What would it take? A market maker's units in the next period that a trade can still change."""

from datetime import date
from math import floor
from typing import NamedTuple

from terminal.floor.calendar import next_trading_day, trading_day_from
from terminal.floor.entitlements import holder_of, holder_units, review_for, signed_on_holders
from terminal.floor.events import HolderUnits
from terminal.floor.fields import MAX_CONTRACTS
from terminal.floor.refusal import Refusal
from terminal.floor.state import ListedClass, Member
from terminal.floor.wording import counted, method_title
from terminal.rules.methods import METHODS
from terminal.rules.review import CountedTrades, Review
from terminal.views.document import Cell, Document, DocumentTable, Section
from terminal.views.own_trades import holder_trades, standing_of, takes_in
from terminal.views.phrases import number, span
from terminal.views.source import Source, not_yours
from terminal.views.what_if.projection import Projection, condensed

MOST_TRADES = 200
LOOK_BEYOND = 10
"""How far past the least trade to look for a larger one that loses the unit again, as a multiple of it."""


class Way(NamedTuple):
    """`trades` more trades of `size` contracts would give these units."""

    trades: int
    size: int
    units: int


class Leaving(NamedTuple):
    made: date
    id: str
    member: str
    gone_from: date  # The start of the first period that it is no part of.
    contracts: int


class Forecast(NamedTuple):
    option_class: str
    holder: str
    trade_date: date | None  # None where no trading day is left in the review window.
    review: Review
    review_with_trade: Review
    tried: int
    now: dict[str, HolderUnits]
    coming: dict[str, HolderUnits]
    with_trade: dict[str, HolderUnits]
    one_trade: Way | None
    lost_again_at: int | None
    several_trades: list[Way]
    leaving: list[Leaving]


def forecast(source: Source, symbol: str, member_id: str, tried: int = 0) -> Forecast:
    """The crowd is taken to be those signed on now, with the specialist and this member."""
    listed = source.floor.listed(symbol)
    member = source.floor.assigned(listed, member_id)
    if not source.scope.covers(symbol, member.firm):
        raise not_yours(f"{member.id}'s forecast", "member")
    if not 0 <= tried <= MAX_CONTRACTS:
        raise Refusal("bad_field", f"A trade is for 1 to {MAX_CONTRACTS:,} contracts.", "contracts")
    projection = _projection(source, listed, member)
    review, settings = projection.review(), projection.settings
    can_count = projection.tried.date <= review.review_to
    crowd = dict.fromkeys(projection.signed_on)
    on_now = signed_on_holders(listed, source.floor.state.members, listed.settings)
    comparable = listed.review is not None and listed.settings.method == settings.method
    one_trade = _one_trade(projection) if can_count else None
    return Forecast(
        option_class=symbol,
        holder=projection.holder,
        trade_date=projection.tried.date if can_count else None,
        review=review,
        review_with_trade=projection.review(tried),
        tried=tried,
        now={row.holder: row for row in holder_units(on_now, listed.settings, listed.review) if comparable},
        coming={row.holder: row for row in holder_units(crowd, settings, review)},
        with_trade={row.holder: row for row in holder_units(crowd, settings, projection.review(tried))},
        one_trade=one_trade,
        lost_again_at=_lost_again(projection, one_trade) if one_trade else None,
        several_trades=_several_trades(projection, one_trade) if can_count else [],
        leaving=_leaving(source, listed, projection, listed.review if comparable else None, tried),
    )


def _projection(source: Source, listed: ListedClass, member: Member) -> Projection:
    floor, settings = source.floor, listed.next_settings
    state = floor.state
    day = state.day if state.is_open and state.day else floor.next_day(source.now)
    from_that_day = review_for(source.records, listed.symbol, day, settings)
    if from_that_day is None:
        message = (
            f"{listed.symbol} is on {method_title(settings.method)} from the next open, where trades earn no units."
        )
        raise Refusal("no_units", f"{message} Choose a Model or spoke class.", "class")
    if listed.review and listed.settings.method == settings.method and day <= listed.review.ends:
        starts = next_trading_day(listed.review.ends)
    else:  # A period begins at the next open: after this day if it is open, and on it if not.
        starts = next_trading_day(day if state.is_open else from_that_day.ends)
    before = None if state.is_open or (listed.review and day <= listed.review.ends) else from_that_day
    review = review_for(source.records, listed.symbol, starts, settings, previous=before)
    assert review is not None
    trades = source.records.counted_trades(listed.symbol, review.review_from, review.review_to)
    present = (*listed.today.signed_on, listed.specialist, member.id)
    return Projection(
        settings,
        starts,
        review.period,
        condensed(trades, review, METHODS[settings.method].pools_firms),
        list(dict.fromkeys(holder_of(state.members[id], settings) for id in present)),
        holder_of(member, settings),
        CountedTrades(member.id, member.firm, trading_day_from(max(day, review.review_from)), 0),
    )


def _one_trade(projection: Projection) -> Way | None:
    units = projection.units()
    size = projection.least_size(lambda reached: reached > units, 1, MAX_CONTRACTS)
    return Way(1, size, projection.units(size)) if size else None


def _lost_again(projection: Projection, way: Way) -> int | None:
    units, furthest = projection.units(), min(MAX_CONTRACTS, LOOK_BEYOND * way.size)
    return projection.least_size(lambda reached: reached <= units, way.size, furthest)


def _several_trades(projection: Projection, one_trade: Way | None) -> list[Way]:
    """The fewest trades within the cap, where one is not enough; and one-lots, where they come to fewer contracts."""
    review, units, ways = projection.review(), projection.units(), []
    fewest_contracts = one_trade.size if one_trade else MAX_CONTRACTS
    if review.cap is not None and fewest_contracts > (largest := max(1, floor(review.cap))):
        for count in range(2, MOST_TRADES + 1):
            if size := projection.least_size(lambda reached: reached > units, 1, largest, count):
                ways.append(Way(count, size, projection.units(size, count)))
                fewest_contracts = min(fewest_contracts, count * size)
                break
    if review.trades_weight_percent:
        counts = range(2, min(fewest_contracts, MOST_TRADES + 1))
        if one_lots := next((count for count in counts if projection.units(1, count) > units), None):
            ways.append(Way(one_lots, 1, projection.units(1, one_lots)))
    return ways


def _leaving(
    source: Source, listed: ListedClass, projection: Projection, in_force: Review | None, tried: int
) -> list[Leaving]:
    """The holder's trades that count now or in the coming period, but not in the one after it."""
    holder, coming = projection.holder, projection.review(tried)
    later = review_for(
        source.records, listed.symbol, next_trading_day(coming.ends), projection.settings, previous=coming
    )
    assert later is not None
    first = min(coming.review_from, (in_force or coming).review_from)
    method, leaving = projection.settings.method, []
    for row in holder_trades(source.records, source.scope, listed.symbol, method, holder, first, coming.review_to):
        day, gone_from = row["date"], None
        if takes_in(coming, holder, day):
            gone_from = later.starts if day < later.review_from else None
        elif in_force and takes_in(in_force, holder, day):
            gone_from = coming.starts
        if gone_from and row["counts"] and not row["void_entry"]:
            leaving.append(Leaving(day, row["id"], row["member"], gone_from, row["contracts"]))
    return leaving


def forecast_document(forecast: Forecast) -> Document:
    review = forecast.review
    return Document(
        f"What would it take for {forecast.holder} in {forecast.option_class}?",
        f"The period that starts on {review.starts}, earned from {span(review.review_from, review.review_to)}",
        [_units(forecast), _one_more(forecast), _what_leaves(forecast), _crowd(forecast)],
    )


def _units(forecast: Forecast) -> Section:
    holder = forecast.holder
    coming, with_trade, now = forecast.coming[holder], forecast.with_trade[holder], forecast.now.get(holder)
    against = f", against {now.units} now" if now else ""
    sentences = [f"As things stand, {holder} will have {counted(coming.units, 'unit')}{against}."]
    if forecast.trade_date is None:
        sentences.append("No trading day is left in that review window, so no new trade can change this.")
    elif forecast.tried:
        change = with_trade.units - coming.units
        difference = f"{abs(change)} {'more' if change > 0 else 'fewer'}" if change else "no change"
        sentences.append(
            f"With a trade of {forecast.tried:,} on {forecast.trade_date}, it would have {with_trade.units}: "
            f"{difference}. Its ratio would be {with_trade.ratio}%, against {coming.ratio}%."
        )
        cap = forecast.review_with_trade.cap
        if cap is not None and forecast.tried > cap:
            sentences.append(f"That trade is over the cap, and would count for {number(cap)}.")
        before, after = standing_of(forecast.review, holder), standing_of(forecast.review_with_trade, holder)
        if before and after and (dropped := set(before.days) - set(after.days)):
            sentences.append(f"Trading on a new day pushes {min(dropped)} out of {holder}'s review days.")
    return Section("Next period", sentences)


def _one_more(forecast: Forecast) -> Section:
    way, cap = forecast.one_trade, forecast.review.cap
    if way is None:
        sentences = [f"No single trade, up to the largest of {MAX_CONTRACTS:,}, gains a unit."]
    else:
        sentences = [f"The least single trade that gains is {counted(way.size, 'contract')}, for {way.units} units."]
        if cap and way.size > cap:
            sentences.append(f"That is over the cap, now {number(cap)}, so only part of it would count.")
    if forecast.lost_again_at:
        sentences.append(f"More is not always better: a trade of {forecast.lost_again_at:,} would gain nothing.")
    sentences += [
        f"{each.trades} trades of {each.size:,}, or {each.trades * each.size:,} contracts in all, "
        f"would give {each.units} units."
        for each in forecast.several_trades
    ]
    if way is None and not forecast.several_trades and forecast.trade_date and forecast.review.trades_weight_percent:
        sentences.append(f"Nor do as many as {MOST_TRADES} equal trades within the cap.")
    return Section("One more unit", sentences)


def _what_leaves(forecast: Forecast) -> Section:
    heading, leaving = "About to leave the review window", forecast.leaving
    if not leaving:
        return Section(heading, [f"None of {forecast.holder}'s trades leaves in the next two periods."])
    sentences = []
    for day in sorted({trade.gone_from for trade in leaving}):
        sizes = [trade.contracts for trade in leaving if trade.gone_from == day]
        sentences.append(f"Gone from {day}: {counted(len(sizes), 'trade')} for {counted(sum(sizes), 'contract')}.")
    return Section(heading, sentences, DocumentTable(("Date", "Trade", "Member", "Gone from", "Contracts"), leaving))


def _crowd(forecast: Forecast) -> Section:
    views = {"Units": forecast.now, "Next": forecast.coming}
    if forecast.tried:
        views["With the trade"] = forecast.with_trade
    holders = list(forecast.coming | forecast.with_trade | forecast.now)
    rows: list[list[Cell]] = [
        [holder, *(view[holder].units if holder in view else None for view in views.values())] for holder in holders
    ]
    sentence = (
        "This takes it that nobody else trades, that the trade is an agency trade made in person, "
        f"and that {forecast.holder} and those now on the wheel are signed on."
    )
    own = frozenset({holders.index(forecast.holder)})
    return Section("The crowd", [sentence], DocumentTable(("Holder", *views), rows, own))
