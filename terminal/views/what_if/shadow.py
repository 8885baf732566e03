"""A shadow wheel: it watches a class's recorded events, and allocates the same orders under other settings."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from msgspec.structs import replace

from terminal.floor import events as e
from terminal.floor.classes.settings import checked_settings
from terminal.floor.entitlements import crowd_of, review_for
from terminal.floor.entry_notes import Note
from terminal.floor.orders.arrival import as_open_order
from terminal.floor.orders.grouping import Execution, by_order
from terminal.floor.orders.open_order import OpenOrder
from terminal.floor.orders.routing import route
from terminal.floor.quotes.market import market_for, market_of
from terminal.floor.state import ListedClass
from terminal.journal.records import RecordedDay, Records
from terminal.rules.gate import execution_price
from terminal.rules.methods import METHODS
from terminal.rules.review import Review
from terminal.rules.settings import Settings
from terminal.rules.size_pro_rata import Interest, split_at_price
from terminal.rules.wheel import Crowd, Wheel
from terminal.views.own_trades import period_entry
from terminal.views.source import Source

_LEAVE_THE_CROWD_ALONE = (e.OrderReceived, e.OrderWoke, e.Fill, e.Manual, e.Quoted, e.TradeRecorded, Note)
Shares = Sequence[tuple[str | None, int]]
_SCHEDULE = {"method", "trading_days"}
_REVIEW = _SCHEDULE | {"review_days", "cap_percent"}


class Part(NamedTuple):
    """Some of an order. A public order in the book has no member or firm."""

    member: str | None
    firm: str | None
    contracts: int


class Replayed(NamedTuple):
    order: Execution
    method: str  # As recorded.
    recorded: list[Part]
    shadow: list[Part]


def changed(settings: Settings, changes: Mapping[str, object]) -> Settings:
    """A recorded setting that the new method or guarantee does not allow falls back to its default."""
    settings = replace(settings, **changes)
    method = METHODS.get(settings.method)
    if "review_days" not in changes and method and (settings.review_days or 0) > method.longest_review_days:
        settings = replace(settings, review_days=None)
    checked_settings(settings if "portion" in changes else replace(settings, portion=None))
    return settings


def replay(
    source: Source, symbol: str, days: Sequence[RecordedDay], changes: Mapping[str, object]
) -> Iterator[Replayed]:
    """Each order that arrived or woke, with its automatic fills as recorded and as they would have been."""
    shadow = _Shadow(source, symbol, days[0].entry, changes)
    first, last = days[0].entry, days[-1].close_entry or source.records.head()[0]
    for entry in source.records.entries(first - 1, last):
        source.step("Replaying", entry.entry - first, last - first)
        recorded = entry.decoded()
        shadow.floor.recall_feed(recorded)
        for events in by_order(recorded):
            if isinstance(order := events[0], Execution) and order.option_class == symbol:
                yield shadow.allocate(order, [event for event in events if isinstance(event, e.Fill)])
            shadow.floor.follow(events)
            for event in events:
                if not isinstance(event, _LEAVE_THE_CROWD_ALONE):
                    shadow.note(event, entry.entry)


class _Shadow:
    """`floor` follows the record, and says who was signed on. Only the settings, review and wheel are our own."""

    settings: Settings

    def __init__(self, source: Source, symbol: str, first_entry: int, changes: Mapping[str, object]) -> None:
        self.floor = source.floor_before(first_entry)
        self._records, self._symbol, self._changes = source.records, symbol, changes
        self._review: Review | None = None
        self._wheel: Wheel | None = None
        self._crowd: Crowd | None = None
        self._filled_sooner: set[tuple[date, str, bool]] = set()  # Orders that waited in the record, and not here.

    @property
    def listed(self) -> ListedClass:
        return self.floor.state.classes[self._symbol]

    def note(self, event: e.Event, entry: int) -> None:
        self._crowd = None
        if getattr(event, "option_class", None) != self._symbol:
            return
        if isinstance(event, e.ClassOpened):
            self.settings = changed(event.settings, self._changes)
            self._review = self._review_for(event.day, entry)
            wheel = METHODS[self.settings.method].wheel
            self._wheel = wheel(spin=event.spin) if wheel else None
        elif isinstance(event, e.ClassReopened) and self._wheel:
            self._wheel.redraw(event.spin)
        elif isinstance(event, e.ClassChanged):
            self.settings = changed(self.listed.settings, self._changes)
        elif isinstance(event, e.UnitsRecomputed):
            self._review = self._review_for(event.day, entry)

    def _review_for(self, day: date, entry: int) -> Review | None:
        """Periods keep their recorded dates where they can, so that only the change itself shows."""
        recorded = self.listed
        differing = {name for name in _REVIEW if getattr(self.settings, name) != getattr(recorded.settings, name)}
        own = self._review if differing & _SCHEDULE else None
        if not differing:
            return recorded.review
        if recorded.review and not differing & _SCHEDULE:
            day, entry = recorded.review.starts, period_entry(self._records, self._symbol, entry)
        elif self._review and day <= self._review.ends:
            return self._review
        return review_for(Records(self._records.db, as_of=entry), self._symbol, day, self.settings, previous=own)

    def allocate(self, event: Execution, fills: Sequence[e.Fill]) -> Replayed:
        listed, state = self.listed, self.floor.state
        self.floor.at = event.at
        if isinstance(event, e.OrderReceived):
            order = as_open_order(event)
        else:
            order = (state.bookings if event.origin else state.manual_queue)[event.order]
        key = (order.day, order.order, order.is_booking)
        shares: Shares = []
        if key not in self._filled_sooner and not listed.today.halt:
            if listed.method.wheel:
                shares = self._among_those_signed_on(event, order, fills)
            else:
                shares = self._among_those_quoting(order, fills) if self._wheel else self._against_the_book(order)
        if shares and not fills:
            self._filled_sooner.add(key)
        members = state.members
        return Replayed(
            event,
            listed.settings.method,
            [Part(fill.member, fill.firm, fill.contracts) for fill in fills],
            [Part(member, members[member].firm if member else None, contracts) for member, contracts in shares],
        )

    def _among_those_signed_on(self, event: Execution, order: OpenOrder, fills: Sequence[e.Fill]) -> Shares:
        """What the book matched stays as it was, and the rest goes through the gate."""
        listed, settings = self.listed, self.settings
        matched = [(fill.member, fill.contracts) for fill in fills if fill.against is not None]
        left = order.contracts - sum(contracts for _, contracts in matched)
        if matched and not event.on_wheel:
            return matched
        price = execution_price(
            settings,
            order.side,
            order.size,
            order.limit,
            market_for(self.floor, listed, order, market_of(self.floor, listed, order.series)),
            None if matched else self.floor.book.best_facing(order.series, order.side),
            customer=order.account == "customer",
            disengaged=bool(listed.today.stops),
        )
        if not isinstance(price, Decimal):
            return matched
        self._crowd = self._crowd or crowd_of(listed, self.floor.state.members, settings, self._review)
        if self._wheel:
            return [*matched, *_turn(self._wheel, self._crowd, left)]
        # A wheel's record has no quote sizes, so everyone signed on is taken to quote the guarantee.
        quotes = [Interest(id, settings.guarantee, specialist=id == listed.specialist) for id in self._crowd.members]
        allotments = split_at_price(left, quotes, order.contracts <= settings.small_order)
        return [*matched, *((allotment.id, allotment.contracts) for allotment in allotments)]

    def _among_those_quoting(self, order: OpenOrder, fills: Sequence[e.Fill]) -> Shares:
        """Nobody signs on for size pro rata, so the wheel is those who quoted, and shares what their quotes took."""
        listed, wheel, book = self.listed, self._wheel, self.floor.book.series.get(order.series)
        assert wheel is not None
        if order.account != "customer" or order.size > self.settings.guarantee or book is None:
            return []
        facing = (each for level in book.facing(order.side) for each in level.others.values())
        quotes = {each.order: each.member for each in facing if each.account == "market_maker"}
        others = [(fill.member, fill.contracts) for fill in fills if fill.against_order or fill.against not in quotes]
        if not (contracts := sum(fill.contracts for fill in fills) - sum(contracts for _, contracts in others)):
            return others
        present = dict.fromkeys(member for member in (listed.specialist, *quotes.values()) if member)
        quoting = replace(listed, today=replace(listed.today, signed_on=present))
        return [
            *others,
            *_turn(wheel, crowd_of(quoting, self.floor.state.members, self.settings, self._review), contracts),
        ]

    def _against_the_book(self, order: OpenOrder) -> Shares:
        """Each order meets the book as it really found it."""
        listed = replace(self.listed, settings=self.settings)
        way = route(self.floor, listed, order, market_of(self.floor, self.listed, order.series))
        return [(match.resting.member, match.contracts) for match in way.found]


def _turn(wheel: Wheel, crowd: Crowd, contracts: int) -> list[tuple[str, int]]:
    wheel.begin_order(crowd)
    pieces, left = [], contracts
    while left:
        piece = wheel.take(crowd, left, contracts)
        pieces.append((piece.member, piece.contracts))
        left -= piece.contracts
    return pieces
