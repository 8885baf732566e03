"""Turns one quote into commands: for the floor's own quote, another market's, or a member's in the book."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import timedelta
from functools import lru_cache
from typing import NamedTuple

from msgspec.structs import replace

from terminal.fix.handler import Commands, SessionContext, first_sent, is_resent
from terminal.fix.instruments import series_of
from terminal.fix.member_quotes import bookings_of, requote
from terminal.fix.message import Message, Rejection
from terminal.fix.quote_fields import Prices, market_of, prices_of
from terminal.fix.tags import Tag, label
from terminal.floor import commands as c
from terminal.floor.calendar import stamp
from terminal.floor.floor import Floor
from terminal.floor.parsing import parse_fields
from terminal.floor.quotes.feed import OURS
from terminal.floor.quotes.market import is_stale, known_series, quotes_in
from terminal.floor.quotes.quoting import checked_quote, checked_sides
from terminal.floor.refusal import Refusal
from terminal.floor.state import ListedClass
from terminal.rules.series import parse_series

OLDEST_RESEND = timedelta(seconds=5)

Place = tuple[str, str | None]
"""A series, and another market or None for ours."""


class QuoteScope(NamedTuple):
    market: str | None  # None for every market, and OURS for the floor's own quote.
    root: str | None = None
    series: str | None = None


class Quoter:
    """One for each connection, shared by its Quotes and MassQuotes."""

    def __init__(self, context: SessionContext) -> None:
        self._context = context
        self._engine, self._source = context.store.engine, context.store.comp_id
        self._member = context.authorization.client.member
        self._resent: set[Place] = set()  # The series and markets whose last quote here was resent.

    def update(self, message: Message, id: str, quote: Message) -> tuple[Place | None, Commands]:
        """The series and market of a Quote, or of one entry of the MassQuote `message`, and its commands."""
        try:
            prices = prices_of(quote, self._context.class_of)
            return (prices.series, prices.market), self._commands(message, id, prices, is_feed=quote is not message)
        except Refusal as refusal:
            place = self._place_of(quote)
            return place, [refusal.with_traceback(None), *self._withdraw_replaced(message, place)]

    def after_rejection(self, message: Message, quotes: Iterable[Message]) -> Commands:
        places = dict.fromkeys(map(self._place_of, quotes))
        return [command for place in places for command in self._withdraw_replaced(message, place)]

    def _place_of(self, quote: Message) -> Place | None:
        with suppress(Refusal, Rejection):
            return series_of(quote, self._context.class_of).symbol, market_of(quote)
        return None

    def _withdraw_replaced(self, message: Message, place: Place | None) -> list[c.Command]:
        """Its sender no longer stands by the price that a refused update was to replace. A resend replaces none."""
        if place and self._context.authorization.sends_quotes and not is_resent(message):
            with suppress(Refusal):
                return self.withdraw(QuoteScope(place[1] or OURS, series=place[0]))
        return []

    def withdraw(self, scope: QuoteScope, *, cancelled: bool = False) -> list[c.Command]:
        """The commands that take away what this CompID has standing in the scope."""
        return self._engine.inspect(lambda floor: self._withdrawals(floor, scope, cancelled))

    def _withdrawals(self, floor: Floor, scope: QuoteScope, cancelled: bool) -> list[c.Command]:
        source, root = self._source, scope.root
        listed = floor.series(scope.series)[0] if scope.series else floor.listed(root) if root else None
        symbol, market = listed.symbol if listed else None, _checked_market(scope.market) if scope.market else None
        withdraw = c.WithdrawQuotes(source=source, option_class=symbol, market=market)
        withdraw.ours, withdraw.cancelled = scope.market == OURS, cancelled
        every: Sequence[str | None] = [scope.series]
        if listed and root and root != symbol:  # Another root is only a part of its class.
            every = sorted(each for each in known_series(floor, listed) if parse_series(each).root == root)
        commands: list[c.Command] = []
        for series in every:
            if self._member and not market:
                booked = (each for each in bookings_of(floor, source, series) if symbol in (None, each.option_class))
                commands += (c.Unbook(id=each.order, source=source) for each in booked)
            commands.append(replace(withdraw, series=series))
        return commands

    def _commands(self, message: Message, id: str, prices: Prices, *, is_feed: bool) -> list[c.Command]:
        """Makes the floor's own checks first, so that a refusal and its withdrawal keep their place in the batch."""
        market = prices.market and _checked_market(prices.market)
        if prices.valid_until and prices.valid_until <= stamp(self._engine.now()):
            raise Refusal("too_late", f"{label(Tag.ValidUntilTime)} has passed. It is in UTC.")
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
        if market:
            checked_sides(bid, ask)
        else:
            self._engine.inspect(lambda floor: checked_quote(_class_of(floor, series), None, bid, ask))
        # A feed's price is held in memory. One that is not firm raises an alert, so it has to be on record.
        if is_feed and prices.firm:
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
        listed, now = _class_of(floor, series), stamp(self._engine.now())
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
