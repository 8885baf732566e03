"""A shadow wheel: it watches a class's recorded events, and allocates the same orders under other settings."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from msgspec.structs import replace

from terminal.floor import events as e
from terminal.floor.classes.settings import checked_settings
from terminal.floor.entitlements import crowd_of, review_for
from terminal.floor.orders.matching import matches
from terminal.floor.state import ListedClass
from terminal.journal.entries import without_notes
from terminal.journal.records import Day, Records
from terminal.reports.periods import period_entry
from terminal.reports.source import Source
from terminal.rules.gate import execution_price
from terminal.rules.methods import METHODS
from terminal.rules.review import Review
from terminal.rules.settings import Settings
from terminal.rules.size_pro_rata import Interest, split_at_price
from terminal.rules.wheel import Crowd, Wheel

_LEAVE_THE_CROWD_ALONE = (e.OrderReceived, e.Quoted, e.TradeRecorded)
_SCHEDULE = {"method", "trading_days"}
_REVIEW = _SCHEDULE | {"review_days", "cap_percent"}


class Part(NamedTuple):
    """Some of an order. A public order in the book has no member or firm."""

    member: str | None
    firm: str | None
    contracts: int


class Replayed(NamedTuple):
    order: e.OrderReceived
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


def replay(source: Source, symbol: str, days: Sequence[Day], changes: Mapping[str, object]) -> Iterator[Replayed]:
    """Each order that arrived in the class, with its automatic fills as recorded and as they would have been."""
    shadow = _Shadow(source, symbol, days[0].entry, changes)
    first, last = days[0].entry, days[-1].close_entry or source.records.head()[0]
    for entry in source.records.entries(first - 1, last):
        source.step("Replaying", entry.entry - first, last - first)
        recorded = entry.decoded()
        events = without_notes(recorded)
        own = [event for event in events if getattr(event, "option_class", None) == symbol]
        if own and isinstance(order := own[0], e.OrderReceived):
            yield shadow.allocate(order, [event for event in own if isinstance(event, e.Fill)])
        elif events and not isinstance(events[0], _LEAVE_THE_CROWD_ALONE):
            shadow.forget_crowd()
        shadow.floor.follow(recorded)
        for event in own:
            if isinstance(event, e.ClassOpened):
                shadow.open(event, entry.entry)
            elif isinstance(event, e.ClassChanged):
                shadow.settings = changed(shadow.listed.settings, changes)


class _Shadow:
    """`floor` follows the record, and says who was signed on. Only the settings, review and wheel are our own."""

    settings: Settings

    def __init__(self, source: Source, symbol: str, first_entry: int, changes: Mapping[str, object]) -> None:
        self.floor = source.floor_before(first_entry)
        self._records, self._symbol, self._changes = source.records, symbol, changes
        self._review: Review | None = None
        self._wheel: Wheel | None = None
        self._crowd: Crowd | None = None

    @property
    def listed(self) -> ListedClass:
        return self.floor.state.classes[self._symbol]

    def forget_crowd(self) -> None:
        self._crowd = None

    def open(self, opened: e.ClassOpened, entry: int) -> None:
        self.settings = changed(opened.settings, self._changes)
        self._review = self._review_for(opened.day, entry)
        wheel = METHODS[self.settings.method].wheel
        self._wheel = wheel(spin=opened.spin) if wheel else None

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

    def allocate(self, order: e.OrderReceived, fills: Sequence[e.Fill]) -> Replayed:
        listed, members = self.listed, self.floor.state.members
        if listed.method.wheel:
            shares = self._among_those_signed_on(order)
        elif self._wheel:
            shares = self._among_those_quoting(order, fills)
        else:
            shares = self._against_the_book(order)
        return Replayed(
            order,
            listed.settings.method,
            [Part(fill.member, fill.firm, fill.contracts) for fill in fills],
            [Part(member, members[member].firm if member else None, contracts) for member, contracts in shares],
        )

    def _among_those_signed_on(self, order: e.OrderReceived) -> Sequence[tuple[str | None, int]]:
        listed, settings = self.listed, self.settings
        price = execution_price(
            settings,
            order.side,
            order.contracts,
            order.limit,
            customer=order.account == "customer",
            ours=order.quote,
            away=order.away,
            booked=order.booked,
            disengaged=bool(listed.today.stops),
        )
        if not isinstance(price, Decimal):
            return []
        self._crowd = self._crowd or crowd_of(listed, self.floor.state.members, settings, self._review)
        if self._wheel:
            return _turn(self._wheel, self._crowd, order.contracts)
        # A wheel's record has no quote sizes, so everyone signed on is taken to quote the guarantee.
        quotes = [Interest(id, settings.guarantee, specialist=id == listed.specialist) for id in self._crowd.members]
        allotments = split_at_price(order.contracts, quotes, order.contracts <= settings.small_order)
        return [(allotment.id, allotment.contracts) for allotment in allotments]

    def _among_those_quoting(self, order: e.OrderReceived, fills: Sequence[e.Fill]) -> Sequence[tuple[str | None, int]]:
        """Nobody signs on for size pro rata, so the wheel is those who quoted, and shares what their quotes took."""
        listed, wheel = self.listed, self._wheel
        assert wheel is not None
        if order.account != "customer" or order.contracts > self.settings.guarantee:
            return []
        book = listed.today.book.get(order.series, {}).values()
        quotes = {each.id: each.member for each in book if each.account == "market_maker" and each.side != order.side}
        others = [(fill.member, fill.contracts) for fill in fills if fill.against not in quotes]
        if not (contracts := sum(fill.contracts for fill in fills if fill.against in quotes)):
            return others
        present = dict.fromkeys(member for member in (listed.specialist, *quotes.values()) if member)
        quoting = replace(listed, today=replace(listed.today, signed_on=present))
        return [
            *others,
            *_turn(wheel, crowd_of(quoting, self.floor.state.members, self.settings, self._review), contracts),
        ]

    def _against_the_book(self, order: e.OrderReceived) -> Sequence[tuple[str | None, int]]:
        """Each order meets the book as it really found it."""
        if self.listed.today.stops:
            return []
        shared = {name: getattr(order, name) for name in e.Manual.__struct_fields__ if hasattr(order, name)}
        whole = e.Manual(**shared, reason="no_quote", order_contracts=order.contracts)
        found = matches(replace(self.listed, settings=self.settings), whole, order.contracts, [order.limit, order.away])
        return [(match.booking.member, match.contracts) for match in found]


def _turn(wheel: Wheel, crowd: Crowd, contracts: int) -> list[tuple[str, int]]:
    wheel.begin_order(crowd)
    pieces, left = [], contracts
    while left:
        piece = wheel.take(crowd, left, contracts)
        pieces.append((piece.member, piece.contracts))
        left -= piece.contracts
    return pieces
