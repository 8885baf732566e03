"""Rows into prints."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal
from functools import cached_property, lru_cache, partial
from itertools import chain

from terminal.files.importing.choices import Choices, Progress, unwatched
from terminal.files.importing.dates import looks_like_date, looks_like_time
from terminal.files.importing.instruments import Instrument, Instruments
from terminal.files.importing.layouts import heading_key
from terminal.files.importing.numbers import MARKS, NumberColumn, looks_like_number, marks_shown, on_a_tick, readings
from terminal.files.importing.plan import note_columns, read_rows
from terminal.files.importing.report import BadRow, Notes
from terminal.files.importing.rows import RowReader, Values, whole_contracts
from terminal.files.importing.table import FileTable
from terminal.files.importing.words import NO_VALUE
from terminal.floor.calendar import trading_days_before, why_closed
from terminal.floor.refusal import Refusal
from terminal.rules.series import Series
from terminal.tapes.cancelled import CancelColumns, Cancelling, taken_back
from terminal.tapes.layout import MARKET, TAPE, without_size
from terminal.tapes.tape import Print, Tape

UNNAMED_CLASS = "TAPE"
"""For a screen's time and sales, which names its series by expiry, strike and right alone."""
_CANCELLED = ("cancelled", "cancelled prints, and reports of them")
_FAR = 10  # No option trades at this many times its quote and this many dollars more.
_ZERO = Decimal("0.00")


def read_tape(
    name: str, table: FileTable, choices: Choices, time_zone: str, today: date, progress: Progress = unwatched
) -> Tape:
    """Raises Refusal if the table cannot be read at all, or Cancelled."""
    make_reader = partial(_PrintReader, time_zone=time_zone, today=today)
    reader, bad_rows = read_rows(table, TAPE, choices, make_reader, today, progress)
    prints, notes = reader.prints(), reader.notes
    if any(each.option_class == UNNAMED_CLASS for each in prints) and "class" not in reader.columns:
        notes.add(f"The tape names no class, so its series were given the root {UNNAMED_CLASS}")
        stray = "Series has the word {}, where the tape's other rows name no class. Mend it, or take the word out."
        named = (each for each in prints if each.option_class != UNNAMED_CLASS)
        bad_rows += [BadRow(each.row, "bad_field", stray.format(each.option_class)) for each in named]
        prints = [each for each in prints if each.option_class == UNNAMED_CLASS]
    note_columns(reader)
    return Tape(name, prints, reader.is_dated, reader.columns, sorted(bad_rows), notes.left_out(), notes.sentences())


class _PrintReader(RowReader):
    layout, anchor = TAPE, "time"

    def __init__(
        self, table: FileTable, columns: Mapping[str, int], choices: Choices, notes: Notes, time_zone: str, today: date
    ) -> None:
        super().__init__(table, columns, choices, notes)
        self._today = today
        self._instruments = Instruments(self, time_zone)
        self._marks = CancelColumns(table.headings)
        self._times = self.date_column("time", time_zone)
        self._days = self.date_column("date", time_zone)
        self._read_day = lru_cache(maxsize=1024)(self._days.day_as_written)
        self.is_dated = "date" in {*columns, *choices.defaults} or any(map(looks_like_date, self.column("time")))
        mark = MARKS.get(choices.decimal_mark or "")
        in_sizes = marks_shown(self.column("contracts"), whole=True)
        in_prices = marks_shown(chain.from_iterable(map(self.column, ("price", "bid", "ask"))))
        self._numbers = [
            NumberColumn(mark, in_sizes, in_prices, table.separator),
            NumberColumn(mark, in_prices, in_sizes, table.separator),
        ]
        self._read_size = lru_cache(maxsize=4096)(partial(whole_contracts, self._numbers[0]))
        self._read_price = lru_cache(maxsize=16_384)(lambda text: on_a_tick(self._numbers[1].read(text)))
        # Cboe DataShop ends each row with every exchange's quote, and heads only the first of them, or none.
        self._runs_on = self.usual_width > len(table.headings) or any(
            heading_key(heading).endswith("numberofexchanges") for heading in table.headings
        )
        self._taken: dict[Cancelling | None, list[Print]] = {None: [], Cancelling.CANCELLED: [], Cancelling.CANCELS: []}

    def is_anchored(self, values: Values) -> bool:
        return looks_like_time(values["time"]) or looks_like_date(values["time"])

    def evidence(self, values: Values) -> int:
        numbers = sum(looks_like_number(values[field]) for field in ("contracts", "price", "bid", "ask"))
        return self.is_anchored(values) + numbers + (self._instrument(values).series is not None)

    def take(self, row: int, cells: list[str]) -> bool:
        values, mark = self.with_defaults(self.values(cells)), self._marks.of(cells)
        if mark and self.is_anchored(values):
            self.notes.leave_out(*_CANCELLED, row)
            with suppress(Refusal):  # It is left out either way, and is read only to find the print that it cancels.
                self._taken[mark].append(self._print(row, values))
            return False
        if not self._runs_on:
            self.require_no_spill(cells, ("contracts", "price"))
        if self.is_anchored(values) and 0 in (
            *readings(values["contracts"]).values(),
            *readings(values["price"]).values(),
        ):
            self.notes.leave_out("empty", "prints with no size or no price", row)
            return False
        self._taken[None].append(self._print(row, values))
        return True

    def _print(self, row: int, values: Values) -> Print:
        day = self.parsed(values, "date", self._read_day) if "date" in self.columns or values["date"] else None
        at = self.parsed(values, "time", lambda text: self._times.moment(text, day or self._day_assumed))
        if day and abs(at.date() - day) > timedelta(days=4):
            if "date" in self.columns:
                raise self.bad(values, "time", f"is not on {day}, as its date column says. Mend one or the other")
            day = None  # A date that was given for the whole tape does not overrule a row's own.
        day = day or at.date()
        option_class, series = self._series(values, day)
        size, price = (
            abs(self.parsed(values, "contracts", self._read_size)),
            self.parsed(values, "price", self._read_price),
        )
        sequence = int(max(readings(values["sequence"]).values(), default=0))
        bid, ask = self._quote(values)
        if (ask and price > _FAR * ask + _FAR) or bid > _FAR * price + _FAR:
            raise self.bad(
                values, "price", f"is far from its quote, {bid} to {ask}, so one of them is not the option's"
            )
        return Print(row, day, at, option_class, series, size, price, bid, ask, sequence)

    def days(self) -> Iterable[tuple[int, date, date | None]]:
        return ((each.row, each.day, each.series.expiry) for each in self._taken[None])

    def _instrument(self, values: Values) -> Instrument:
        named = values | {"series": values["series"] or values["root"]}
        found = self._instruments.of(named)
        if found.underlying is None and not any(field in self.columns for field in ("class", "root")):
            return self._instruments.of(named | {"class": UNNAMED_CLASS})
        return found

    def _series(self, values: Values, day: date) -> tuple[str, Series]:
        underlying, series, field, fault = self._instrument(values)
        if fault:
            raise self.bad(values, *fault)
        if series is None or underlying is None:
            shown = " ".join(filter(None, (values[name] for name in _NAMING)))
            raise self.bad({"series": shown}, "series", "is not an option. Give its class, expiry, strike and right")
        if series.expiry < day:
            raise self.bad(values, field, f"expired before the print's day, {day}. Mend one or the other")
        return underlying if series.root.startswith(underlying) else series.root, series

    def _quote(self, values: Values) -> tuple[Decimal, Decimal]:
        if values["market"] not in NO_VALUE and not (values["bid"] and values["ask"]):
            if not (found := MARKET.fullmatch(values["market"])):
                raise self.bad(values, "market", "is not a bid and an ask, such as 1.20x1.25")
            bid, ask = filter(None, found.groups())
            values = values | {"bid": bid, "ask": ask}
        return self._side(values, "bid"), self._side(values, "ask")

    def _side(self, values: Values, field: str) -> Decimal:
        if values[field] in NO_VALUE:
            return _ZERO
        return self.parsed(values, field, lambda text: self._read_price(without_size(text)))

    @cached_property
    def _day_assumed(self) -> date | None:
        """For a tape of times alone: the latest trading day on which all of its series were alive."""
        if self.is_dated:
            return None
        named = (self._instrument(self.values(cells)).series for _, cells in self.table.rows)
        last = min(self._today, min((series.expiry for series in named if series), default=self._today))
        return trading_days_before(last + timedelta(days=1), 1)

    def prints(self) -> list[Print]:
        """Once every row has been taken."""
        for note in filter(None, (*self._times.notes, *self._days.notes, *(each.note for each in self._numbers))):
            self.notes.add(note)
        taken = self._taken[None]
        cancelled = {
            each.row for each in taken_back(taken, self._taken[Cancelling.CANCELLED], self._taken[Cancelling.CANCELS])
        }
        prints = []
        for each in taken:
            if each.row in cancelled:
                self.notes.leave_out(*_CANCELLED, each.row)
            elif not (each.bid or each.ask):
                self.notes.leave_out("unquoted", "prints with neither a bid nor an ask", each.row)
            elif each.ask and each.bid > each.ask:
                self.notes.leave_out("crossed", "prints whose bid is above their ask", each.row)
            elif why_closed(each.day):
                self.notes.leave_out("closed", "prints dated on a weekend or a holiday", each.row)
            else:
                prints.append(each)
        return sorted(prints, key=Print.place)


_NAMING = ("class", "series", "description", "expiry", "strike", "right")
