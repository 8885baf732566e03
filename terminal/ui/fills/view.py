"""The table of fills and its columns."""

from PySide6.QtCore import Signal
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QAbstractItemView

from terminal.desk.sentences import BASES, taker
from terminal.floor.history import FillRecord
from terminal.ui.fills.model import FillModel
from terminal.ui.kit.client import DeskClient
from terminal.ui.kit.table_view import TableView, copy_rows
from terminal.ui.kit.tables import Column
from terminal.ui.kit.theme import Tone
from terminal.ui.kit.words import series_text, short_day

MOST_COPIED = 10_000


def _source(record: FillRecord) -> str:
    fill = record.fill
    if record.bust_reason is not None:
        return f"BUSTED: {record.bust_reason}"
    if fill.basis == "units":
        return f"rev {fill.revolution:,} turn {fill.turn} · {fill.units}/{fill.wheel} units"
    why = BASES.get(fill.basis, fill.basis)
    return f"rev {fill.revolution:,} turn {fill.turn} · {why}" if fill.turn else why


def _columns(client: DeskClient) -> list[Column[FillRecord]]:
    def time(record: FillRecord) -> str:
        day = "" if record.fill.day == client.board.day else f"{short_day(record.fill.day)} "
        return f"{day}{client.local(record.fill.at):%H:%M:%S}"

    def tone(record: FillRecord) -> Tone | None:
        is_mine = client.user is not None and record.fill.member == client.user
        return "faint" if record.bust_reason is not None else "accent" if is_mine else None

    return [
        Column("Time", time, 14, tone=lambda record: "muted"),
        Column("Series", lambda record: series_text(record.fill.series), 20, tone=tone),
        Column("Side", lambda record: record.fill.side.capitalize(), 4, tone=tone, tip="The order's side"),
        Column("Contracts", lambda record: record.fill.contracts, 8, True, tone=tone),
        Column("Price", lambda record: record.fill.price, 6, True, tone=tone),
        Column("Member", lambda record: taker(record.fill), 9, tone=tone, tip="Who took the other side"),
        Column("Firm", lambda record: record.fill.firm, 10, stretch=True, tone=tone),
        Column("Order", lambda record: record.fill.order, 12, stretch=True, tone=lambda record: "muted"),
        Column("Turn", _source, 26, stretch=True, tone=lambda record: "bad" if record.bust_reason else "muted"),
        Column("No.", lambda record: record.fill.id, 8, True, tone=lambda record: "muted"),
    ]


class FillView(TableView):
    pointed_at = Signal()
    copied = Signal(int, int)  # How many rows, of how many selected.

    def __init__(self, client: DeskClient) -> None:
        super().__init__("Fills")
        self._client = client
        self.fills = FillModel(client, _columns(client), self)
        self.show_model(self.fills)
        self.setSelectionMode(QAbstractItemView.SelectionMode.ContiguousSelection)
        self.horizontalHeader().setSectionsClickable(False)
        self.setMouseTracking(True)

    def current(self) -> FillRecord | None:
        selected = self.selected_rows()
        return self.fills.record_at(selected[0][0]) if selected else None

    def copy(self) -> None:
        """The selected rows or, with none, the newest. Those out of sight have first to be read."""
        rows = next(iter(self.selected_rows()), range(self.fills.rowCount()))
        ids, model = [self.fills.id_at(row) for row in rows[:MOST_COPIED]], self.fills

        def read() -> list[list[str]]:
            return [[column.cell(record).text for column in model.columns] for record in reversed(model.read(ids))]

        def done(lines: list[list[str]]) -> None:
            copy_rows(lines)
            self.copied.emit(len(lines), len(rows))

        self._client.run(self, read, done)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self.pointed_at.emit()
        super().mouseMoveEvent(event)
