"""Turns one quote into commands: for the floor's own quote, another market's, or a member's in the book."""

from datetime import timedelta
from functools import lru_cache

from terminal.fix.handler import SessionContext
from terminal.fix.member_quotes import bookings_of, requote
from terminal.fix.message import Message
from terminal.fix.quote_fields import Prices
from terminal.fix.resends import first_sent, is_resent
from terminal.fix.tags import Tag
from terminal.floor import commands as c
from terminal.floor.calendar import stamp
from terminal.floor.floor import Floor
from terminal.floor.parsing import parse_fields
from terminal.floor.quotes.feed import OURS
from terminal.floor.quotes.market import is_stale, quotes_in
from terminal.floor.refusal import Refusal
from terminal.floor.state import ListedClass

OLDEST_RESEND = timedelta(seconds=5)


class Quoter:
    """One for each connection, shared by its Quotes and MassQuotes."""

    def __init__(self, context: SessionContext) -> None:
        self._context = context
        self._engine, self._source = context.store.engine, context.store.comp_id
        self._member = context.authorization.client.member
        self._resent: set[tuple[str, str | None]] = set()  # The series and markets whose last quote here was resent.

    def commands(self, message: Message, id: str, prices: Prices, *, is_feed: bool) -> list[c.Command]:
        """`message` is the Quote or the whole MassQuote. A feed's price is held in memory, and not stored."""
        market = prices.market and _checked_market(prices.market)
        if prices.valid_until and prices.valid_until <= stamp(self._engine.clock()):
            raise Refusal("too_late", f"{Tag.ValidUntilTime.label} has passed. It is in UTC.")
        if is_resent(message):
            self._admit_resent(message, prices.series, market)
        elif self._resent:
            self._resent.discard((prices.series, market))
        if self._member and not market:
            booked = self._engine.inspect(lambda floor: self._for_book(floor, id, prices))
            if booked is not None:
                return booked
        self._context.require("away_quotes" if market else "our_quotes")
        series, bid, ask, until, source = prices.series, prices.bid, prices.ask, prices.valid_until, self._source
        if is_feed and prices.firm:  # A quote that is not firm raises an alert, so it has to be on record.
            return [c.FeedQuotes(quotes=((series, bid, ask),), market=market, valid_until=until, source=source)]
        firm = prices.firm
        return [c.Quote(series=series, bid=bid, ask=ask, market=market, firm=firm, valid_until=until, source=source)]

    def _for_book(self, floor: Floor, id: str, prices: Prices) -> list[c.Command] | None:
        """None in a class with a wheel. A member has no quote of their own there, so it is taken as the floor's."""
        listed = _class_of(floor, prices.series)
        if self._member and not listed.method.wheel:
            return requote(floor, listed, self._member, self._source, id, prices)
        self._context.require("our_quotes")
        if listed.specialist != self._member:
            text = f"This logon acts for {self._member}, and only {listed.symbol}'s specialist may set our quote in it."
            raise Refusal("not_permitted", text)
        return None

    def _admit_resent(self, message: Message, series: str, market: str | None) -> None:
        """A resent quote must be recent, and may replace only one that came earlier in the same resend."""
        sent = first_sent(message)
        if sent is None or message.time(Tag.SendingTime) - sent > OLDEST_RESEND:
            raise Refusal("stale", "This quote was resent too late to be trusted. Send the current price as new.")
        is_next_in_resend = message.flag(Tag.PossDupFlag) and (series, market) in self._resent
        if self._engine.inspect(lambda floor: self._has_live(floor, series, market, but_own=is_next_in_resend)):
            raise Refusal("stale", "A resent quote never replaces a live one. Send the current price as new.")
        self._resent.add((series, market))

    def _has_live(self, floor: Floor, series: str, market: str | None, *, but_own: bool) -> bool:
        listed, now = _class_of(floor, series), stamp(self._engine.clock())
        if not market and not but_own and bookings_of(floor, self._source, series):
            return True
        quote = dict(quotes_in(floor, listed, series)).get(market or OURS)
        return quote is not None and not is_stale(listed, quote, now) and not (but_own and quote.source == self._source)


def _class_of(floor: Floor, series: str) -> ListedClass:
    floor.open_day()
    return floor.series(series)[0]


@lru_cache(maxsize=256)
def _checked_market(name: str) -> str:
    """Raises Refusal unless the floor accepts the name. A feed's commands are built directly, for speed."""
    parse_fields({"do": "feed_quotes", "quotes": [], "market": name})
    return name.upper()
