"""The log of what was decided, and of what members were told. It can be searched, and never edited."""

from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import Qt

from terminal.desk import logs
from terminal.desk.scope import Scope
from terminal.desk.sentences import counted, describe_notice
from terminal.floor import events as e
from terminal.journal.records import Records
from terminal.ui.kit.fields import Choice, Text
from terminal.ui.kit.refreshing import refresh_while_visible
from terminal.ui.kit.table_view import Table
from terminal.ui.kit.tables import Column
from terminal.ui.kit.widgets import Button, Card, Label, Line
from terminal.ui.shell import Shell

MOST_SHOWN = 5000


class Item(NamedTuple):
    number: int
    at: str
    option_class: str | None
    what: str
    by: str = ""
    approved_by: str = ""
    reason: str = ""
    takes_effect: str = ""


def search(records: Records, scope: Scope, symbol: str | None, words: Sequence[str]) -> list[Item]:
    """Newest first, those that hold every word."""
    items = [
        Item(
            number,
            each.event.at,
            each.option_class,
            each.summary,
            each.event.by or "",
            ", ".join(each.approved_by),
            each.event.reason or "",
            "Next open" if each.event.takes_effect == "next_open" else "At once",
        )
        for number, each in enumerate(logs.decisions(records, scope, logs.Filter(option_class=symbol)))
    ]
    items += [
        Item(-number, notice.at, notice.option_class, f"Notice: {describe_notice(notice)}")
        for number, notice in enumerate(logs.notices(records, MOST_SHOWN), 1)
        if symbol in (None, notice.option_class)
    ]
    found = (item for item in items if all(word in " ".join(map(str, item[1:])).casefold() for word in words))
    return sorted(found, key=lambda item: (item.at, item.number), reverse=True)[:MOST_SHOWN]


class DecisionLog(Card):
    def __init__(self, shell: Shell) -> None:
        super().__init__("Log of decisions")
        self._client = client = shell.client
        columns: list[Column[Item]] = [
            Column("When", lambda item: item.at, 15, text=self._when, tone=lambda item: "muted"),
            Column("What", lambda item: item.what, 48, stretch=True),
            Column("By", lambda item: item.by, 6),
            Column("Approved by", lambda item: item.approved_by, 11),
            Column("Why", lambda item: item.reason, 30, stretch=True, tone=lambda item: "muted"),
            Column("Takes effect", lambda item: item.takes_effect, 10, tone=lambda item: "muted"),
        ]
        self._table = Table("Log of decisions", columns, lambda item: item[1:], "Nothing matches.")
        self._words = Text("words", "Search the log", hint="Search")
        self._classes = Choice("classes", "Decisions of class", {True: "All classes", False: "This class"})
        self._count, self._whole = Line(look="muted"), Label(wrap=True)
        self._whole.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        export = Button(
            "Export…", lambda: shell.export_requested.emit("decisions", logs.Filter(None, None, self._symbol()))
        )
        controls = ((self._count, 1), (self._words.edit, 1), self._classes.box, export)
        self.fill((self._table, 1), self._whole, beside_title=controls)
        for field in (self._words, self._classes):
            field.changed.connect(self._refresh)
        self._table.picked.connect(self._show_whole)
        client.stored.connect(self._noticed)
        client.user_changed.connect(lambda: self._table.set_rows([]))
        refresh_while_visible(self, self._refresh, client.class_chosen, client.user_changed)

    def _when(self, item: Item) -> str:
        return f"{self._client.local(item.at):%Y-%m-%d %H:%M}"

    def _symbol(self) -> str | None:
        return None if self._classes.value() else self._client.symbol

    def _noticed(self, events: Sequence[e.Event]) -> None:
        if self.isVisible() and any(isinstance(event, e.Decision | e.Notice) for event in events):
            self._refresh()

    def _refresh(self) -> None:
        desk, scope, symbol = self._client.desk, self._client.board.scope, self._symbol()
        words = self._words.edit.text().casefold().split()

        def read() -> list[Item]:
            with desk.records() as records:
                return search(records, scope, symbol, words)

        self._client.ask(self, read, self._show, key="log")

    def _show(self, items: list[Item]) -> None:
        self._table.set_rows(items)
        self._count.setText(counted(len(items), "item") if len(items) < MOST_SHOWN else f"The newest {MOST_SHOWN:,}")

    def _show_whole(self) -> None:
        item = self._table.current()
        self._whole.setText(f"{item.what}\n{item.reason}".strip() if item else "")
