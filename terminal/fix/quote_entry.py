"""Handlers for Quote, MassQuote and QuoteCancel."""

from collections.abc import Iterator, Sequence
from itertools import chain, islice

from terminal.fix.handler import Commands, Handler, SessionContext
from terminal.fix.instruments import names_only_a_class, require_option, root_of, series_of, underlying_of
from terminal.fix.message import Draft, Message
from terminal.fix.quote_answers import RefusedEntry, mass_quote_answer, quote_answer
from terminal.fix.quote_fields import QuoteEntry, before_group, entries_of, entries_of_malformed, market_of
from terminal.fix.quoting import Place, Quoter, Scope
from terminal.fix.resends import is_resent
from terminal.fix.tags import Tag
from terminal.fix.validation import check_enumerations
from terminal.floor import commands as c
from terminal.floor.outcome import Outcome
from terminal.floor.quotes.feed import OURS
from terminal.floor.refusal import Refusal

_FOR_SECURITY_TYPE, _FOR_UNDERLYING, _FOR_ALL = "2", "3", "4"  # QuoteCancelType. 1 is for symbols.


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
        return self.quoter.update(message, message.text(Tag.QuoteID), message)[1]

    def after_rejection(self, message: Message) -> Commands:
        return self.quoter.after_rejection(message, [message])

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
        updates: list[Commands] = []
        latest: dict[Place, int] = {}
        is_member = self.context.authorization.client.member is not None
        for number, entry in enumerate(entries):
            check_enumerations(entry.fields)
            place, own = self.quoter.update(message, entry.id, entry.fields)
            updates.append(own)
            if is_member and place:  # Only a series' last entry counts, or its bookings would be made twice.
                if (earlier := latest.get(place)) is not None:
                    updates[earlier] = [each for each in updates[earlier] if isinstance(each, Refusal)]
                latest[place] = number
        self._unanswered[id(message)] = list(zip(entries, map(len, updates), strict=True))
        return list(chain.from_iterable(updates))

    def after_rejection(self, message: Message) -> Commands:
        return self.quoter.after_rejection(message, entries_of_malformed(message))

    def answers(self, message: Message, outcomes: Sequence[Outcome]) -> Iterator[Draft]:
        counts, refused = self._unanswered.pop(id(message)), []
        if any(outcome.refusal for outcome in outcomes):
            rest = iter(outcomes)
            for entry, count in counts:
                if refusal := _first_refusal(list(islice(rest, count))):
                    refused.append(RefusedEntry(entry.set_id, entry.id, refusal))
        return mass_quote_answer(message, len(counts), refused)


class QuoteCancelHandler(_QuotesHandler):
    """It reaches only this CompID's own quotes. Orders wait while it searches, so only a logon that quotes may ask."""

    is_recovered = False

    def commands(self, message: Message) -> Commands:
        _, kind = message.text(Tag.QuoteID), message.text(Tag.QuoteCancelType)
        if not self.context.authorization.sends_quotes:
            raise Refusal("not_permitted", "This logon may not send quotes, so it has none to cancel.")
        shared = before_group(message, Tag.Symbol, Tag.SecurityExchange, Tag.SecurityType, Tag.UnderlyingSymbol)
        commands: list[c.Command | Refusal] = []
        done: set[Scope] = set()
        for entry in message.group(Tag.Symbol) or [message]:
            entry.fields = shared | entry.fields
            try:
                if (scope := self._scope_of(entry, kind)) not in done:
                    done.add(scope)
                    commands += self.quoter.withdraw(scope, cancelled=True)
            except Refusal as refusal:  # The other entries are still wanted out of the market.
                commands.append(refusal.with_traceback(None))
        return commands

    def _scope_of(self, entry: Message, kind: str) -> Scope:
        """With no SecurityExchange, a series or a class means our own quote in it, as it does in a Quote."""
        authorization, market = self.context.authorization, market_of(entry)
        has_own = "our_quotes" in authorization.may or authorization.client.member
        if market is None and (Tag.SecurityExchange in entry.fields or (has_own and kind != _FOR_ALL)):
            market = OURS
        if kind == _FOR_ALL:
            return Scope(market)
        require_option(entry)
        if kind == _FOR_SECURITY_TYPE:
            return Scope(market)
        if kind == _FOR_UNDERLYING:
            return Scope(market, self.context.class_of(underlying_of(entry)))
        if names_only_a_class(entry):
            return Scope(market, root_of(entry))
        return Scope(market, series=series_of(entry, self.context.class_of).symbol)

    def reads_earlier_results(self, message: Message) -> bool:
        return True

    def answers(self, message: Message, outcomes: Sequence[Outcome]) -> Iterator[Draft]:
        return quote_answer(message, _first_refusal(outcomes), message.fields[Tag.QuoteCancelType])
