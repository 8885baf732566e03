"""Each day's orders, read once for all the searches that need them.

A day may have 100,000 orders, so each search boils it down to a few figures, which are kept once the day has closed.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Mapping
from datetime import date
from functools import cache, cached_property
from typing import Any, NamedTuple, TypeVar

import msgspec

from terminal.floor import events as e
from terminal.journal.records import RecordedDay
from terminal.rules.methods import METHODS
from terminal.rules.settings import Settings
from terminal.views.surveillance.period import Period

T = TypeVar("T")
S = TypeVar("S", bound=tuple[object, ...])
DAYS_KEPT = 70
ROWS_A_DAY = 25
"""Of the evidence for one finding."""


class Sender(NamedTuple):
    kind: str  # "firm", or "feed" for one that acts for no member.
    name: str


class WheelOrder(msgspec.Struct, gc=False):
    """An order that went to the wheel. `firm` and `turn` are those in which it began."""

    entry: int
    at: str
    id: str
    series: str
    side: str
    price: str
    firm: str
    turn: int
    waited: bool
    timed_by: str | None  # The firm that chose its moment.
    contracts: int
    pieces: tuple[tuple[str, int], ...]  # Each fill's firm and contracts.


class SentOrder(msgspec.Struct, gc=False):
    """A customer's order, as it arrived."""

    entry: int
    option_class: str
    series: str
    side: str
    contracts: int
    seconds: float
    sender: Sender | None


class WheelCrowd(NamedTuple):
    """Who was on a wheel from this entry on."""

    entry: int
    firms: frozenset[str]


class DayFlow:
    """One day's orders and fills, with the classes' settings and crowds as they then stood."""

    def __init__(self, period: Period, day: RecordedDay) -> None:
        self.period, self.day = period, day
        self.records = period.records.of_day(day.date)
        self.entries = (day.entry, day.close_entry or period.records.head()[0])

    def _sender(self, by: str | None, source: str | None) -> Sender | None:
        """A firm's members and its own logons are one sender. The operator is none."""
        state = self.period.state
        logon = state.fix_clients.get(source or "")
        if member := by or (logon and logon.member):
            return Sender("firm", state.members[member].firm)
        return Sender("feed", source) if source else None

    @cached_property
    def orders(self) -> list[SentOrder]:
        select = (
            "SELECT entry, class, series, side, contracts, (julianday(at) - 2440587.5) * 86400, by, source FROM orders "
            "WHERE entry BETWEEN ? AND ? AND account = 'customer' ORDER BY entry"
        )
        sender = cache(self._sender)
        return [
            SentOrder(entry, symbol, series, side, contracts, seconds, sender(by, source))
            for entry, symbol, series, side, contracts, seconds, by, source in self.records.execute(
                select, self.entries
            )
        ]

    @cached_property
    def settings(self) -> dict[str, Settings]:
        """Where the guarantee changed during the day, they are those with the largest."""
        opening = self.records.entry(self.day.entry)
        settings = {symbol: listed.settings for symbol, listed in self.period.state.classes.items()}
        for event in opening.decoded_events() if opening else ():
            if isinstance(event, e.ClassOpened):
                settings[event.option_class] = event.settings
        for row in self.period.class_changes[str(self.day.date)]:
            changed = msgspec.json.decode(row["details"], type=e.ClassChanged).settings
            if changed.guarantee > settings[row["class"]].guarantee:
                settings[row["class"]] = changed
        return settings

    def has_wheel(self, symbol: str) -> bool:
        return METHODS[self.settings[symbol].method].wheel is not None

    @cached_property
    def specialists(self) -> dict[str, str]:
        """Each class's specialist's firm."""
        state = self.period.state
        firms = {symbol: state.members[listed.specialist].firm for symbol, listed in state.classes.items()}
        for (symbol, member), rows in self.period.sign_ons[self.day.date].items():
            if rows[0]["cause"] == "open":
                firms[symbol] = state.members[member].firm
        return firms

    @cached_property
    def crowds(self) -> dict[str, list[WheelCrowd]]:
        """By class, each change in the firms that were signed on."""
        crowds: dict[str, list[WheelCrowd]] = defaultdict(lambda: [WheelCrowd(0, frozenset())])
        present: dict[str, dict[str, str]] = defaultdict(dict)
        rows = (row for seat in self.period.sign_ons[self.day.date].values() for row in seat)
        for row in sorted(rows, key=lambda row: row["n"]):
            members = present[row["class"]]
            if row["action"] == "on":
                members[row["member"]] = row["firm"]
            else:
                members.pop(row["member"], None)
            crowds[row["class"]].append(WheelCrowd(row["entry"], frozenset(members.values())))
        return crowds

    def stretches(self, symbol: str) -> list[tuple[frozenset[str], list[WheelOrder]]]:
        """The orders that went to a class's wheel, cut wherever someone signed on or off."""
        orders, crowds = self.wheel_orders[symbol], self.crowds[symbol]
        cuts = [bisect_right(orders, crowd.entry - 1, key=lambda order: order.entry) for crowd in crowds]
        parts = zip(crowds, cuts, [*cuts[1:], len(orders)], strict=True)
        return [(crowd.firms, orders[start:end]) for crowd, start, end in parts if start < end]

    @cached_property
    def wheel_orders(self) -> dict[str, list[WheelOrder]]:
        """By class, in order. An order that had waited was timed by whoever replaced it, or else by the specialist."""
        senders = {each.entry: each.sender.name for each in self.orders if each.sender and each.sender.kind == "firm"}
        select = "SELECT entry, by FROM replacements WHERE entry BETWEEN ? AND ?"
        members = self.period.state.members
        replacers = {entry: by and members[by].firm for entry, by in self.records.execute(select, self.entries)}
        select = (
            'SELECT class, entry, at, "order", series, side, price, firm, revolution * 1000000 + turn, manual, '
            "contracts FROM fills WHERE id BETWEEN ? AND ? AND turn ORDER BY id"
        )
        orders: dict[str, list[WheelOrder]] = defaultdict(list)
        order = None
        for row in self.records.execute(select, (self.day.first_fill, self.day.last_fill)):
            symbol, entry, at, id, series, side, price, firm, turn, waited, contracts = row
            if order is None or order.entry != entry or order.id != id:
                by = replacers.get(entry, self.specialists[symbol]) if waited else senders.get(entry)
                order = WheelOrder(entry, at, id, series, side, price, firm, turn, bool(waited), by, 0, ())
                orders[symbol].append(order)
            order.contracts += contracts
            order.pieces += ((firm, contracts),)
        return orders


_Figures = dict[Callable[[DayFlow], Any], Any]
_MEASURES: list[Callable[[DayFlow], Any]] = []
_of_closed_days: dict[object, _Figures] = {}


class _FiguresByDay(dict[date, _Figures]):
    """Those of one period's days."""


def daily(measure: Callable[[DayFlow], T]) -> Callable[[Period], dict[date, T]]:
    """Turn what measures one day into what gives those figures for each day. They must not depend on thresholds."""
    _MEASURES.append(measure)

    def of_each_day(period: Period) -> dict[date, T]:
        if not (known := period.caches.get(_FiguresByDay)):
            days = period.source.each(period.days, "Reading orders")
            known.update({day.date: _figures(period, day) for day in days})
        return {day: figures[measure] for day, figures in known.items()}

    return of_each_day


def by_subject(days: Mapping[date, Mapping[S, T]]) -> dict[S, dict[date, T]]:
    """Each day's figures by subject, as each subject's by day, with the subjects in order."""
    subjects = sorted({subject for figures in days.values() for subject in figures})
    return {subject: {day: its[subject] for day, its in days.items() if subject in its} for subject in subjects}


def _figures(period: Period, day: RecordedDay) -> _Figures:
    """A close's hash stands for all of that day. Only who belongs to which firm can change afterwards."""
    state = period.state
    firms = tuple(member.firm for member in state.members.values())
    key = (day.date, day.last_hash, firms, tuple((name, logon.member) for name, logon in state.fix_clients.items()))
    if (figures := _of_closed_days.get(key)) is None:
        flow = DayFlow(period, day)
        figures = {measure: measure(flow) for measure in _MEASURES}
        if day.last_hash:
            if len(_of_closed_days) >= DAYS_KEPT:
                _of_closed_days.clear()
            _of_closed_days[key] = figures
    return figures
