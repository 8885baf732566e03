"""Handlers for Quote, MassQuote and QuoteCancel."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from terminal.fix.handler import Commands, Handler, SessionContext
from terminal.fix.instruments import names_only_a_class, series_of
from terminal.fix.member_quotes import bookings_of
from terminal.fix.message import Draft, Message
from terminal.fix.quote_answers import RefusedEntry, mass_quote_answer, quote_answer
from terminal.fix.quote_fields import QuoteEntry, entries_of, market_of, prices_of
from terminal.fix.quoting import Quoter
from terminal.fix.resends import is_resent
from terminal.fix.tags import Tag
from terminal.fix.validation import check_enumerations
from terminal.floor import commands as c
from terminal.floor.floor import Floor
from terminal.floor.outcome import Outcome
from terminal.floor.parsing import parse_fields
from terminal.floor.refusal import Refusal

_FOR_SYMBOLS, _FOR_UNDERLYING = "1", "3"  # QuoteCancelType. The other two cover every option, and so all quotes.


def _first_refusal(outcomes: Sequence[Outcome]) -> Refusal | None:
    """A booking that was filled just before it could be taken out is no failure."""
    return next((each.refusal for each in outcomes if each.refusal and each.refusal.reason != "unknown_booking"), None)


class _QuotesHandler(Handler):
    def __init__(self, context: SessionContext, quoter: Quoter) -> None:
        super().__init__(context)
        self.quoter = quoter

    def reads_earlier_results(self, message: Message) -> bool:
        return self.context.authorization.client.member is not None or is_resent(message)


class QuoteHandler(_QuotesHandler):
    def commands(self, message: Message) -> Commands:
        return self.quoter.commands(message, message.text(Tag.QuoteID), prices_of(message), is_feed=False)

    def answers(self, message: Message, outcomes: Sequence[Outcome]) -> Iterator[Draft]:
        return quote_answer(message, _first_refusal(outcomes))


class MassQuoteHandler(_QuotesHandler):
    """Each entry has commands of its own, so that a bad one is refused alone."""

    is_recovered = False  # Its prices are gone after a kill, so there is nothing left to acknowledge.

    def __init__(self, context: SessionContext, quoter: Quoter) -> None:
        super().__init__(context, quoter)
        self._unanswered: dict[int, list[tuple[QuoteEntry, int]]] = {}  # By message: each entry's count of commands.

    def commands(self, message: Message) -> Commands:
        message.text(Tag.QuoteID)
        entries = list(entries_of(message))
        commands: list[c.Command | Refusal] = []
        counts, quoted = [], set()
        is_member = self.context.authorization.client.member is not None
        for entry in entries:
            check_enumerations(entry.fields)
            try:
                prices = prices_of(entry.fields)
                if is_member and (prices.series, prices.market) in quoted:  # Its bookings would be made twice.
                    raise Refusal("repeated", "The message already has an entry for this series.")
                quoted.add((prices.series, prices.market))
                own: Commands = self.quoter.commands(message, entry.id, prices, is_feed=True)
            except Refusal as refusal:
                own = [refusal.with_traceback(None)]
            commands += own
            counts.append((entry, len(own)))
        self._unanswered[id(message)] = counts
        return commands

    def answers(self, message: Message, outcomes: Sequence[Outcome]) -> Iterator[Draft]:
        counts, refused = self._unanswered.pop(id(message)), []
        if any(outcome.refusal for outcome in outcomes):
            rest = iter(outcomes)
            for entry, count in counts:
                if refusal := _first_refusal(list(islice(rest, count))):
                    refused.append(RefusedEntry(entry.set_id, entry.id, refusal))
        return mass_quote_answer(message, len(counts), refused)


class _Scope(NamedTuple):
    market: str | None
    option_class: str | None = None
    series: str | None = None


class QuoteCancelHandler(_QuotesHandler):
    """It reaches only this CompID's own quotes. Orders wait while it searches, so only a logon that quotes may ask."""

    is_recovered = False

    def commands(self, message: Message) -> Commands:
        _, kind = message.text(Tag.QuoteID), message.text(Tag.QuoteCancelType)
        if not self.context.authorization.sends_quotes:
            raise Refusal("not_permitted", "This logon may not send quotes, so it has none to cancel.")
        if kind not in (_FOR_SYMBOLS, _FOR_UNDERLYING):
            return self._withdraw(_Scope(market_of(message)))
        commands: list[c.Command | Refusal] = []
        done: set[_Scope] = set()
        for entry in message.group(Tag.Symbol) or [message]:
            try:
                if (scope := _scope_of(entry, kind)) not in done:
                    done.add(scope)
                    commands += self._withdraw(scope)
            except Refusal as refusal:  # The other entries are still wanted out of the market.
                commands.append(refusal.with_traceback(None))
        return commands

    def _withdraw(self, scope: _Scope) -> Commands:
        fields = {"class": scope.option_class, "series": scope.series, "market": scope.market}
        withdraw = parse_fields({"do": "withdraw_quotes", "source": self.store.comp_id, **fields})
        if scope.market or not self.context.authorization.client.member:
            return [withdraw]
        return [*self.store.engine.inspect(lambda floor: self._unbook(floor, scope)), withdraw]

    def _unbook(self, floor: Floor, scope: _Scope) -> list[c.Command]:
        option_class = scope.option_class and floor.class_named(scope.option_class)
        bookings = bookings_of(floor, self.store.comp_id, scope.series)
        return [c.Unbook(id=each.order) for each in bookings if option_class in (None, each.option_class)]

    def answers(self, message: Message, outcomes: Sequence[Outcome]) -> Iterator[Draft]:
        return quote_answer(message, _first_refusal(outcomes), message.fields[Tag.QuoteCancelType])


def _scope_of(entry: Message, kind: str) -> _Scope:
    if kind == _FOR_UNDERLYING or names_only_a_class(entry):
        symbol = (kind == _FOR_UNDERLYING and entry.get(Tag.UnderlyingSymbol)) or entry.text(Tag.Symbol)
        return _Scope(market_of(entry), option_class=symbol.strip().upper())
    return _Scope(market_of(entry), series=series_of(entry).symbol)
