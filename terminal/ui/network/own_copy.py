"""What a networked desk keeps, and the firm's entitlements from that copy, for when the desk is cut off."""

from datetime import timedelta
from fractions import Fraction

from terminal.ui.kit.table_view import Table
from terminal.ui.kit.tables import Column
from terminal.ui.kit.watch import Watch
from terminal.ui.kit.widgets import Card, Label
from terminal.ui.kit.words import short_day
from terminal.ui.shell import Shell
from terminal.views import queries as q

SHOWN = timedelta(days=35)
ABOUT = (
    "This desk keeps your firm's recent fills, trades and entitlements, so that they stay readable while it is cut "
    "off. The fills are on the Wheel page, and the trades on the Trades page. The copy is deleted when another firm "
    "logs in here."
)


def _due(row: q.HolderDay) -> Fraction:
    return Fraction(row.due)


def _over(row: q.HolderDay) -> Fraction:
    return row.received - _due(row)


_COLUMNS: list[Column[q.HolderDay]] = [
    Column("Day", lambda row: row.day, 9, text=lambda row: short_day(row.day)),
    Column("Class", lambda row: row.option_class, 8),
    Column("Holder", lambda row: row.holder, 14, stretch=True),
    Column("Due", _due, 10, True, text=lambda row: f"{float(_due(row)):,.1f}"),
    Column("Got", lambda row: row.received, 10, True),
    Column("Gap", _over, 14, True, text=lambda row: f"{float(_over(row)):+,.1f}"),
]


class OwnCopy(Card):
    def __init__(self, shell: Shell) -> None:
        super().__init__("This desk's own copy")
        client = shell.client
        table = Table("Own copy", _COLUMNS, lambda row: row[:3], "None yet. Each close adds the day's.")
        self.fill(Label(ABOUT, "muted", wrap=True), (table, 1))

        def query() -> q.ListEntitlements:
            return q.ListEntitlements((client.board.day or client.board.today) - SHOWN)

        Watch(self, client, query, lambda rows: table.set_rows(list(reversed(rows or []))), client.board_changed)
