"""Settle whether 03/02/26 has its month or its day first, by what each reading makes of the rest of the file."""

import re
from collections.abc import Iterator, Mapping
from datetime import date, timedelta
from itertools import chain

from terminal.files.importing.dates import ORDERS, TwoReadings, calendar_day, fits
from terminal.files.importing.report import BadRow
from terminal.files.importing.rows import RowReader
from terminal.floor.calendar import why_closed
from terminal.floor.refusal import Refusal, quoted
from terminal.rules.series import MONTH_NAMES

Reading = tuple[RowReader, list[BadRow]]
_LONGEST_LIFE = timedelta(days=6 * 366)  # Of a listed option.
_LONGEST_SETTLEMENT = timedelta(days=7)
_LAST_SATURDAY_EXPIRY = date(2016, 1, 31)


class DateOrderNeeded(Refusal):
    def __init__(self, doubt: TwoReadings) -> None:
        self.text = doubt.text
        self.readings = {
            order: f"{day.day} {MONTH_NAMES[day.month - 1]} {day.year}" for order, day in doubt.days.items()
        }
        either = " or ".join(self.readings.values())
        message = f"The date {quoted(doubt.text)} may be {either}, and the file does not settle which."
        super().__init__("unclear_date_order", message, "date_order")


def settle(doubt: TwoReadings, readings: Mapping[str, Reading], today: date) -> str:
    """The one order that nothing speaks against. Its notes say why. Raises DateOrderNeeded.

    A fault that every reading has, such as a trade on a weekend, speaks against none of them.
    """
    always_bad = set.intersection(*({bad.row for bad in bad_rows} for _, bad_rows in readings.values()))
    faults: dict[str, dict[str, str]] = {}  # By order, and then by kind.
    for order, (reader, bad_rows) in readings.items():
        unread = (("unread", f"row {bad.row} cannot be read") for bad in bad_rows if bad.row not in always_bad)
        faults[order] = {}
        for kind, fault in chain(_other_dates(reader, doubt, order), _impossible_days(reader, order, today), unread):
            faults[order].setdefault(kind, fault)
    shared = set.intersection(*map(set, faults.values()))
    against = {order: [why for kind, why in found.items() if kind not in shared] for order, found in faults.items()}
    if len(sound := [order for order in readings if not against[order]]) != 1:
        raise DateOrderNeeded(doubt)
    why = ", and ".join(f"{ORDERS[order]}, {found[0]}" for order, found in against.items() if found)
    readings[sound[0]][0].notes.add(f"Dates such as {doubt.text} were read {ORDERS[sound[0]]}, since read {why}")
    return sound[0]


def _other_dates(reader: RowReader, doubt: TwoReadings, order: str) -> Iterator[tuple[str, str]]:
    """A title, a description or another column may have a date of the same form that has only one reading."""
    mark = re.escape(doubt.text.lstrip("0123456789")[0])
    form = re.compile(rf"(?<![\d./-])\d\d?{mark}\d\d?{mark}(?:\d\d){{1,2}}(?![\d/-])")
    titles = (found for _, cells in reader.table.above for cell in cells for found in form.findall(cell))
    for text in dict.fromkeys(chain(titles, reader.table.rows.search(form))):
        if not fits(text, order) and any(fits(text, other) for other in doubt.days):
            yield "other", f"{text} is no date"


def _impossible_days(reader: RowReader, order: str, today: date) -> Iterator[tuple[str, str]]:
    """Only executions must be on trading days, since interest is paid and crypto is traded at weekends too."""
    at = next(iter(reader.positions_like(".*settl.*")), None)
    settled = {} if at is None else {row: cells[at] for row, cells in reader.table.rows if at < len(cells)}
    for text in dict.fromkeys(chain(reader.column("date"), reader.column("time"))):
        if fits(written := text.partition(" ")[0], order) and calendar_day(written, order) > today:
            yield "future", f"{written} is in the future"
    for row, day, expiry in reader.days():
        if closure := why_closed(day):
            yield "closed", f"row {row} falls on {closure}"
        if expiry and not day <= expiry <= day + _LONGEST_LIFE:
            yield "life", f"the series in row {row} was not trading on its date"
        if expiry and expiry > _LAST_SATURDAY_EXPIRY and (closure := why_closed(expiry)):
            yield "expiry", f"the series in row {row} expires on {closure}"
        if (
            fits(text := settled.get(row, ""), order)
            and not day <= calendar_day(text, order) <= day + _LONGEST_SETTLEMENT
        ):
            yield "settlement", f"row {row} does not settle in the week after its date"
