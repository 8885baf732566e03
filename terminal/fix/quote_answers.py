"""Acknowledges quotes. QuoteResponseLevel 2 asks for an answer to every message, and a refusal always gets one."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from terminal.fix.message import Draft, Fields, Message
from terminal.fix.rejects import UNKNOWN_SERIES, business_reject, fix_text
from terminal.fix.tags import FIX_42, MsgType, Tag
from terminal.floor.refusal import Refusal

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
