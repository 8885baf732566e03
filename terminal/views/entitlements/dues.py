"""What each holder was due on a day's wheels, and what the wheels gave it."""

from fractions import Fraction
from typing import NamedTuple

from terminal.journal.records import RecordedDay
from terminal.views.source import Source


class Account(NamedTuple):
    option_class: str
    method: str
    holder: str
    due: Fraction
    received: int  # Busted fills too: a bust does not wind the wheel back.
    busted: int


def accounts_of(source: Source, day: RecordedDay, option_class: str | None = None) -> list[Account]:
    fills = source.records.of_day(day.date).execute(
        "SELECT class, holder, sum(contracts), sum(contracts * (bust_entry IS NOT NULL)) FROM fills "
        "WHERE id BETWEEN ? AND ? AND turn AND class = coalesce(?, class) GROUP BY 1, 2",
        (day.first_fill, day.last_fill, option_class),
    )
    got = {(symbol, holder): (received, busted) for symbol, holder, received, busted in fills}
    return [
        Account(symbol, method, holder, due, *got.get((symbol, holder), (0, 0)))
        for symbol, method, holder, due in _dues(source, day)
        if option_class in (None, symbol)
    ]


def _dues(source: Source, day: RecordedDay) -> list[tuple[str, str, str, Fraction]]:
    if day.close_entry is None:
        return [
            (symbol, listed.settings.method, holder, due)
            for symbol, listed in source.floor.state.classes.items()
            for holder, due in listed.today.tally.due().items()
        ]
    rows = source.records.execute("SELECT class, method, holder, due FROM entitlements WHERE day = ?", [str(day.date)])
    return [(symbol, method, holder, Fraction(due)) for symbol, method, holder, due in rows]
