"""Handlers for Quote, MassQuote and QuoteCancel. A refusal is always answered, and all else at QuoteResponseLevel 2."""

from collections.abc import Iterator, Sequence
from itertools import chain, groupby, islice
from typing import NamedTuple

from terminal.fix.handler import Commands, Handler, SessionContext, is_resent
from terminal.fix.instruments import names_only_a_class, require_option, root_of, series_of, underlying_of
from terminal.fix.message import Draft, Fields, Message
from terminal.fix.quote_fields import QuoteEntry, before_group, entries_of, entries_of_malformed, market_of
from terminal.fix.quoting import Place, Quoter, QuoteScope
from terminal.fix.rejects import UNKNOWN_SERIES, business_reject, fix_text
from terminal.fix.tags import FIX_42, MsgType, Tag
from terminal.fix.validation import check_enumerations
from terminal.floor import commands as c
from terminal.floor.outcome import Outcome
from terminal.floor.quotes.feed import OURS
from terminal.floor.refusal import Refusal

_FOR_SECURITY_TYPE, _FOR_UNDERLYING, _FOR_ALL = "2", "3", "4"  # QuoteCancelType. 1 is for symbols.
_ONLY_REFUSALS, _EVERY_MESSAGE = "1", "2"
_ACCEPTED, _REJECTED = "0", "5"  # QuoteStatus. 1 to 4 confirm the QuoteCancelType of the same number.
_INVALID_PRICE = 8  # FIX 4.2 has no code for "other".
_ENTRY_CODES = dict.fromkeys(UNKNOWN_SERIES, 1) | {
    "day_not_open": 2,
    "day_over": 2,
    "too_late": 4,
    "stale": 4,
    "crossed_quote": 7,
    "not_permitted": 9,
    "not_assigned": 9,
}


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
        done: set[QuoteScope] = set()
        for entry in message.group(Tag.Symbol) or [message]:
            entry.fields = shared | entry.fields
            try:
                if (scope := self._scope_of(entry, kind)) not in done:
                    done.add(scope)
                    commands += self.quoter.withdraw(scope, cancelled=True)
            except Refusal as refusal:  # The other entries are still wanted out of the market.
                commands.append(refusal.with_traceback(None))
        return commands

    def _scope_of(self, entry: Message, kind: str) -> QuoteScope:
        """With no SecurityExchange, a series or a class means our own quote in it, as it does in a Quote."""
        authorization, market = self.context.authorization, market_of(entry)
        has_own = "our_quotes" in authorization.may or authorization.client.member
        if market is None and (Tag.SecurityExchange in entry.fields or (has_own and kind != _FOR_ALL)):
            market = OURS
        if kind == _FOR_ALL:
            return QuoteScope(market)
        require_option(entry)
        if kind == _FOR_SECURITY_TYPE:
            return QuoteScope(market)
        if kind == _FOR_UNDERLYING:
            return QuoteScope(market, self.context.class_of(underlying_of(entry)))
        if names_only_a_class(entry):
            return QuoteScope(market, root_of(entry))
        return QuoteScope(market, series=series_of(entry, self.context.class_of).symbol)

    def reads_earlier_results(self, message: Message) -> bool:
        return True

    def answers(self, message: Message, outcomes: Sequence[Outcome]) -> Iterator[Draft]:
        return quote_answer(message, _first_refusal(outcomes), message.fields[Tag.QuoteCancelType])


class RefusedEntry(NamedTuple):
    set_id: str
    id: str
    refusal: Refusal


def quote_answer(message: Message, refusal: Refusal | None, status: str = _ACCEPTED) -> Iterator[Draft]:
    """For a Quote or a QuoteCancel. A client that asked for no acknowledgements gets a BusinessMessageReject."""
    level, is_42 = message.fields.get(Tag.QuoteResponseLevel), message.version == FIX_42
    if level == _EVERY_MESSAGE or (level == _ONLY_REFUSALS and refusal):
        fields: Fields = {
            Tag.QuoteID: message.fields[Tag.QuoteID],
            Tag.Symbol: None if is_42 else message.fields.get(Tag.Symbol, "[N/A]"),
            Tag.QuoteStatus: _REJECTED if refusal else status,
            Tag.Text: refusal and fix_text(refusal),
        }
        yield Draft(MsgType.QuoteAcknowledgement if is_42 else MsgType.QuoteStatusReport, fields)
    elif refusal:
        yield business_reject(message, refusal)


def mass_quote_answer(message: Message, entries: int, refused: Sequence[RefusedEntry]) -> Iterator[Draft]:
    """It lists the refused entries. It is not stored, since a feed would fill the file with them."""
    if not refused and message.fields.get(Tag.QuoteResponseLevel) != _EVERY_MESSAGE:
        return
    fields: dict[int, object] = {
        Tag.QuoteID: message.fields[Tag.QuoteID],
        Tag.QuoteStatus: _REJECTED if refused and len(refused) == entries else _ACCEPTED,
    }
    if refused:
        first = refused[0]
        fields[Tag.Text] = f"{len(refused):,} of {entries:,} refused. {first.id}: {fix_text(first.refusal)}"
        fields[Tag.NoQuoteSets] = [
            {Tag.QuoteSetID: set_id, Tag.NoQuoteEntries: [_entry(each) for each in of_set]}
            for set_id, of_set in groupby(refused, key=lambda each: each.set_id)
        ]
    yield Draft(MsgType.QuoteAcknowledgement, fields, is_stored=False)


def _entry(refused: RefusedEntry) -> Fields:
    code = _ENTRY_CODES.get(refused.refusal.reason, _INVALID_PRICE)
    return {Tag.QuoteEntryID: refused.id, Tag.QuoteEntryRejectReason: code}
