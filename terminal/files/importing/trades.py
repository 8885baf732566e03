"""Rows into `trade` commands."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from datetime import date
from functools import lru_cache, partial
from statistics import mode
from typing import Any

from terminal.desk.desk import Viewpoint
from terminal.files.importing.choices import Choices
from terminal.files.importing.dates import DateColumn, looks_like_date
from terminal.files.importing.layouts import TRADES, heading_key, heading_zone
from terminal.files.importing.not_trades import NotTrades
from terminal.files.importing.numbers import MARKS, NumberColumn, looks_like_number, marks_shown
from terminal.files.importing.prices import Prices
from terminal.files.importing.repeats import ReadTrade, sift
from terminal.files.importing.report import Notes
from terminal.files.importing.rows import RowReader, Values, Verdict
from terminal.files.importing.symbols import looks_like_option, read_symbol
from terminal.files.importing.table import Table
from terminal.files.importing.words import KINDS, NO_VALUE, SIDES, YES_OR_NO, Names
from terminal.floor.commands import Trade
from terminal.floor.fields import MAX_CONTRACTS
from terminal.floor.parsing import parse_fields
from terminal.floor.refusal import Refusal
from terminal.rules.series import Series

_ORDER_IN_HEADING = {"dmy": re.compile(r"dd\W?mm\W?yy", re.I), "mdy": re.compile(r"mm\W?dd\W?yy", re.I)}


class TradeReader(RowReader):
    layout, anchor = TRADES, "date"

    def __init__(
        self, desk: Viewpoint, table: Table, columns: Mapping[str, int], choices: Choices, notes: Notes
    ) -> None:
        super().__init__(desk, table, columns, choices, notes)
        keys = list(map(heading_key, table.headings))
        if {"revolution", "basis", "order"} <= set(keys):
            raise Refusal("not_trades", "This is an export of fills, which do not count as trades. Export trades.")
        members, classes, time_zone = desk.inspect(
            lambda floor: (list(floor.state.members), set(floor.state.classes), floor.state.time_zone)
        )
        self._members, self._classes = Names(members), classes
        unpadded = Counter(id.lstrip("0") for id in members if id.isdigit())
        self._badges = {id.lstrip("0"): id for id in members if id.isdigit() and unpadded[id.lstrip("0")] == 1}
        self._not_trades = NotTrades(table.headings, columns["contracts"])
        self._dates = self._date_column(choices, time_zone)
        self._read_date = lru_cache(maxsize=4096)(self._dates.read)
        mark = MARKS.get(choices.decimal_mark or "")
        quantities = set(self.column("contracts"))
        in_sizes, in_prices = marks_shown(quantities, whole=True), marks_shown(self.column("price"))
        self._sizes = NumberColumn(mark, in_sizes, in_prices, table.separator)
        self._prices = Prices(NumberColumn(mark, in_prices, in_sizes, table.separator), keys, notes)
        self._read_size = lru_cache(maxsize=4096)(self._size)
        self._usual_width = mode(len(cells) for _, cells in table.rows) if table.rows else 0
        self._is_signed = False
        self._mixes_symbols = "series" not in columns and any(map(looks_like_option, set(self.column("class"))))
        self._trades: list[ReadTrade] = []

    def _date_column(self, choices: Choices, time_zone: str) -> DateColumn:
        heading = self.heading("date")
        stated = next((order for order, hint in _ORDER_IN_HEADING.items() if hint.search(heading)), None)
        zone = heading_zone(self.heading("time")) or heading_zone(heading)
        cells = [*self.column("date"), choices.defaults.get("date", "")]
        return DateColumn(cells, choices.date_order or stated, time_zone, zone)

    def why_left_out(self, cells: list[str]) -> str | None:
        return self._not_trades.note_for(cells)

    def is_anchored(self, values: Values) -> bool:
        return looks_like_date(values["date"])

    def evidence(self, values: Values) -> int:
        symbols = (values["class"], values["series"])
        return (
            self.is_anchored(values)
            + looks_like_number(values["contracts"])
            + (self._members.find(values["member"]) is not None)
            + any(symbol.upper() in self._classes or looks_like_option(symbol) for symbol in symbols)
        )

    def take(self, row: int, cells: list[str]) -> None:
        if self.table.separator == ",":
            self._require_no_spill(cells)
        values = self.with_defaults(self.values(cells))
        clock = "" if values["time"] in NO_VALUE else values["time"]
        day, minute = self.parsed(values, "date", lambda text: self._read_date(text, clock))
        option_class, series = self._option(row, values)
        member = self._member(row, values)
        size = self.parsed(values, "contracts", self._read_size)
        fields: dict[str, Any] = {"member": member, "contracts": abs(size), "date": day}
        fields["side"] = self._side(values, size)
        if values["kind"]:
            fields["kind"] = self.parsed(values, "kind", KINDS.read)
        if values["in_person"]:
            fields["in_person"] = self.parsed(values, "in_person", YES_OR_NO.read)
        if values["price"] not in NO_VALUE:
            fields["price"] = self.parsed(values, "price", partial(self._prices.read, row, cells, abs(size)))
        if (id := values["id"]) and not (id.isalnum() and len(id) < 100):
            parse_fields({"do": "trade", "id": id, "class": option_class, "member": member, "contracts": 1})
        fields["series"] = self._live_symbol(row, series, day)
        self._is_signed = self._is_signed or size < 0 or values["contracts"].startswith("+")
        self._trades.append(ReadTrade(row, Trade(id=id, option_class=option_class, **fields), minute))

    def _require_no_spill(self, cells: list[str]) -> None:
        """An unquoted 1,200 is two cells, and would pass for one contract."""
        headings, usual = self.table.headings, self._usual_width
        for field in ("contracts", "price"):
            after = self.columns.get(field, len(cells)) + 1
            if after < len(cells) and cells[after].isdigit():
                is_unnamed = after >= len(headings) or not headings[after]
                if is_unnamed or len(cells) > max(usual, len(headings)):
                    message = f"{self.layout.title(field)} runs into the next cell. Put it in quotation marks."
                    raise Refusal("extra_cells", message, field)
        if any(cells[len(headings) :]):
            raise Refusal("extra_cells", "The row has more cells than the header. Quote any that holds a comma.")

    def _option(self, row: int, values: Values) -> tuple[str, Series | None]:
        given = [field for field in ("class", "series") if values[field] not in NO_VALUE] or ["class"]
        symbols = [self.parsed(values, field, read_symbol) for field in given]
        option_class, series = symbols[0][0], symbols[-1][1] or symbols[0][1]
        if symbols[-1][0] != option_class:
            raise self.bad(values, "series", f"is not of class {option_class}. Mend one or the other", "wrong_class")
        if option_class not in self._classes:
            cause = "is not listed" if series is None else f"is of {option_class}, which is not listed"
            raise self.bad(values, given[0], f"{cause}. Check it, or list the class first", "unknown_class")
        if series is None and values["expiry"] and values["strike"] and values["right"]:
            try:
                series = read_symbol(f"{option_class} {values['expiry']} {values['strike']} {values['right']}")[1]
            except ValueError:
                self.notes.add("The expiry, strike and call or put name no series, so only the class was kept", row)
        if series is None and self._mixes_symbols:
            self.notes.add(
                "Rows with a bare symbol, among others with options, were taken as contracts, not shares", row
            )
        return option_class, series

    def _live_symbol(self, row: int, series: Series | None, day: date) -> str | None:
        if series and series.expiry < day:
            self.notes.add("The series expired before the trade's date, so only its class was kept", row)
            return None
        return series.symbol if series else None

    def _member(self, row: int, values: Values) -> str:
        if member := self.parsed(values, "member", self._members.find):
            return member
        if member := self._badges.get(values["member"]):
            self.notes.add("A badge had lost its leading zeros", row)
            return member
        raise self.bad(values, "member", "is not on the floor. Check the id, or add the member first", "unknown_member")

    def _size(self, text: str) -> int:
        size = self._sizes.read(text, whole=True)
        if not 1 <= abs(size) <= MAX_CONTRACTS or size != int(size):
            raise ValueError(f"is not a whole number from 1 to {MAX_CONTRACTS:,}")
        return int(size)

    def _side(self, values: Values, size: int) -> str | None:
        if values["side"] in NO_VALUE:
            return "sell" if size < 0 else None
        side = self.parsed(values, "side", SIDES.read)
        if size < 0 and side == "buy":
            raise self.bad(values, "contracts", "is a sell, but the side is buy. Mend one or the other")
        return side

    def verdicts(self) -> Iterator[Verdict]:
        for note in filter(None, (*self._dates.notes, self._sizes.note, self._prices.column.note)):
            self.notes.add(note)
        if self._is_signed and "side" not in self.columns:
            self.notes.add("Negative quantities were read as sells, and the others as buys")
            for each in self._trades:
                each.trade.side = each.trade.side or "buy"
        with self.desk.records() as records:
            yield from sift(self._trades, records)
