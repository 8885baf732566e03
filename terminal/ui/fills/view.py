"""The table of fills."""

from collections.abc import Callable, Iterable

from PySide6.QtCore import Signal
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QAbstractItemView

from terminal.floor.wording import BASES, counted, way_of
from terminal.ui.fills.deals import MemberSide, party, price_text
from terminal.ui.fills.model import FillModel, Row
from terminal.ui.kit.client import DeskClient
from terminal.ui.kit.table_view import TableView, copy_rows
from terminal.ui.kit.tables import Column, SortOrder, next_order
from terminal.ui.kit.theme import Tone
from terminal.ui.kit.words import short_day, side_text
from terminal.ui.orders.words import series_in
from terminal.views.queries import Filter

MOST_COPIED = 10_000
_WAY_TIP = "Wheel, book or crowd. The wheel's fills add up to Got. A number is the wheel's part of an order."
NEWEST_FIRST = SortOrder(0, True)
_EVERYTHING = Filter()


class FillView(TableView):
    pointed_at = Signal()
    order_chosen = Signal()
    copied = Signal(int, int)  # How many rows, of how many selected.

    def __init__(self, client: DeskClient) -> None:
        super().__init__("Fills")
        self._client = client
        self._shown_columns = fill_columns(client, self._reader)
        self.fills: FillModel = FillModel(client, self._shown_columns, self)
        self.order: SortOrder | None = None  # None is the live log, newest first.
        self.show_model(self.fills)
        self.show_order(NEWEST_FIRST)
        self.setSelectionMode(QAbstractItemView.SelectionMode.ContiguousSelection)
        self.horizontalHeader().sectionClicked.connect(lambda column: self.sort_by(next_order(self.order, column)))
        self.setMouseTracking(True)

    def sort_by(self, order: SortOrder | None) -> None:
        before, self.order = self.order, None if order == NEWEST_FIRST else order
        self.show_order(self.order or NEWEST_FIRST)
        if self.order != before:
            self.order_chosen.emit()

    def _reader(self) -> str | None:
        return self.fills.search_for.wanted.member or self._client.user

    def leave_unsaid(self, wanted: Filter) -> None:
        """The rows do not repeat the day or the class that they were chosen by."""
        self._shown_columns[:] = fill_columns(self._client, self._reader, wanted)
        self.fit_columns()

    def current(self) -> Row | None:
        selected = self.selected_rows()
        return self.fills.row_at(selected[0][0]) if selected else None

    def copy(self) -> None:
        """The selected rows or, with none, the first. Those out of sight have first to be read."""
        rows = next(iter(self.selected_rows()), range(self.fills.rowCount()))
        ids, model = [self.fills.id_at(row) for row in rows[:MOST_COPIED]], self.fills
        columns = fill_columns(self._client, self._reader)

        def read() -> list[list[str]]:
            return [[column.cell(row).text for column in columns] for row in model.read(ids)]

        def done(lines: list[list[str]]) -> None:
            copy_rows(lines)
            self.copied.emit(len(lines), len(rows))

        self._client.run(self, read, done)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self.pointed_at.emit()
        super().mouseMoveEvent(event)


def _busts(row: Row) -> int:
    return len([record for record in row if record.bust_reason is not None])


def _source(row: Row) -> str:
    if len(row) > 1:
        return counted(len(row), "fill") + (f", {busts:,} BUSTED" if (busts := _busts(row)) else "")
    fill = row[0].fill
    if row[0].bust_reason is not None:
        return f"BUSTED: {row[0].bust_reason}"
    if fill.former_price:
        return f"ADJUSTED from {fill.former_price}"
    if fill.basis == "units":
        return f"rev {fill.revolution:,} turn {fill.turn} · {fill.units}/{fill.wheel} units"
    why = BASES.get(fill.basis, fill.basis)
    return f"rev {fill.revolution:,} turn {fill.turn} · {why}" if fill.turn else why


def _way(row: Row) -> str:
    ways = sorted({way_of(record.fill) for record in row})
    if len(ways) > 1 and "wheel" in ways:
        return f"{sum(record.fill.contracts for record in row if record.fill.turn):,} wheel"
    return ", ".join(ways)


def _listed(names: Iterable[str | None]) -> str:
    return ", ".join(sorted({name for name in names if name}))


def fill_columns(
    client: DeskClient, reader: Callable[[], str | None], wanted: Filter = _EVERYTHING
) -> list[Column[Row]]:
    """`reader` is the member whose side is shown where a fill has one on each."""

    def parties(row: Row) -> list[MemberSide]:
        return [party(record.fill, reader()) for record in row]

    def time(row: Row) -> str:
        fill = row[0].fill
        day = "" if fill.day == client.board.day else f"{short_day(fill.day)} "
        return day + client.local(fill.at).time().isoformat("seconds")

    def series(row: Row) -> str:
        return series_in(wanted.option_class, row[0].fill.series)

    def side(row: Row) -> str:
        if busts := _busts(row):  # Also here, since a narrow log leaves the last columns out.
            return "✕ Busted" if busts == len(row) else f"{side_text(parties(row)[0].side, past=True)} ✕"
        is_adjusted = any(record.fill.former_price for record in row)
        return side_text(parties(row)[0].side, past=True) + " · adj." * is_adjusted

    def side_tone(row: Row) -> Tone:
        return "bad" if _busts(row) else "buy" if party(row[0].fill, reader()).side == "buy" else "sell"

    def tone(row: Row) -> Tone | None:
        return "faint" if _busts(row) == len(row) else None

    def own_tone(row: Row) -> Tone | None:
        is_mine = client.user and any(client.user in (each.fill.member, each.fill.order_member) for each in row)
        return tone(row) or ("good" if is_mine else None)

    def muted(row: Row) -> Tone:
        return "muted"

    return [
        Column("Time", time, 7 if wanted.first else 14, tone=muted),
        Column("Member's side", side, 8, tone=side_tone, tip="What the member did. The order was on the other side."),
        Column("Size", lambda row: sum(each.fill.contracts for each in row), 4, True, tone=tone, tip="Contracts"),
        Column("Way", _way, 6, tone=lambda row: None if any(each.fill.turn for each in row) else "muted", tip=_WAY_TIP),
        Column("Series", series, 16 if wanted.option_class else 21, stretch=True, tone=tone, keeps_end=True),
        Column("Price", lambda row: price_text([each.fill for each in row]), 5, True, tone=tone, tip="~ is an average"),
        Column("Member", lambda row: _listed(each.name for each in parties(row)), 8, stretch=True, tone=own_tone),
        Column("Firm", lambda row: _listed(each.firm for each in parties(row)), 9, stretch=True, tone=tone, spare=2),
        Column("Order", lambda row: row[0].fill.order, 9, stretch=True, tone=muted, spare=1, keeps_end=True),
        Column("Turn", _source, 26, stretch=True, tone=lambda row: "bad" if _busts(row) else "muted", spare=4),
        Column("No.", lambda row: row[0].fill.id, 7, True, text=lambda row: str(row[0].fill.id), tone=muted, spare=3),
    ]
