"""Reads the prices in a Quote, and in each entry of a MassQuote."""

from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from itertools import takewhile
from typing import NamedTuple

from terminal.fix.instruments import ClassOf, root_of, series_of
from terminal.fix.message import Message, Rejection
from terminal.fix.tags import OUR_COMP_ID, Tag, label
from terminal.floor.calendar import stamp
from terminal.floor.refusal import Refusal

_INDICATIVE, _NOT_FIRM = "0", "I"  # QuoteType and QuoteCondition.
_FROM_MESSAGE = {
    Tag.QuoteType: Tag.QuoteType,
    Tag.DefBidSize: Tag.BidSize,
    Tag.DefOfferSize: Tag.OfferSize,
}
_FROM_SET = {Tag.QuoteSetValidUntilTime: Tag.ValidUntilTime}


class Prices(NamedTuple):
    """A side with no price has no quote. `market` is None for the floor's own."""

    series: str
    bid: Decimal | None
    ask: Decimal | None
    bid_size: Decimal | None
    ask_size: Decimal | None
    market: str | None
    firm: bool
    valid_until: str | None


class QuoteEntry(NamedTuple):
    set_id: str
    id: str
    fields: Message


def market_of(quote: Message) -> str | None:
    """The other market that the quote is from, if it is not the floor's own."""
    market = quote.get(Tag.SecurityExchange)
    return None if market is None or market.upper() == OUR_COMP_ID else market


def prices_of(quote: Message, class_of: ClassOf) -> Prices:
    given = quote.fields
    bid, ask = quote.decimal(Tag.BidPx), quote.decimal(Tag.OfferPx)
    bid_size, ask_size = quote.decimal(Tag.BidSize), quote.decimal(Tag.OfferSize)
    valid_until, market = quote.optional_time(Tag.ValidUntilTime), market_of(quote)
    series = series_of(quote, class_of).symbol
    if bid is None and ask is None:
        raise Refusal("missing_field", f"Give {label(Tag.BidPx)}, {label(Tag.OfferPx)} or both. 0 withdraws a side.")
    not_firm = given.get(Tag.QuoteType) == _INDICATIVE or _NOT_FIRM in quote.codes(Tag.QuoteCondition)
    return Prices(
        series,
        None if bid_size == 0 else bid or None,
        None if ask_size == 0 else ask or None,
        bid_size,
        ask_size,
        market,
        not not_firm,
        stamp(valid_until) if valid_until else None,
    )


def entries_of(mass_quote: Message) -> Iterator[QuoteEntry]:
    """Each entry, filled in with the defaults that its set and the message give."""
    shared = _defaults(mass_quote, _FROM_MESSAGE) | before_group(mass_quote, Tag.QuoteSetID, Tag.SecurityExchange)
    for quote_set in mass_quote.counted_group(Tag.NoQuoteSets, Tag.QuoteSetID):
        defaults = shared | _defaults(quote_set, _FROM_SET) | _underlying(quote_set)
        for entry in quote_set.counted_group(Tag.NoQuoteEntries, Tag.QuoteEntryID):
            entry.fields = defaults | entry.fields
            yield QuoteEntry(quote_set.fields[Tag.QuoteSetID], entry.fields[Tag.QuoteEntryID], entry)


def entries_of_malformed(mass_quote: Message) -> Iterator[Message]:
    """As much of each entry as names its series and market, whatever else is wrong with the message."""
    shared = before_group(mass_quote, Tag.QuoteEntryID, Tag.SecurityExchange)
    for quote_set in mass_quote.group(Tag.QuoteSetID) or [mass_quote]:
        defaults = shared
        with suppress(Rejection):
            defaults = shared | _underlying(quote_set)
        for entry in quote_set.group(Tag.QuoteEntryID):
            entry.fields = defaults | entry.fields
            yield entry


def before_group(message: Message, first: int, *tags: int) -> dict[int, str]:
    """Those of the tags that come before the group's first entry, and so are not any one entry's."""
    return {tag: value for tag, value in takewhile(lambda pair: pair[0] != first, message.pairs) if tag in tags}


def _underlying(quote_set: Message) -> dict[int, str]:
    return {Tag.Symbol: root_of(quote_set, Tag.UnderlyingSymbol)} if Tag.UnderlyingSymbol in quote_set.fields else {}


def _defaults(message: Message, targets: dict[int, int]) -> dict[int, str]:
    return {target: value for tag, target in targets.items() if (value := message.get(tag))}
