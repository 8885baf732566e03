"""The Search page, where one choice says what to look through."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QStackedWidget

from terminal.ui.kit.fields import Choice
from terminal.ui.kit.widgets import Card
from terminal.ui.search.log import DecisionLog
from terminal.ui.search.record import RecordSearch
from terminal.ui.search.today import TodaysOrders
from terminal.ui.shell import Shell

TITLE = "Search"
_KINDS = {
    None: "Everything",
    "fill": "Fills",
    "order": "Orders",
    "trade": "Trades",
    "today": "Today's orders",
    "log": "Log of decisions",
}


class SearchPage(QStackedWidget):
    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._kind = Choice("kind", "What to find", _KINDS, tip="Shift+F9: today's orders. Ctrl+6: the log.")
        record = RecordSearch(shell, self._kind)
        self._cards: dict[str | None, Card] = {None: record, "today": TodaysOrders(shell), "log": DecisionLog(shell)}
        for card in self._cards.values():
            self.addWidget(card)
        self._kind.changed.connect(self._follow_kind)
        shell.closing.connect(record.abandon)
        self._follow_kind()

    def look_through(self, kind: str | None) -> None:
        if kind is not None or self.currentWidget() is not self._cards[None]:
            self._kind.choose(kind)
        self.setFocus(Qt.FocusReason.ShortcutFocusReason)

    def _follow_kind(self) -> None:
        card, had_focus = self._cards.get(self._kind.value(), self._cards[None]), self._kind.box.hasFocus()
        if not card.isAncestorOf(self._kind.box):
            card.head_with(self._kind.box)
            self.setCurrentWidget(card)
            self.setFocusProxy(card)
            if had_focus:
                self._kind.box.setFocus()


def install(shell: Shell) -> None:
    page = SearchPage(shell)
    shell.add_page(TITLE, page, "Ctrl+Shift+F", partial(page.look_through, None))
    shell.add_destination("Today", TITLE, "Shift+F9", partial(page.look_through, "today"), text="Today's orders")
    shell.add_destination("Log", TITLE, "Ctrl+6", partial(page.look_through, "log"), "Go", "&Log of decisions")
