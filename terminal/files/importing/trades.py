"""Rows into `trade` commands."""

import re
import sys
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from datetime import date, timedelta
from functools import lru_cache, partial
from typing import Any

from terminal.desk.desk import Viewpoint
from terminal.files.importing.choices import Choices, Progress
from terminal.files.importing.continued_rows import ContinuedRows
from terminal.files.importing.counting import ReadTrade, Role, counted_once
from terminal.files.importing.cross_checks import ORDER_ID
from terminal.files.importing.dates import looks_like_date
from terminal.files.importing.footers import has_total_label
from terminal.files.importing.grid import Row, cell_at
from terminal.files.importing.instruments import Instrument, Instruments, class_of, classes_by_root
from terminal.files.importing.layouts import TRADES, heading_key
from terminal.files.importing.numbers import MARKS, NumberColumn, PriceColumn, looks_like_number, marks_shown, size_of
from terminal.files.importing.repeats import Repeats
from terminal.files.importing.report import Notes
from terminal.files.importing.row_kinds import Kind, RowKinds
from terminal.files.importing.rows import RowReader, Values, Verdict, whole_contracts
from terminal.files.importing.symbols import looks_like_option
from terminal.files.importing.table import FileTable
from terminal.files.importing.words import KINDS, NO_SIDE, NO_VALUE, SIDES, YES_OR_NO, Names
from terminal.floor.commands import Trade
from terminal.floor.parsing import parse_fields
from terminal.floor.refusal import Refusal, quoted
from terminal.views.queries import GetBoard

_ROLES: dict[Kind | None, Role] = {None: "execution", Kind.ORDERS: "order", Kind.CANCELLATIONS: "cancellation"}
_CORRECTION = re.compile(r"(?:\w+ ){0,4}(?:trade)?correct(?:ed|ion)?\b")
_LOGINS = ("trader", "traderid", "participant")
_ACCOUNTS = "accountnumber accountno accountid clientaccountid acctno acctid account acct accountname".split()  # noqa: SIM905
_ACCOUNT_IN_TITLE = re.compile(r"\baccount(?: number| no| id| statement for)?\W+([a-z]*\d{3,}\w*)(?![/.-]?\d)", re.I)
_POSTED_WITHIN = timedelta(days=7)


class TradeReader(RowReader):
    layout, anchor = TRADES, "date"

    def __init__(
        self, desk: Viewpoint, table: FileTable, columns: Mapping[str, int], choices: Choices, notes: Notes
    ) -> None:
        super().__init__(table, columns, choices, notes)
        self._desk, keys = desk, list(map(heading_key, table.headings))
        if {"revolution", "basis", "order"} <= set(keys):
            raise Refusal("not_trades", "This is an export of fills, which do not count as trades. Export trades.")
        board = desk.ask(GetBoard())
        if "practicefloor" in keys and not board.is_practice:
            raise Refusal("live_floor", "These trades were exported from a practice floor, and this floor is live.")
        members, classes, time_zone = list(board.members), classes_by_root(board), board.time_zone
        self._time_zone = time_zone
        self._members, self._classes = Names(members), classes
        unpadded = Counter(id.lstrip("0") for id in members if id.isdigit())
        self._badges = {id.lstrip("0"): id for id in members if id.isdigit() and unpadded[id.lstrip("0")] == 1}
        self._instruments = Instruments(self, time_zone)
        self._kinds = RowKinds(self, self._instruments)
        self._drop_login_column()
        self._accounts = [keys.index(key) for key in _ACCOUNTS if key in keys][:1]
        self._account_above = _account_above(table.above)
        self._continued = ContinuedRows(self, self._accounts)
        self._order_ids = self.positions_like(ORDER_ID)
        posted = self.positions("date transactiondate activitydate rundate")
        self._posted = [at for at in posted if at != self.columns.get("date") and "date" not in choices.columns]
        self._original_ids = self.positions("origtradeid originaltradeid execrefid")
        self._dates = self.date_column("date", time_zone)
        self._read_date = lru_cache(maxsize=4096)(self._dates.read)
        mark = MARKS.get(choices.decimal_mark or "")
        in_sizes, in_prices = marks_shown(self.column("contracts"), whole=True), marks_shown(self.column("price"))
        self._sizes = NumberColumn(mark, in_sizes, in_prices, table.separator)
        self._prices = PriceColumn(NumberColumn(mark, in_prices, in_sizes, table.separator), keys, notes)
        self._read_size = lru_cache(maxsize=4096)(partial(whole_contracts, self._sizes))
        self._days: dict[date, date] = {}  # One object for each day, and not one for each row.
        self._is_signed = False
        self._trades: list[ReadTrade] = []

    def _drop_login_column(self) -> None:
        """A broker's Trader column holds logins, which must not overrule the member that the user gave."""
        heading = self.heading("member")
        if heading_key(heading) not in _LOGINS or "member" in self.choices.columns:
            return
        if self.choices.defaults.get("member") and (
            self._kinds.is_interactive_brokers or not any(map(self._known_member, set(self.column("member"))))
        ):
            del self.columns["member"]
            self.notes.add(f"{quoted(heading)} was taken for a login, not a badge")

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

    def take(self, row: int, cells: list[str]) -> bool:
        cells = self._continued.completed(row, cells)
        values = self.with_defaults(self.values(cells))
        instrument = self._instruments.of(values)
        if (
            self._posted
            and values["date"] in NO_VALUE
            and not (instrument.series and values["contracts"] and values["price"])
        ):
            values["date"] = cell_at(cells, self._posted[0])  # What was no trade has only the day of its posting.
        kind = self._kinds.stated(cells, values, instrument)
        if kind and not self.is_anchored(values) and _is_total_or_header(cells):
            kind = None  # It fails for want of a date, and is then known for what it is.
        role = _ROLES.get(kind)
        if kind is Kind.CANCELLED and (self._kinds.is_interactive_brokers or _is_reversal(values)):
            role = "marked"
        if role:
            self.require_no_spill(cells, ("contracts", "price"))
            # To pass over a cancellation for want of a size or a price would leave its trade counted.
            cancels_option = role == "cancellation" and instrument.series
            if not cancels_option and (inferred := self._kinds.inferred(cells, values, instrument)):
                kind, role = inferred, None
        if role is None or (role == "cancellation" and not self._could_cancel(values, instrument)):
            assert kind is not None
            self.notes.leave_out(kind.name.lower(), kind.value, row)
            return False
        if role == "execution" and self._kinds.any_action(cells, _CORRECTION.match):
            role = "correction"
        if (filled := self._kinds.part_filled(cells, values)) and filled != size_of(values["contracts"]):
            self.notes.add("Of an order that was partly filled, its size less what was left was taken", row)
            values["contracts"] = f"{'-' * values['contracts'].startswith('-')}{filled:f}"
        self._trades.append(self._read(row, cells, values, instrument, role))
        return True

    def days(self) -> Iterable[tuple[int, date, date | None]]:
        return ((each.row, each.day, each.series.expiry if each.series else None) for each in self._trades)

    def could_take(self, cells: list[str]) -> bool:
        return self._kinds.could_be_option(cells)

    def _could_cancel(self, values: Values, instrument: Instrument) -> bool:
        is_trade = instrument.series is not None or looks_like_number(values["contracts"])
        return is_trade and class_of(instrument, self._classes) is not None

    def _read(self, row: int, cells: list[str], values: Values, instrument: Instrument, role: Role) -> ReadTrade:
        day, clock = self._moment(row, cells, values)
        option_class, member = self._class(row, values, instrument), self._member(row, values)
        size = self.parsed(values, "contracts", self._read_size)
        fields: dict[str, Any] = {"member": member, "contracts": abs(size), "date": self._days.setdefault(day, day)}
        fields["side"] = self._side(cells, values, size, role)
        if values["kind"] and role != "cancellation":
            fields["kind"] = self.parsed(values, "kind", KINDS.read)
        if values["in_person"]:
            fields["in_person"] = self.parsed(values, "in_person", YES_OR_NO.read)
        if values["price"] not in NO_VALUE:
            fields["price"] = self.parsed(values, "price", partial(self._prices.read, row, cells, abs(size)))
        if (id := values["id"]) and not (id.isalnum() and len(id) < 100):
            parse_fields({"do": "trade", "id": id, "class": option_class, "member": member, "contracts": 1})
        fields["series"] = self._kept_series(row, instrument, option_class, day)
        self._is_signed = self._is_signed or size < 0 or values["contracts"].startswith("+")
        return ReadTrade(
            row,
            Trade(id=id, option_class=option_class, **fields),
            sys.intern(clock),
            instrument.series,
            size < 0,
            role,
            _reference(cells, self._order_ids),
            _reference(cells, self._original_ids),
            sys.intern(_reference(cells, self._accounts) or self._account_above),
        )

    def _moment(self, row: int, cells: list[str], values: Values) -> tuple[date, str]:
        time_text = "" if values["time"] in NO_VALUE else values["time"]
        day, clock = self.parsed(values, "date", lambda text: self._read_date(text, time_text))
        for text in self._kinds.dates_as_of(cells):
            with suppress(ValueError):
                if day - _POSTED_WITHIN <= (traded := self._read_date(text)[0]) < day:
                    self.notes.add("A trade that was posted as of an earlier day was given that day", row)
                    return traded, ""
        return day, clock

    def _class(self, row: int, values: Values, instrument: Instrument) -> str:
        underlying, series, field, fault = instrument
        if fault:
            raise self.bad(values, *fault, "wrong_class" if "not of class" in fault[1] else "bad_field")
        if underlying is None:
            raise self.missing("class")
        if option_class := class_of(instrument, self._classes):
            if series is None and values["expiry"] and values["strike"] and values["right"]:
                self.notes.add("The expiry, strike and call or put name no series, so only the class was kept", row)
            elif series is None and self._kinds.may_have_shares:
                self.notes.add(
                    "Rows with a class and no series were taken as contracts, as the file says they are", row
                )
            return sys.intern(option_class)
        if series and not series.root.startswith(underlying):
            raise self.bad(values, field, f"is not of class {underlying}. Mend one or the other", "wrong_class")
        named_in = "class" if values["class"] not in NO_VALUE else field
        cause = "is not listed" if series is None else f"is of {underlying}, which is not listed"
        raise self.bad(values, named_in, f"{cause}. Check it, or list the class first", "unknown_class")

    def _kept_series(self, row: int, instrument: Instrument, option_class: str, day: date) -> str | None:
        if (series := instrument.series) is None:
            return None
        if series.expiry < day:
            self.notes.add("The series expired before the trade's date, so only its class was kept", row)
        elif series.root not in self._classes:
            self.notes.add(f"Root {series.root} was taken for class {option_class}, and only the class was kept", row)
        else:
            return series.symbol
        return None

    def _known_member(self, text: str) -> str | None:
        return self._members.find(text) or self._badges.get(text)

    def _member(self, row: int, values: Values) -> str:
        if not (member := self.parsed(values, "member", self._known_member)):
            cause = "is not on the floor. Check the id, or add the member first"
            raise self.bad(values, "member", cause, "unknown_member")
        if member.isdigit() and member != values["member"]:
            self.notes.add("A badge had lost its leading zeros", row)
        return sys.intern(member)

    def _side(self, cells: list[str], values: Values, size: int, role: Role) -> str | None:
        if role == "cancellation":  # The side of the trade that it undoes, whose sign it reverses.
            return self._kinds.side_cancelled(cells) or ("buy" if size < 0 else None)
        if values["side"] in NO_SIDE:
            return "sell" if size < 0 else None
        if self._kinds.is_market_data and values["side"] == "A":  # The aggressor came from the ask side.
            return "sell"
        side = self.parsed(values, "side", SIDES.read)
        if size < 0 and side == "buy" and role != "marked":
            raise self.bad(values, "contracts", "is a sell, but the side is buy. Mend one or the other")
        return side

    def verdicts(self, progress: Progress) -> Iterator[Verdict]:
        for note in filter(None, (*self._dates.notes, self._sizes.note, self._prices.column.note)):
            self.notes.add(note)
        trades, self._trades = self._trades, []
        if self._is_signed and "side" not in self.columns:
            self.notes.add("Negative quantities were read as sells, and the others as buys")
            for each in trades:
                each.trade.side = each.trade.side or ("sell" if each.role == "cancellation" else "buy")
        repeats = Repeats(self._desk, self._time_zone, self._kinds.is_floors_own, self.notes, progress)
        return counted_once(trades, repeats.sift, self.notes)


def _account_above(rows: list[Row]) -> str:
    """The account that a title names, as in "Transactions for account ...123"."""
    return next((found[1] for _, cells in rows if (found := _ACCOUNT_IN_TITLE.search(" ".join(cells)))), "")


def _is_reversal(values: Values) -> bool:
    """A buy of less than nothing undoes a trade that has a row of its own."""
    return values["contracts"].startswith("-") and SIDES.meaning(values["side"]) == "buy"


def _is_total_or_header(cells: list[str]) -> bool:
    return has_total_label(cells) or not any(map(looks_like_number, cells))


def _reference(cells: list[str], positions: list[int]) -> str:
    text = cell_at(cells, positions[0]) if positions else ""
    return "" if text in NO_VALUE or text == "0" else text
