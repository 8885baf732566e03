"""Our quotes and other markets'."""

from decimal import Decimal

from terminal.floor import commands as c
from terminal.floor import events as e
from terminal.floor.context import Context, applies, handles
from terminal.floor.fields import checked_price, checked_series
from terminal.floor.refusal import Refusal
from terminal.floor.state import ListedClass, State
from terminal.rules.nbbo import BestAway, Quote, Side, best_away


@handles(c.Quote)
def quote(floor: Context, command: c.Quote) -> None:
    """A side that is null or zero is no quote on that side."""
    series = checked_series(command.series, floor.open_day())
    listed = floor.listed(series.root, "series")
    bid, ask = _side("bid", command.bid), _side("ask", command.ask)
    if bid is not None and ask is not None and bid > ask:
        raise Refusal("crossed_quote", f"`bid` {bid} is above `ask` {ask}. Lower the bid or raise the ask.", "bid")
    market = command.market.upper() if command.market else None
    before = listed.today.away_quotes.get(series.symbol, {}).get(market) if market else None
    symbol = listed.symbol
    floor.emit(e.Quoted(option_class=symbol, series=series.symbol, market=market, bid=bid, ask=ask, firm=command.firm))
    newly_not_firm = not command.firm and (before is None or before.firm)
    if market and newly_not_firm and not is_excluded(floor.state, market, symbol, series.symbol):
        facts = {"market": market, "series": series.symbol}
        floor.emit(e.Notice(code="quote_not_firm", option_class=symbol, facts=facts))


def _side(field: str, price: Decimal | None) -> Decimal | None:
    return None if price is None else checked_price(field, price, zero_allowed=True) or None


@applies(e.Quoted)
def quoted(floor: Context, event: e.Quoted) -> None:
    today, quote = floor.state.classes[event.option_class].today, Quote(event.bid, event.ask, event.firm)
    if event.market is None:
        today.quotes[event.series] = quote
    else:
        today.away_quotes.setdefault(event.series, {})[event.market] = quote


def is_excluded(state: State, market: str, option_class: str, series: str) -> bool:
    return any(exclusion.covers(market, option_class, series) for exclusion in state.exclusions.values())


def our_price(listed: ListedClass, series: str, side: Side) -> Decimal | None:
    ours = listed.today.quotes.get(series)
    return ours.price_for(side) if ours else None


def away_price(state: State, listed: ListedClass, series: str, side: Side) -> BestAway | None:
    quotes = listed.today.away_quotes.get(series)
    if not quotes:
        return None
    return best_away(side, (item for item in quotes.items() if not is_excluded(state, item[0], listed.symbol, series)))
