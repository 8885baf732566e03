"""The import dialog's tabs: the rows as they will be recorded, the file as it is, and its bad rows."""

from collections.abc import Callable, Sequence
from itertools import islice
from operator import itemgetter
from typing import Any

from PySide6.QtWidgets import QAbstractItemView, QTabWidget

from terminal.files.importing.grid import Row
from terminal.files.importing.layouts import TRADES
from terminal.files.importing.plan import Plan
from terminal.files.importing.report import BadRow
from terminal.floor.refusal import Refusal
from terminal.ui.files.preview import ImportPreview
from terminal.ui.kit.forms import in_plain_words
from terminal.ui.kit.table_view import Table
from terminal.ui.kit.tables import Column

ROWS_SHOWN = 1000
_ROW: Column[Any] = Column("Row", itemgetter(0), 6, numeric=True, text=lambda row: str(row[0]))


def _of_command(title: str, name: str, width: int, *, numeric: bool = False) -> Column[Any]:
    return Column(title, lambda row: getattr(row[1], name), width, numeric)


_TRADES: Sequence[Column[Any]] = (
    _of_command("Date", "date", 10),
    _of_command("Class", "option_class", 6),
    _of_command("Member", "member", 8),
    _of_command("Contracts", "contracts", 9, numeric=True),
    _of_command("Side", "side", 5),
    _of_command("Price", "price", 7, numeric=True),
    _of_command("Series", "series", 20),
    Column("Kind", lambda row: row[1].kind.replace("_", " ") + ", not in person" * (not row[1].in_person), 12),
)
_MEMBERS: Sequence[Column[Any]] = (
    _of_command("Id", "id", 10),
    _of_command("Firm", "firm", 22),
    Column("Role", lambda row: row[1].role.replace("_", " "), 16),
    _of_command("Name", "name", 26),
)


def _cell(at: int) -> Callable[[Row], str]:
    return lambda row: row[1][at] if at < len(row[1]) else ""


class ImportTables(QTabWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Preview")

    def show_nothing(self) -> None:
        while page := self.widget(0):
            self.removeTab(0)
            page.deleteLater()

    def show_preview(self, preview: ImportPreview) -> None:
        was_on_file = self.currentIndex() == 1 and self.isTabEnabled(0)
        self.show_nothing()
        plan, table = preview.plan, preview.table
        new = list(zip(plan.rows[:ROWS_SHOWN], plan.commands, strict=False)) if isinstance(plan, Plan) else []
        self._add("To import", _TRADES if preview.layout is TRADES else _MEMBERS, new, "There is nothing new here.")
        headings = enumerate(table.headings[:100])
        columns = [Column(heading[:60], _cell(at), max(12, min(len(heading), 24))) for at, heading in headings]
        self._add("In the file", columns, list(islice(table.rows, ROWS_SHOWN)), "There are no rows under the header.")
        self._bad = self._add("Bad rows", [Column("Cause", _cause, 40, stretch=True)], [], "Every row can be read.")
        self.setTabEnabled(0, isinstance(plan, Plan))
        self.setTabEnabled(2, isinstance(plan, Plan))
        self.setCurrentIndex(1 if was_on_file or not isinstance(plan, Plan) else 0)
        if isinstance(plan, Plan):
            self.show_bad_rows(plan.report.bad_rows)
            if len(plan.rows) > ROWS_SHOWN:
                self.setTabText(0, f"To import, first {ROWS_SHOWN:,}")
        if len(table.rows) > ROWS_SHOWN:
            self.setTabText(1, f"In the file, first {ROWS_SHOWN:,}")

    def show_bad_rows(self, bad_rows: Sequence[BadRow]) -> None:
        self._bad.set_rows(bad_rows)
        if bad_rows:
            self.setTabText(2, f"Bad rows · {len(bad_rows):,}")
            self.setCurrentIndex(2)

    def _add(self, title: str, columns: Sequence[Column[Any]], rows: Sequence[Any], empty_text: str) -> Table[Any]:
        table: Table[Any] = Table(title, [_ROW, *columns], itemgetter(0), empty_text)
        table.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        table.set_rows(rows)
        self.addTab(table, title)
        return table


def _cause(bad: BadRow) -> str:
    return in_plain_words(Refusal(bad.reason, bad.message))
