"""A live feed's quotes. They are held in memory, and stored only when something is decided by them."""

from collections import defaultdict
from decimal import Decimal

from msgspec.structs import replace

from terminal.floor import commands as c
from terminal.floor import events as e
from terminal.floor.context import Context, applies, handles
from terminal.floor.orders.timers import catch_up, sweep
from terminal.floor.orders.waking import recheck_class
from terminal.floor.owners import sender
from terminal.floor.prices import read_price
from terminal.floor.quotes.feed import OURS, FedSeries
from terminal.floor.quotes.market import hold, holding_prices, known_series, market_of, quotes_in, release
from terminal.floor.quotes.quoting import checked_quote, crossed_quote, require_own_quote
from terminal.floor.refusal import Refusal
from terminal.floor.state import ListedClass
from terminal.rules.nbbo import SIDES, MarketQuote, Side, best_of
from terminal.rules.ticks import Ticks

MOST_PRICES_REMEMBERED = 65_536
_GOOD_PRICES: defaultdict[Ticks | None, dict[object, Decimal | None]] = defaultdict(dict)
"""What each price came to, as a feed wrote it, by the ticks that it was held to. A day has a few thousand."""


@handles(c.FeedQuotes)
def feed_quotes(floor: Context, command: c.FeedQuotes) -> None:
    """The journal keeps the command with only those of its quotes that led to an event."""
    market = command.market.upper() if command.market else OURS
    checked, touched = _checked(floor, command, market), []
    # Another market's quote can wake only an order that is already marketable here.
    watched = floor.series_that_may_execute() if market else floor.book.series
    for fed, quote in checked:
        series = fed.series
        (fed.quotes or floor.feed.add_series(fed))[market] = quote
        stored = fed.listed.today.away_quotes if market else fed.listed.today.quotes
        if stored and series in stored and (not market or market in fed.listed.today.away_quotes[series]):
            lapsed = e.QuoteLapsed(option_class=fed.listed.symbol, series=series, market=market or None, cause="feed")
            lapsed.by, lapsed.source = floor.by, command.source
            floor.emit(lapsed)
        if series in watched:
            floor.book.held[series] = True
            touched.append(series)
    catch_up(floor)
    if touched:
        sweep(floor, touched)
    # Where a member quotes another market, the record has the prices as they were found, so it needs every change.
    if floor.events and not (market and command.by):
        mattered = {getattr(event, "series", None) for event in floor.events}
        kept = (given for given, (fed, _) in zip(command.quotes, checked, strict=True) if fed.series in mattered)
        floor.command_to_store = replace(command, quotes=tuple(kept))


def _checked(floor: Context, command: c.FeedQuotes, market: str) -> list[tuple[FedSeries, MarketQuote]]:
    """One bad quote refuses them all. Prices that were good before are only looked up."""
    floor.open_day()
    floor.require_feed_for(command.source)
    until, checked = floor.future_moment(command.valid_until, "valid_until"), []
    known, good, at, source, by = floor.feed.known, _GOOD_PRICES[None], floor.at, command.source, command.by
    # The record keeps who is behind another market's price, since a challenge must not be judged by a party's own.
    entered_by = owner.id if market and (owner := sender(floor.state, by, source)) else by
    try:
        for text, given_bid, given_ask in command.quotes:
            fed = known.get(text) or _meet(floor, text)
            if not market:
                good = _GOOD_PRICES[fed.listed.settings.ticks or "all_penny"]
            try:
                bid, ask = good[given_bid], good[given_ask]
            except (KeyError, TypeError):  # A list or a signalling NaN cannot be hashed.
                bid, ask = checked_quote(fed.listed, market, _price("bid", given_bid), _price("ask", given_ask))
                _remember(good, {given_bid: bid, given_ask: ask})
            if bid is not None and ask is not None and bid > ask:
                raise crossed_quote(bid, ask)
            if by and market:
                require_own_quote(floor, fed.listed, fed.series, market)
            checked.append((fed, MarketQuote(bid, ask, True, at, until, source, entered_by)))
    except Refusal as refusal:
        refusal.field = f"quotes[{len(checked)}]"
        refusal.message = f"`{refusal.field}`: {refusal.message}"
        raise
    return checked


def _meet(floor: Context, text: str) -> FedSeries:
    listed, series = floor.series(text)
    fed = FedSeries(listed, series, floor.feed.prices.get(series))
    if text in floor.series_today:  # Which has a limit.
        floor.feed.known[series if text == series else text] = fed  # One string for both is one less to fetch.
    return fed


def _price(side: str, given: object) -> Decimal | None:
    try:
        return None if given is None else read_price(Decimal, given)
    except ValueError:
        raise Refusal("bad_field", f'`{side}` must be a decimal number, such as "1.20".', side) from None


def _remember(good: dict[object, Decimal | None], prices: dict[object, Decimal | None]) -> None:
    if len(good) > MOST_PRICES_REMEMBERED:
        good.clear()
    # As keys, false and true are the same as 0 and 1, and they are no prices.
    good.update({given: price for given, price in prices.items() if given not in (0, 1)})


@handles(c.WithdrawQuotes)
def withdraw_quotes(floor: Context, command: c.WithdrawQuotes) -> None:
    """Only what this source still has standing goes, so a lost feed never takes away someone's later quote."""
    only_series, classes = None, list(floor.state.classes.values())
    if command.series is not None:
        listed, only_series = floor.series(command.series)
        classes = [listed]
    elif command.option_class is not None:
        classes = [floor.listed(command.option_class)]
    only_market = command.market.upper() if command.market else OURS if command.ours else None
    for listed in classes:
        for series in [only_series] if only_series else sorted(known_series(floor, listed)):
            quotes = quotes_in(floor, listed, series)
            going = [name for name, quote in quotes if quote.source == command.source and only_market in (None, name)]
            if series in floor.book.series and any(going):
                _keep_holding(floor, listed, series, [name for name in going if name != OURS], command.cancelled)
            for market in going:
                if floor.feed.prices.get(series, {}).pop(market, None) is None:
                    lapsed = e.QuoteLapsed(
                        option_class=listed.symbol, series=series, market=market or None, cause="withdrawn"
                    )
                    lapsed.by, lapsed.source = floor.by, command.source
                    floor.emit(lapsed)
        recheck_class(floor, listed.symbol, only_series)


def _keep_holding(floor: Context, listed: ListedClass, series: str, markets: list[str], is_cancelled: bool) -> None:
    """Record which of these markets' last prices the series' orders were waiting for."""
    floor.feed.keep_as_found(series)
    book, here = floor.book.series[series], market_of(floor, listed, series)
    holds: dict[str, dict[Side, e.AwayPrice]] = {market: {} for market in markets}
    for side in () if is_cancelled else SIDES:
        facing = book.facing(side).best
        nearest = best_of(side, here.national(side), facing.price if facing else None)
        for price in holding_prices(floor, listed, series, side) if nearest and book.reaches(side, nearest) else ():
            if price.market in holds:
                holds[price.market][side] = price
    held_before = {each.price.market for each in listed.today.holds.get(series, ())}
    for market, by_side in holds.items():
        if by_side or market in held_before:
            floor.emit(e.QuoteLost(option_class=listed.symbol, series=series, market=market, holds=by_side))


@applies(e.QuoteLost)
def quote_lost(floor: Context, event: e.QuoteLost) -> None:
    release(floor.state.classes[event.option_class], event.series, event.market)
    for side, price in event.holds.items():
        hold(floor.state, event.option_class, event.series, price, side)
