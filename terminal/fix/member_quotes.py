"""A member's sized quote in a size pro rata class. Each side is a booking, which the next quote replaces."""

import re
from decimal import Decimal
from uuid import uuid4

from terminal.fix.quote_fields import Prices
from terminal.fix.tags import Tag, label
from terminal.floor import commands as c
from terminal.floor.fields import MAX_CONTRACTS
from terminal.floor.floor import Floor
from terminal.floor.orders.open_order import OpenOrder
from terminal.floor.parsing import parse_fields
from terminal.floor.quotes.quoting import checked_quote
from terminal.floor.refusal import Refusal
from terminal.floor.state import ListedClass

_BOOKING_ID = re.compile(r"Q[0-9a-f]{16}/(.+)")


def quote_id_in(booking_id: str) -> str | None:
    """The QuoteID or QuoteEntryID that a booking was made for, if one was."""
    found = _BOOKING_ID.fullmatch(booking_id)
    return found[1] if found else None


def bookings_of(floor: Floor, source: str, series: str | None = None) -> list[OpenOrder]:
    book = floor.book.series.get(series) if series else None
    orders = (book.orders() if book else ()) if series else floor.state.bookings.values()
    return [order for order in orders if order.is_booking and order.source == source]


def requote(floor: Floor, listed: ListedClass, member: str, source: str, id: str, prices: Prices) -> list[c.Command]:
    """The commands that replace this source's quote in the series. A side that has not changed keeps its place."""
    floor.open_day()
    floor.assigned(listed, member)
    bid, ask = checked_quote(listed, None, prices.bid, prices.ask)
    if bid is not None and bid == ask:
        raise Refusal("crossed_quote", "The bid equals the offer, so the quote would trade with itself.")
    if not prices.firm:
        raise Refusal("unsupported", "A quote in the book is firm. Withdraw it with a size of 0 instead.")
    sides = (("buy", bid, prices.bid_size, Tag.BidSize), ("sell", ask, prices.ask_size, Tag.OfferSize))
    wanted = {(side, price, _contracts(size, tag), prices.valid_until) for side, price, size, tag in sides if price}
    commands: list[c.Command] = []
    for booking in bookings_of(floor, source, prices.series):
        standing = (booking.side, booking.limit, booking.contracts, booking.expires_at)
        if standing in wanted and booking.member == member:  # The CompID may have been another member's.
            wanted -= {standing}
        else:
            commands.append(c.Unbook(id=booking.order, source=source))
    for side, price, contracts, until in sorted(wanted):
        booking_id = f"Q{uuid4().hex[-16:]}/{id}"[:100].rstrip()
        terms = {"series": prices.series, "side": side, "price": price, "contracts": contracts, "good_till": until}
        owner = {"account": "market_maker", "member": member, "source": source}
        commands.append(parse_fields({"do": "book", "id": booking_id, **terms, **owner}))
    return commands


def _contracts(size: Decimal | None, tag: int) -> int:
    if size is None or size != int(size) or not 0 < size <= MAX_CONTRACTS:
        raise Refusal("bad_field", f"A member's quote needs its {label(tag)}: 0 to {MAX_CONTRACTS:,} whole contracts.")
    return int(size)
