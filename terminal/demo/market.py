"""Simulated prices: the series that trade, our quotes and other markets', and the book."""

from calendar import FRIDAY
from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal
from functools import lru_cache

from terminal.demo.dice import Dice
from terminal.demo.roster import AWAY_MARKETS, OTHER_ROOTS
from terminal.demo.view import ClassView
from terminal.floor import commands as c
from terminal.floor.calendar import months_later, seconds_after
from terminal.rules.nbbo import Side
from terminal.rules.series import osi_symbol

TICK = Decimal("0.05")
SPREAD = 3 * TICK
WIDEST_DRIFT = 6 * TICK
BOOK_LEVELS = 3
LONGEST_BURST = 10
SIDES: tuple[Side, ...] = ("buy", "sell")


def monthly_expiry(day: date, months: int) -> date:
    """The third Friday of a later month."""
    fifteenth = months_later(day, months).replace(day=15)
    return fifteenth + timedelta(days=(FRIDAY - fifteenth.weekday()) % 7)


@lru_cache(maxsize=1024)
def fair_bids(symbol: str, day: date) -> dict[str, Decimal]:
    """The three series of a class that trade, each with the bid that it drifts about."""
    expiry, flavour = monthly_expiry(day, 1), sum(symbol.encode()) % 13
    strike, bid = Decimal(25 + 5 * flavour), (40 + 3 * flavour) * TICK
    return {
        osi_symbol(symbol, expiry, "C", strike): bid,
        osi_symbol(symbol, expiry, "C", strike + 5): bid - 22 * TICK,
        osi_symbol(OTHER_ROOTS.get(symbol, symbol), expiry, "P", strike): bid - 7 * TICK,
    }


def any_series(dice: Dice, listed: ClassView) -> str:
    return dice.choice(list(fair_bids(listed.symbol, listed.day)))


def our_price(listed: ClassView, series: str, side: Side) -> Decimal:
    """What an order on this side would pay or get. Where we have no quote, a fair price."""
    quote, bid = listed.quotes.get(series), fair_bids(listed.symbol, listed.day)[series]
    return (quote and quote.price_for(side)) or (bid + SPREAD if side == "buy" else bid)


def behind(listed: ClassView, series: str, side: Side, ticks: int) -> Decimal:
    """The price for a resting order on this side, so many ticks behind our quote."""
    if side == "buy":
        return max(TICK, our_price(listed, series, "sell") - ticks * TICK)
    return our_price(listed, series, "buy") + ticks * TICK


def first_quotes(dice: Dice, listed: ClassView) -> Iterator[c.Command]:
    for series, bid in fair_bids(listed.symbol, listed.day).items():
        if series not in listed.quotes:
            yield from _quotes(dice, listed, series, bid + dice.randint(-3, 3) * TICK)


def fresh_quotes(listed: ClassView, now: str) -> Iterator[c.Command]:
    """Where quotes go stale, ours are given again in good time. Other markets' lapse unless they move."""
    for series, quote in listed.quotes.items():
        if listed.quote_seconds and quote.at <= seconds_after(now, -(listed.quote_seconds // 2)):
            yield c.Quote(series=series, bid=quote.bid, ask=quote.ask, firm=quote.firm)


def burst(dice: Dice, listed: ClassView) -> Iterator[c.Command]:
    """Enough of the largest orders at once to stop the wheel for a while, with one to spare."""
    for _ in range(min(LONGEST_BURST, (listed.disengage_size or 0) // listed.guarantee + 2)):
        series, side = any_series(dice, listed), dice.choice(SIDES)
        yield c.Order(id=dice.new_id(), series=series, side=side, contracts=listed.guarantee)


def drift(dice: Dice, listed: ClassView) -> Iterator[c.Command]:
    """A series is not requoted while it shows a stale quote or a booked order, so that the user has time to see it."""
    series = any_series(dice, listed)
    if series in listed.not_firm or (listed.has_wheel and any(each.series == series for each in listed.bookings)):
        return
    fair, bid = fair_bids(listed.symbol, listed.day)[series], our_price(listed, series, "sell")
    step = dice.choice((-TICK, TICK))
    if abs(bid + step - fair) > WIDEST_DRIFT:
        step = TICK if bid < fair else -TICK
    yield from _quotes(dice, listed, series, bid + step)


def _quotes(dice: Dice, listed: ClassView, series: str, bid: Decimal) -> Iterator[c.Command]:
    """Other markets beat our quote only where a step-up covers it, and leave room for a book that is swept."""
    yield c.Quote(series=series, bid=bid, ask=bid + SPREAD)
    best = -1 if listed.step_up and listed.step_up >= TICK else 0 if listed.has_wheel else BOOK_LEVELS
    for market in AWAY_MARKETS:
        below, above = (dice.randint(best, best + 2) * TICK for _ in SIDES)
        yield c.Quote(series=series, market=market, bid=max(bid - below, TICK), ask=bid + SPREAD + above)


def book_customer(dice: Dice, listed: ClassView, ticks_behind: int) -> Iterator[c.Command]:
    """At our quote, with no ticks behind it, the order stops the wheel on that side until it is gone."""
    series, side = any_series(dice, listed), dice.choice(SIDES)
    price, contracts = behind(listed, series, side, ticks_behind), dice.choice((2, 5, 5, 10))
    yield c.Book(id=dice.new_id(), series=series, side=side, price=price, contracts=contracts, account="customer")


def unbook_oldest(listed: ClassView) -> Iterator[c.Command]:
    if listed.bookings:
        yield c.Unbook(id=listed.bookings[0].order)


def tend_book(dice: Dice, listed: ClassView) -> Iterator[c.Command]:
    """In a class with no wheel, keep the specialist and two market makers at each of a few prices round our quote."""
    levels = dict.fromkeys(
        (series, side, behind(listed, series, side, ticks))
        for series in fair_bids(listed.symbol, listed.day)
        if series in listed.quotes
        for side in SIDES
        for ticks in range(BOOK_LEVELS)
    )
    resting = set()
    for booking in listed.bookings:
        if (booking.series, booking.side, booking.limit) in levels:
            resting.add((booking.series, booking.side, booking.limit, booking.member))
        else:
            yield c.Unbook(id=booking.order)
    for series, side, price in levels:
        start = int(price / TICK) % max(1, len(listed.market_makers))
        makers = listed.market_makers[start:] + listed.market_makers[:start]
        for member in (listed.specialist, *makers[:2]):
            if (series, side, price, member) not in resting:
                yield c.Book(
                    id=dice.new_id(),
                    series=series,
                    side=side,
                    price=price,
                    contracts=dice.choice((10, 20, 25, 30, 50)),
                    account="market_maker",
                    member=member,
                )
