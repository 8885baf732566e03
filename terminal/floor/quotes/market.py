"""Which quotes count in a series, from those stored and those that a feed holds."""

from collections.abc import Iterator
from copy import copy

from terminal.floor import events as e
from terminal.floor.calendar import seconds_after
from terminal.floor.context import Context
from terminal.floor.orders.open_order import OpenOrder
from terminal.floor.quotes.feed import OURS
from terminal.floor.state import Hold, ListedClass, State
from terminal.rules.nbbo import Market, MarketQuote, Side, is_better, opposite


def market_of(floor: Context, listed: ListedClass, series: str, at: str | None = None) -> Market:
    """The prices that count at the time `at`, which is by default that of the command in hand."""
    today, seconds, fed = listed.today, listed.settings.quote_seconds, floor.feed.prices.get(series)
    ours = today.quotes.get(series)
    if not (fed or seconds or series in today.away_quotes or (ours and ours.until)):
        return Market(ours.bid, ours.ask) if ours and ours.firm else Market()
    if fed:
        floor.feed.used[series] = seconds is not None
    market, now, exclusions = Market(may_lapse=seconds is not None), at or floor.at, floor.state.exclusions
    oldest = seconds_after(now, -seconds) if seconds else ""
    for name, quote in quotes_in(floor, listed, series):
        if quote.until:
            market.may_lapse = True
        if has_lapsed(quote, now, oldest) if oldest or quote.until else False:
            continue
        if name == OURS:
            if quote.firm:
                market.bid, market.ask = quote.bid, quote.ask
        elif not (exclusions and is_excluded(floor.state, name, listed.symbol, series)):
            market.count_away(name, quote)
    return market


def market_for(floor: Context, listed: ListedClass, order: OpenOrder, market: Market) -> Market:
    """The prices that count for one order. It is `market` itself unless a lost feed's price still holds the order."""
    if not (order.arrival and listed.today.holds):
        return market
    return with_lost_prices(floor, listed, order.series, order.side, order.arrival, market)


def with_lost_prices(
    floor: Context, listed: ListedClass, series: str, side: Side, arrival: int, market: Market
) -> Market:
    for each in lost_holds(floor, listed, series):
        if each.side == side and arrival <= each.last_arrival:
            market = copy(market)
            market.count_away(each.price.market, MarketQuote(each.price.bid, each.price.ask))
    return market


def lost_holds(floor: Context, listed: ListedClass, series: str) -> list[Hold]:
    """Losing a feed is not that market leaving: its price holds until it quotes the series again, or is excluded."""
    holds = listed.today.holds.get(series, [])
    quoting = dict(quotes_in(floor, listed, series)) if holds else {}
    lost = (each for each in holds if each.price.market not in quoting)
    return [each for each in lost if not is_excluded(floor.state, each.price.market, listed.symbol, series)]


def holding_prices(floor: Context, listed: ListedClass, series: str, side: Side) -> tuple[e.AwayPrice, ...]:
    """The other markets' prices that keep the open orders on this side from trading at ours, or at the book's."""
    booked = floor.book.best_facing(series, side)
    ours = market_of(floor, listed, series).ours(side) if listed.method.wheel else None
    here, holding = [price for price in (ours, booked and booked.price) if price], []
    for name, quote in quotes_in(floor, listed, series):
        if name == OURS or is_stale(listed, quote, floor.at):
            continue
        own, other = quote.price_for(side), quote.price_for(opposite(side))
        better = own if own and (not here or any(is_better(side, own, price) for price in here)) else None
        crossed = other if other and any(is_better(side, price, other) for price in here) else None
        if better or crossed:
            holding.append(e.AwayPrice(name, crossed, better) if side == "buy" else e.AwayPrice(name, better, crossed))
    return tuple(holding)


def hold(state: State, option_class: str, series: str, price: e.AwayPrice, side: Side) -> None:
    """For appliers: the orders that have arrived on this side wait for this price."""
    holds = state.classes[option_class].today.holds
    others = [each for each in holds.get(series, ()) if (each.price.market, each.side) != (price.market, side)]
    holds[series] = [*others, Hold(price, side, state.arrivals)]


def release(listed: ListedClass, series: str, market: str) -> None:
    """For appliers: nothing waits for this market's earlier price any more."""
    holds = listed.today.holds
    if kept := [each for each in holds.pop(series, ()) if each.price.market != market]:
        holds[series] = kept


def quotes_in(floor: Context, listed: ListedClass, series: str) -> Iterator[tuple[str, MarketQuote]]:
    """Every market's quote, whether or not it counts. A market has a stored quote or a feed's, never both."""
    today = listed.today
    if ours := today.quotes.get(series):
        yield OURS, ours
    if stored := today.away_quotes.get(series):
        yield from stored.items()
    if fed := floor.feed.prices.get(series):
        yield from fed.items()


def has_lapsed(quote: MarketQuote, now: str, oldest: str) -> bool:
    return quote.at < oldest or (quote.until is not None and quote.until <= now)


def is_stale(listed: ListedClass, quote: MarketQuote, now: str) -> bool:
    """Whether time has made this no quote."""
    seconds = listed.settings.quote_seconds
    return has_lapsed(quote, now, seconds_after(now, -seconds) if seconds else "")


def is_excluded(state: State, market: str, option_class: str, series: str) -> bool:
    return any(exclusion.covers(market, option_class, series) for exclusion in state.exclusions.values())


def known_series(floor: Context, listed: ListedClass) -> set[str]:
    """Those that have been quoted today, or have an order in the book."""
    today, symbol = listed.today, listed.symbol
    return {*today.quotes, *today.away_quotes, *floor.feed.series_of[symbol], *floor.book.of_class[symbol]}
