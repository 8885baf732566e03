"""Pending trades where they are only read: at the close, and as the units that they would earn."""

from PySide6.QtWidgets import QWidget

from terminal.floor.wording import counted
from terminal.ui.kit.client import DeskClient
from terminal.ui.kit.table_view import Table
from terminal.ui.kit.tables import Column
from terminal.ui.kit.theme import Tone
from terminal.ui.kit.watch import Watch
from terminal.ui.kit.widgets import Card, Label, Line
from terminal.ui.kit.words import short_day
from terminal.ui.shell import Shell
from terminal.views import queries as q

ROWS_AT_THE_CLOSE = 6


def trade_columns(client: DeskClient) -> list[Column[q.PendingTrade]]:
    """What every witness may see."""

    def when(trade: q.PendingTrade) -> str:
        entered = client.local(trade.at)
        return f"{short_day(trade.date)} {f'{entered:%H:%M}' if entered.date() == trade.date else 'late'}"

    def date_tone(trade: q.PendingTrade) -> Tone:
        return "muted" if client.local(trade.at).date() == trade.date else "warn"

    late = "The trade's date, and the time at which it was entered. It is late if that was on a later day."
    return [
        Column("When", lambda t: (t.date, t.at), 11, text=when, tone=date_tone, tip=late),
        Column("Class", lambda t: t.option_class, 7),
        Column("Member", lambda t: t.member, 7),
        Column("Firm", lambda t: t.firm, 9, tone=lambda t: "muted", spare=2),
        Column("Contracts", lambda t: t.contracts, 8, True),
        Column("Broker", lambda t: t.broker, 7, tone=lambda t: "accent" if t.broker == client.user else "muted"),
    ]


def still_pending(client: DeskClient, page: q.Page[q.PendingTrade]) -> list[QWidget]:
    """For the dialog that closes the day."""
    if not page.total:
        return []
    table = Table("Still pending", trade_columns(client), lambda trade: trade.id)
    table.set_rows(page.rows)
    table.setFixedHeight((min(page.total, ROWS_AT_THE_CLOSE) + 1) * table.verticalHeader().defaultSectionSize() + 8)
    words = f"Still pending: {counted(page.total, 'trade')}. Each earns nothing until a witness confirms it."
    return [Label(words, "warn", wrap=True), table]


class UnitsAtStake(Card):
    def __init__(self, shell: Shell) -> None:
        super().__init__("Your units in the next period")
        columns: list[Column[q.PendingUnits]] = [
            Column("Class", lambda line: line.option_class, 7),
            Column("Holder", lambda line: line.holder, 10),
            Column("Pending trades", lambda line: line.trades, 8, True),
            Column("Contracts", lambda line: line.contracts, 8, True),
            Column("Units without them", lambda line: line.without, 8, True),
            Column("With them", lambda line: line.with_them, 8, True, tone=lambda line: "accent"),
        ]
        empty = "Your firm has no pending trade in a class where trades earn units."
        table = Table("Units with and without", columns, lambda line: line[:2], empty)
        note = Line("As things stand, with everyone who is assigned signed on.", "muted")
        self.fill((table, 1), beside_title=((note, 1),))
        Watch(self, shell.client, q.ListPendingUnits, lambda lines: table.set_rows(lines or ()), least_s=1)
