"""A live feed's quotes. They are held in memory, and stored only when something is decided by them."""

from decimal import Decimal
from functools import lru_cache

from msgspec.structs import replace

from terminal.floor import commands as c
from terminal.floor import events as e
from terminal.floor.context import Context, applies, handles
from terminal.floor.orders.timers import catch_up, sweep
from terminal.floor.orders.waking import recheck_class
from terminal.floor.prices import read_price
from terminal.floor.quotes.feed import OURS
from terminal.floor.quotes.market import hold, holding_prices, known_series, market_of, quotes_in, release
from terminal.floor.quotes.quoting import Sides, checked_quote, checked_sides, require_own_quote
from terminal.floor.refusal import Refusal
from terminal.floor.state import ListedClass
from terminal.rules.nbbo import SIDES, MarketQuote, Side, best_of
from terminal.rules.ticks import Ticks, tick_at


@handles(c.FeedQuotes)
def feed_quotes(floor: Context, command: c.FeedQuotes) -> None:
    """The journal keeps the command with only those of its quotes that led to an event."""
    market = command.market.upper() if command.market else OURS
    checked = _checked(floor, command, market)
    prices, book, booked, touched = floor.feed.prices, floor.book, floor.book.series, []
    for listed, series, quote in checked:
        fed = prices.get(series) or floor.feed.add_series(listed.symbol, series)
        fed[market] = quote
        stored = listed.today.away_quotes if market else listed.today.quotes
        if stored and series in stored and (not market or market in listed.today.away_quotes[series]):
            floor.emit(
                e.QuoteLapsed(
                    option_class=listed.symbol,
                    series=series,
                    market=market or None,
                    cause="feed",
                    by=floor.by,
                    source=command.source,
                )
            )
        # Another market's quote can wake only an order that is already marketable here.
        if series in booked and (not market or floor.may_execute(series)):
            book.held[series] = True
            touched.append(series)
    catch_up(floor)
    if touched:
        sweep(floor, touched)
    if floor.events:
        mattered = {getattr(event, "series", None) for event in floor.events}
        kept = (given for given, (_, series, _) in zip(command.quotes, checked, strict=True) if series in mattered)
        floor.command_to_store = replace(command, quotes=tuple(kept))


def _checked(floor: Context, command: c.FeedQuotes, market: str) -> list[tuple[ListedClass, str, MarketQuote]]:
    """One bad quote refuses them all."""
    floor.open_day()
    floor.require_feed_for(command.source)
    until, checked = floor.future_moment(command.valid_until, "valid_until"), []
    known, at, source, by = floor.series_today, floor.at, command.source, command.by
    try:
        for text, bid, ask in command.quotes:
            listed, series = known.get(text) or floor.series(text)
            try:
                prices = _if_valid(bid, ask, None if market else listed.settings.ticks or "all_penny")
            except TypeError:  # A list or a signalling NaN cannot be hashed.
                prices = None
            bid, ask = prices or checked_quote(listed, market, _price("bid", bid), _price("ask", ask))
            if by and market:
                require_own_quote(floor, listed, series, market)
            checked.append((listed, series, MarketQuote(bid, ask, True, at, until, source, by)))
    except Refusal as refusal:
        refusal.field = f"quotes[{len(checked)}]"
        refusal.message = f"`{refusal.field}`: {refusal.message}"
        raise
    return checked


def _price(side: str, given: object) -> Decimal | None:
    try:
        return None if given is None else read_price(Decimal, given)
    except ValueError:
        raise Refusal("bad_field", f'`{side}` must be a decimal number, such as "1.20".', side) from None


@lru_cache(maxsize=65_536, typed=True)
def _if_valid(bid: object, ask: object, ticks: Ticks | None) -> Sides | None:
    """Remembered, because a feed sends the same few thousand quotes all day. `checked_quote` says what is wrong."""
    try:
        prices = checked_sides(_price("bid", bid), _price("ask", ask))
    except Refusal:
        return None
    return None if ticks and any(price and price % tick_at(ticks, price) for price in prices) else prices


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
