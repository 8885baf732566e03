"""The Position page: what I or my firm bought and sold, by class and by series."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from terminal.floor.fields import TRADERS
from terminal.ui.kit.date_range import DateRange
from terminal.ui.kit.fields import Choice, Text
from terminal.ui.kit.keys import bind_keys
from terminal.ui.kit.speech import set_tip
from terminal.ui.kit.table_view import Table
from terminal.ui.kit.watch import Watch, refresh_while_visible
from terminal.ui.kit.widgets import Button, Card, Label, Line, Look, Split, column, row
from terminal.ui.orders.fields import LONGEST_SEARCH
from terminal.ui.position.tables import CLASS_COLUMNS, PREMIUM_TIP, SeriesTable, signed
from terminal.ui.shell import Shell
from terminal.views import queries as q

LEAST_REFRESH_S = 0.3
Whose = tuple[str | None, str | None]
"""A member, or else a firm."""


def whose_options(board: q.Board) -> dict[Whose, str]:
    """A member is offered their own firm. The operator is offered everyone."""
    user = board.user
    traders = [each for each in board.members.values() if each.role in TRADERS and board.scope.covers(None, each.firm)]
    own = {(user.id, None): f"Me, {user.id}", (None, user.firm): f"My firm, {user.firm}"} if user else {}
    members = {(each.id, None): f"{each.id} · {each.firm}" for each in traders}
    firms = {(None, firm): f"The firm {firm}" for firm in sorted({each.firm for each in traders})}
    options: dict[Whose, str] = {}
    for some in (own, members, firms):
        options |= {whose: text for whose, text in some.items() if whose not in options}
    return options


class PositionPage(QWidget):
    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._shell, self._client = shell, shell.client
        client = shell.client
        self._whose, self._days = Choice("whose", "Whose position", whose_options(client.board)), DateRange(client)
        self._figures = {name: Label(scale=1.25, bold=True) for name in ("Net", "Bought", "Sold", "Premium")}
        self._note, self._count = Line(look="muted"), Line(look="muted")
        self._classes = Table("Position by class", CLASS_COLUMNS, lambda holding: holding.option_class)
        self._series, self._words = SeriesTable(), Text("words", "Find a series", hint="Find: dec 50 c")
        self._words.edit.setMaxLength(LONGEST_SEARCH)
        self._words.edit.setClearButtonEnabled(True)
        self._every = Button("Every class  Esc", self._classes.clearSelection)
        self._lay_out()
        self.setFocusProxy(self._classes)
        bind_keys(self, {"Esc": self._classes.clearSelection, "Ctrl+F": self._words.edit.setFocus})
        self._symbol: str | None = None
        following = (self._series.wanted_changed, self._series.order_changed, self._words.changed)
        self._watch = Watch(self, client, self._query, self._show, *following, least_s=LEAST_REFRESH_S)
        self._classes.picked.connect(self._follow_class)
        self._classes.opened.connect(lambda: self._series.setFocus(Qt.FocusReason.ShortcutFocusReason))
        for signal in (self._whose.changed, self._days.changed):
            signal.connect(self._start_afresh)
        client.user_changed.connect(self._forget_member)
        refresh_while_visible(self, self._follow_board, client.board_changed, client.link_changed)

    def _lay_out(self) -> None:
        figures = row(gap=18)
        for name, label in self._figures.items():
            label.setAccessibleName(name)
            figures.addLayout(row(Label(name, "muted"), label, gap=6))
        set_tip(self._figures["Premium"], PREMIUM_TIP)
        self._note.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        by_class = Card("Position").fill(
            row(figures, (self._note, 1), gap=18),
            (self._classes, 1),
            beside_title=(self._whose.box, self._days, None),
        )
        self._words.edit.setMaximumWidth(30 * self.fontMetrics().horizontalAdvance("0"))
        by_series = Card("By series").fill(
            (self._series, 1), beside_title=(self._words.edit, (self._count, 1), self._every)
        )
        self.setLayout(column(Split("position", (by_class, 42), (by_series, 58), stacked=True)))

    def _wanted(self) -> q.Filter:
        return q.Filter(*self._days.dates(), None, *self._whose.value())

    def _query(self) -> q.GetPosition | None:
        if not self._whose.box.count():
            return None
        words = self._words.edit.text()
        return q.GetPosition(self._wanted(), self._symbol, words, *self._series.order, *self._series.wanted)

    def _follow_class(self) -> None:
        chosen = self._classes.current()
        if self._symbol != (symbol := chosen.option_class if chosen else None):
            self._symbol = symbol
            self._series.scrollToTop()
            self._watch.refresh()

    def _follow_board(self) -> None:
        self._whose.offer(whose_options(self._client.board))
        self._describe(self._watch.answer)

    def _forget_member(self) -> None:
        self._words.reset()
        self._whose.offer(whose_options(self._client.board))
        self._whose.reset()

    def _start_afresh(self) -> None:
        """No figure stays under a heading that it does not belong to, even while the desk is cut off."""
        self._watch.answer = None
        self._show(None)
        self._watch.refresh()

    def _show(self, answer: q.AddedUp | None) -> None:
        holdings = answer.holdings if answer else None
        total = holdings.total if holdings else None
        self._series.set_page(holdings.series if holdings else None)
        self._classes.set_rows(holdings.classes if holdings else ())
        self._figures["Net"].say(signed(total.net) if total else "", _look(total))
        self._figures["Bought"].setText(f"{total.bought:,}" if total else "")
        self._figures["Sold"].setText(f"{total.sold:,}" if total else "")
        self._figures["Premium"].setText(_premium_text(total) if total else "")
        self._describe(answer)
        if answer and not holdings:
            self._watch.refresh()

    def _describe(self, answer: q.AddedUp | None) -> None:
        holdings, is_connected = answer.holdings if answer else None, self._client.link.connected
        if holdings:
            empty = "Nothing bought or sold on these days. Fills and crowd trades appear here as they are made."
        elif not self._whose.box.count():
            empty = "No specialist or market maker is on the floor yet."
        elif is_connected:
            empty = f"Adding up… {answer.percent}%" if answer else "Adding up…"
        else:
            empty = "This desk is cut off, and the host adds the position up."
        self._classes.say_when_empty(empty)
        self._series.say_when_empty("No series matches." if holdings and holdings.classes else "")
        if holdings and not is_connected:
            self._note.say("As it stood when the desk was cut off.", "warn")
        else:
            self._note.say(" ".join(holdings.total.caveats) if holdings else "", "muted")
        where = f"in {self._symbol}" if self._symbol else "in every class"
        self._count.setText(f"{holdings.series.total:,} series {where}" if holdings else "")
        self._every.setVisible(self._symbol is not None)


def _look(total: q.Holding | None) -> Look:
    return "" if total is None or not total.net else "buy" if total.net > 0 else "sell"


def _premium_text(total: q.Holding) -> str:
    way = " received" if total.premium > 0 else " paid" if total.premium < 0 else ""
    return f"${abs(total.premium):,}{way}"


def install(shell: Shell) -> None:
    shell.add_page("Position", PositionPage(shell), "Ctrl+Shift+P", roles=TRADERS)
