"""One holder's units, and contracts due and received, day by day in each class."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from fractions import Fraction
from functools import cache

import msgspec

from terminal.floor import events as e
from terminal.journal.records import RecordedDay, Records, Row
from terminal.rules.methods import METHODS
from terminal.rules.review import Review
from terminal.rules.settings import Settings
from terminal.views.document import rounded
from terminal.views.presence import grouped
from terminal.views.queries import EntitledDay, EntitledDays
from terminal.views.source import Source

_SETTINGS_CHANGED = (
    "SELECT class, entry FROM decisions WHERE kind IN "
    "('class_changed', 'model_approved', 'model_reviewed', 'opt_out_requested', 'opt_out_permitted') ORDER BY n"
)


class _SettingsByDay:
    """A day's settings are in its opening entry, which may be archived. So one day is read for each change."""

    def __init__(self, records: Records, days: Sequence[RecordedDay]) -> None:
        self._opens = [day.entry for day in days]
        self._changes: dict[str, list[int]] = defaultdict(list)
        for symbol, entry in records.execute(_SETTINGS_CHANGED):
            self._changes[symbol].append(entry)

        @cache
        def opened_by(entry: int) -> dict[str, Settings]:
            return {
                each.option_class: each.settings for each in records.events_of(entry) if type(each) is e.ClassOpened
            }

        self._opened_by = opened_by

    def of(self, symbol: str, day: RecordedDay, period_entry: int) -> Settings | None:
        changes = self._changes[symbol]
        later = changes[bisect_right(changes, day.entry) :]
        last_alike = self._opens[bisect_right(self._opens, later[0]) - 1 if later else -1]
        # A class that was listed during a day opened in the entry that began its first period.
        return self._opened_by(last_alike).get(symbol) or self._opened_by(period_entry).get(symbol)


def entitled_days(
    source: Source, member: str, firm: str, first: date | None, last: date | None
) -> dict[str, EntitledDays]:
    """It gives only shares that are public, and leaves out the classes in which the holder had none."""
    records, every_day = source.records, source.records.days()
    days = [day for day in every_day if day.close_entry and (first or date.min) <= day.date <= (last or date.max)]
    settings = _SettingsByDay(records, every_day)
    lines: dict[str, list[EntitledDay]] = defaultdict(list)
    dues: dict[str, Fraction] = defaultdict(Fraction)
    symbols = [symbol for (symbol,) in records.execute("SELECT DISTINCT class FROM periods")]

    def holder_under(method: str) -> str:
        return firm if METHODS[method].pools_firms else member

    def units_of(symbol: str, day: RecordedDay, took_part: Sequence[Row]) -> int | None:
        select = "SELECT entry, review FROM periods WHERE class = ? AND entry < ? ORDER BY entry DESC"
        period = records.row(select, symbol, day.close_entry)
        if period is None or (then := settings.of(symbol, day, period["entry"])) is None:
            return None
        review, method = msgspec.json.decode(period["review"], type=Review), METHODS[then.method]
        if method.review_period(day.date, then, review, lambda _: True) is None:
            return None
        units = method.units(review.ratios, [row["holder"] for row in took_part], then)
        return units.get(holder_under(then.method), 0)

    for day in source.each(days, "Reading days"):
        wheels = grouped(records.rows("SELECT * FROM entitlements WHERE day = ?", [str(day.date)]), "class")
        for symbol in sorted({*symbols, *(symbol for (symbol,) in wheels)}):
            took_part = wheels.get((symbol,), ())
            own = [row for row in took_part if row["holder"] == holder_under(row["method"])]
            due, received = sum((Fraction(row["due"]) for row in own), Fraction(0)), sum(row["received"] for row in own)
            dues[symbol] += due
            lines[symbol].append(EntitledDay(day.date, units_of(symbol, day, took_part), rounded(due), received))
    return {
        symbol: EntitledDays(tuple(its), dues[symbol], sum(line.received for line in its))
        for symbol, its in lines.items()
        if dues[symbol] or any(line.units or line.received for line in its)
    }
