"""The log of fills with its filters and actions."""

from collections.abc import Sequence

from PySide6.QtCore import QTimer

from terminal.floor import events as e
from terminal.floor.fields import TRADERS
from terminal.floor.wording import counted
from terminal.ui.challenges.forms import ChallengeButton
from terminal.ui.fills.deals import deal_text, party, sees_no_trader
from terminal.ui.fills.model import FillSearch
from terminal.ui.fills.view import FillView
from terminal.ui.frame.command_forms import CommandButton
from terminal.ui.kit.fields import Check, Choice
from terminal.ui.kit.forms import Values
from terminal.ui.kit.watch import refresh_while_visible
from terminal.ui.kit.widgets import Button, Card, Line, row
from terminal.ui.shell import Shell
from terminal.views.queries import MOST_SORTED, Filter, GetChallengeOffer
from terminal.views.updates import Update

STEADY_MS = 1200
"""How long the rows keep still after the pointer has moved over them."""
CATCH_UP_MS = 40
"""A lone fill is shown at once, and a stream of them this often."""
_BROKERS_FILLS = "Fills belong to those who take an order. Shift+F9 shows what became of your orders."
_NO_SEARCH = FillSearch(Filter(member=""))


class FillLog(Card):
    def __init__(self, shell: Shell) -> None:
        super().__init__("Fills")
        self._shell, client = shell, shell.client
        self._view = FillView(client)
        self._model, self._searched, self._why_none = self._view.fills, _NO_SEARCH, ""
        self._classes = Choice("classes", "Fills of class", {False: "This class", True: "All classes"})
        self._days = Choice("days", "Fills of days", {False: "Today", True: "All days"})
        self._member, self._mine = Choice("member", "Fills of member", {None: "Everyone"}), Check("mine", "Mine")
        self._by_order = Check("by_order", "By order", tip="One row for the fills that an order got at one time")
        self._by_order.box.setChecked(str(shell.settings.value("fills_by_order")) == "True")
        self._by_order.changed.connect(lambda: shell.settings.setValue("fills_by_order", str(self._by_order.value())))
        self._count = Line(look="muted")
        self._count.setAccessibleName("Number of fills")
        self._pause = Button(
            "Pause", self._paused, tip="F6. Selecting a row, scrolling or sorting also pauses the log."
        )
        self._pause.setCheckable(True)
        self._why = Button("Why?", self._explain, tip="Enter")
        self._challenge = ChallengeButton(shell, self._to_challenge, self._view.picked)
        self._bust = CommandButton(shell, "bust_fill", "Bust…", self._to_bust)
        copy = Button("Copy", self._view.copy, tip="Ctrl+C")
        export = Button("Export…", lambda: shell.export_requested.emit("fills", self._filter()))
        filters = (self._classes, self._days, self._member, self._mine, self._by_order)
        buttons = (self._pause, self._why, self._challenge, self._bust, copy, export)
        self.fill(
            row(*(each.widget for each in filters), None), (self._view, 1), beside_title=((self._count, 1), *buttons)
        )
        self._steady = QTimer(self, singleShot=True, interval=STEADY_MS)
        self._rest, self._is_behind = QTimer(self, singleShot=True, interval=CATCH_UP_MS), False
        self._steady.timeout.connect(self._hold)
        self._rest.timeout.connect(self._catch_up)
        for each in filters:
            each.changed.connect(self._refresh)
        self._view.pointed_at.connect(self._pointed_at)
        self._view.picked.connect(self._picked)
        self._view.opened.connect(self._explain)
        self._view.copied.connect(self._copied)
        self._view.verticalScrollBar().valueChanged.connect(self._picked)
        self._model.counted.connect(self._show_count)
        self._view.order_chosen.connect(self._refresh)
        self._model.modelReset.connect(self._start_at_top)
        self._model.sort_failed.connect(self._not_sorted)
        client.user_changed.connect(self._start_afresh)
        client.stored.connect(self._noticed)
        refresh_while_visible(self, self._refresh, client.board_changed, client.class_chosen)
        refresh_while_visible(self, self._fall_behind)
        client.updated.connect(self._updated)
        shell.compact_changed.connect(lambda compact: copy.setVisible(not compact))
        shell.add_action(None, "Pause or resume the log of fills", self._pause.click, "F6")

    def _filter(self) -> Filter:
        client = self._shell.client
        return Filter(
            first=None if self._days.value() else client.board.day,
            option_class=None if self._classes.value() else client.symbol,
            member=client.user if self._mine.value() else self._member.value(),
        )

    def _refresh(self) -> None:
        board, symbol = self._shell.client.board, self._filter().option_class
        sees_all = board.scope.covers(symbol, None) or (board.scope.classes and symbol is None)
        visible = [m.id for m in board.members.values() if m.role in TRADERS and board.sees_fills_of(m)]
        self._member.offer({None: "Everyone" if sees_all else "My firm"} | {id: id for id in visible})
        self._mine.box.setVisible(board.user is not None and board.user.role in TRADERS)
        self._member.box.setEnabled(not self._mine.value())
        self._why_none = _BROKERS_FILLS if sees_no_trader(board) else "No fills yet for this filter."
        search = FillSearch(self._filter(), self._by_order.value(), self._view.order)
        if search != self._searched and not board.locked and self.isVisible():
            self._searched = search
            self._view.leave_unsaid(search.wanted)
            self._model.search(search)
        self._picked()

    def _start_afresh(self) -> None:
        self._searched = _NO_SEARCH
        self._view.sort_by(None)
        self._model.clear()
        self._mine.box.setChecked(False)

    def _updated(self, update: Update) -> None:
        if update.missed:  # A bust may be among what was missed.
            self._model.forget_all()
        if self.isVisible() and self._model.is_affected_by(update):
            self._fall_behind()

    def _fall_behind(self) -> None:
        self._is_behind = True
        self._catch_up()

    def _catch_up(self) -> None:
        if self._is_behind and not self._rest.isActive():
            self._is_behind = False
            self._rest.start()
            self._model.catch_up()

    def _noticed(self, events: Sequence[e.Event]) -> None:
        for event in events:
            if isinstance(event, e.FillChanged):
                self._model.forget(event.fill.id)
            elif isinstance(event, e.DayOpened | e.FloorSet):
                self._model.reword()

    def _show_count(self) -> None:
        model = self._model
        waiting = f" · {model.waiting:,} new" if self._pause.isChecked() and model.waiting else ""
        if model.search_for.order and model.is_searching:
            self._count.setText("Sorting…")
        else:
            rows = counted(model.rowCount(), "order") if model.search_for.by_order else f"{model.rowCount():,}"
            partial = f" among the newest {MOST_SORTED:,} fills" if model.is_partial else ""
            self._count.setText(f"{rows}{'…' if model.is_searching else ''}{partial}{waiting}")
        self._view.say_when_empty("Searching…" if model.is_searching else self._why_none)

    def _pointed_at(self) -> None:
        self._steady.start()
        self._hold()

    def _picked(self) -> None:
        if self._view.selectionModel().hasSelection() or self._view.verticalScrollBar().value() or self._view.order:
            self._pause.setChecked(True)
            self._hold()
        self._why.setEnabled(self._view.current() is not None)
        self._bust.refresh()

    def _paused(self) -> None:
        if self._pause.isChecked():
            self._hold()
        else:
            self._view.sort_by(None)
            self._start_at_top()

    def _not_sorted(self, why: str) -> None:
        self._view.sort_by(None)
        self._shell.say(f"The fills cannot be sorted. {why}", "bad")

    def _start_at_top(self) -> None:
        self._view.clearSelection()
        self._view.verticalScrollBar().setValue(0)
        self._pause.setChecked(False)
        self._picked()
        self._hold()

    def _hold(self) -> None:
        self._pause.setText("Resume" if self._pause.isChecked() else "Pause")
        self._model.hold(self._pause.isChecked() or self._steady.isActive())

    def _explain(self) -> None:
        if records := self._view.current():
            self._shell.explain_fill.emit(records[0].fill.id)

    def _to_challenge(self) -> GetChallengeOffer | None:
        return GetChallengeOffer(records[0].fill.id) if (records := self._view.current()) else None

    def _to_bust(self) -> Values | None:
        """A grouped row of several fills is not one to bust."""
        records = self._view.current()
        if records is None or len(records) > 1 or records[0].bust_reason is not None:
            return None
        fill = records[0].fill
        return {"id": fill.id, "about": f"fill {fill.id}: {party(fill, None).name} {deal_text([fill], None)}"}

    def _copied(self, rows: int, wanted: int) -> None:
        rest = " Export gives them all." if rows < wanted else ""
        self._shell.say(f"{counted(rows, 'order' if self._by_order.value() else 'fill')} copied.{rest}")
