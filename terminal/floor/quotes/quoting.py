"""Stored quotes: ours, and other markets'."""

from decimal import Decimal

from terminal.floor import commands as c
from terminal.floor import events as e
from terminal.floor.classes.chain import keep_lapsed
from terminal.floor.classes.settings import require_on_tick
from terminal.floor.context import Context, applies, handles
from terminal.floor.fields import checked_price
from terminal.floor.owners import sender, speaks_for
from terminal.floor.quotes.feed import OURS
from terminal.floor.quotes.market import is_excluded, is_stale, lost_holds, quotes_in, release
from terminal.floor.refusal import Refusal
from terminal.floor.state import ClassDay, ListedClass
from terminal.rules.nbbo import MarketQuote

Sides = tuple[Decimal | None, Decimal | None]


@handles(c.Quote)
def quote(floor: Context, command: c.Quote) -> None:
    floor.open_day()
    listed, series = floor.series(command.series)
    market = command.market.upper() if command.market else None
    bid, ask = checked_quote(listed, market, command.bid, command.ask)
    until = floor.future_moment(command.valid_until, "valid_until")
    floor.require_feed_for(command.source)
    if market and command.by:
        require_own_quote(floor, listed, series, market)
    was_firm = market not in listed.today.not_firm.get(series, ())
    if fed := floor.feed.prices.get(series):
        fed.pop(market or OURS, None)
    symbol = listed.symbol
    event = e.Quoted(option_class=symbol, series=series, market=market, bid=bid, ask=ask, firm=command.firm)
    event.valid_until, event.source, event.by = until, command.source, command.by
    floor.emit(event)
    if market and was_firm and not command.firm and not is_excluded(floor.state, market, symbol, series):
        floor.emit(e.Notice(code="quote_not_firm", option_class=symbol, facts={"market": market, "series": series}))


def require_own_quote(floor: Context, listed: ListedClass, series: str, market: str) -> None:
    """A member may enter another market's quote. To change one that someone else entered would be to exclude it."""
    floor.feed.keep_as_found(series)
    standing, owner = dict(quotes_in(floor, listed, series)).get(market), None
    if standing and (standing.bid or standing.ask) and not is_stale(listed, standing, floor.at):
        owner = sender(floor.state, standing.by, standing.source)
    elif all(each.price.market != market for each in lost_holds(floor, listed, series)):
        return
    if not speaks_for(floor.member(floor.by or "", "by"), owner):
        message = f"Someone else entered {market}'s quote. Ask an official to change it, or ask for its exclusion."
        raise Refusal("not_permitted", message, "market")


def checked_quote(listed: ListedClass, market: str | None, bid: Decimal | None, ask: Decimal | None) -> Sides:
    bid, ask = checked_sides(bid, ask)
    if not market:
        require_on_tick(listed, "bid", bid)
        require_on_tick(listed, "ask", ask)
    return bid, ask


def checked_sides(bid: Decimal | None, ask: Decimal | None) -> Sides:
    """A side that is null or zero is no quote on that side."""
    if bid is not None:
        bid = checked_price("bid", bid, zero_allowed=True) or None
    if ask is not None:
        ask = checked_price("ask", ask, zero_allowed=True) or None
    if bid is not None and ask is not None and bid > ask:
        raise crossed_quote(bid, ask)
    return bid, ask


def crossed_quote(bid: Decimal, ask: Decimal) -> Refusal:
    return Refusal("crossed_quote", f"`bid` {bid} is above `ask` {ask}. Lower the bid or raise the ask.", "bid")


@applies(e.Quoted)
def quoted(floor: Context, event: e.Quoted) -> None:
    listed = floor.state.classes[event.option_class]
    today, quote = (
        listed.today,
        MarketQuote(event.bid, event.ask, event.firm, event.at, event.valid_until, event.source, event.by),
    )
    if event.market is None:
        today.quotes[event.series] = quote
    else:
        today.away_quotes.setdefault(event.series, {})[event.market] = quote
        if today.holds:
            release(listed, event.series, event.market)
        if today.not_firm or not event.firm:
            _flag(today, event.series, event.market, is_firm=event.firm)
    floor.book.note_change(event.series)


@applies(e.QuoteLapsed)
def quote_lapsed(floor: Context, event: e.QuoteLapsed) -> None:
    listed = floor.state.classes[event.option_class]
    keep_lapsed(floor, listed, event.series)
    today = listed.today
    if event.market is None:
        del today.quotes[event.series]
    else:
        del today.away_quotes[event.series][event.market]
        if not today.away_quotes[event.series]:
            del today.away_quotes[event.series]
        _flag(today, event.series, event.market, is_firm=True)
    floor.book.note_change(event.series)


def _flag(today: ClassDay, series: str, market: str, *, is_firm: bool) -> None:
    others = [each for each in today.not_firm.pop(series, ()) if each != market]
    if flagged := others if is_firm else [*others, market]:
        today.not_firm[series] = flagged
