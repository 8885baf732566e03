"""A practice floor's mark and controls: a click for each role, the rate of flow, pause, and the next day."""

from functools import partial

from terminal.desk.controls import DayTurned, FlowState, GetFlow, NextDay, SetFlow, StartFlow
from terminal.floor.fields import role_title
from terminal.floor.refusal import Refusal
from terminal.floor.wording import NOT_REAL, PRACTICE
from terminal.ui.kit.fields import Choice
from terminal.ui.kit.menu_corner import MenuCorner
from terminal.ui.kit.speech import set_tip
from terminal.ui.kit.widgets import Button, Chip, Label, boxed, restyle, row
from terminal.ui.kit.words import day_text
from terminal.ui.shell import Shell

RATES = (0.5, 2, 10, 100, 2000)
NEXT_DAY_KEY = "Ctrl+Shift+N"
HINT = f"Try it: press F3, type 100 and Enter to record a crowd trade. Then {NEXT_DAY_KEY} shows what it earned."
_SHORT_TITLES = {"committee_member": "Committee", "committee_chair": "Chair", "floor_broker": "Broker"}
_MOST_CLASSES_TOLD = 3


def mark() -> Chip:
    chip = Chip(PRACTICE, "warn")
    set_tip(chip, NOT_REAL)
    return chip


def install(shell: Shell, flow: FlowState | None) -> None:
    """A throw-away floor brings its `flow`. A kept one is asked for it, and a host that only serves has none."""
    try:
        flow = flow or shell.client.desk.control(GetFlow())
    except Refusal:
        MenuCorner(shell.menuBar(), row(mark()))
    else:
        _Bar(shell, flow)


class _Bar(MenuCorner):
    def __init__(self, shell: Shell, flow: FlowState) -> None:
        self._shell, self._client = shell, shell.client
        self._buttons: dict[str, Button] = {}
        self._cast = row(Label("Try as", "muted"), gap=2)
        self._roles = boxed(self._cast)
        rates = {rate: f"{rate:,} orders/s" for rate in RATES}
        rate = Choice("rate", "Simulated orders a second", rates, flow.orders_per_second)
        rate.changed.connect(lambda: self._send(SetFlow(orders_per_second=rate.value())))
        self._pause = Button("", lambda: self._send(SetFlow(paused=self._pause.isChecked())), "quiet")
        self._pause.setCheckable(True)
        self._next = Button("Next day", self._next_day, tip=f"Close this day and open the next ({NEXT_DAY_KEY})")
        self._is_turning = False
        super().__init__(shell.menuBar(), row(self._roles, rate.box, self._pause, self._next, mark()))
        shell.add_action("Day", "Next &day", self._next_day, NEXT_DAY_KEY)
        for signal in (shell.compact_changed, self._client.board_changed):
            signal.connect(lambda *_: self._send(GetFlow()))
        self._client.user_changed.connect(lambda: self._send(SetFlow(played=self._client.user)))
        self._show(flow)
        if not shell.is_covered:
            shell.pages.setFocus()  # Or the first digits that are typed would choose a rate.
        if self._client.user or self._client.board.locked or not flow.played:
            self._send(SetFlow(played=self._client.user))
            self._send(StartFlow())
        else:
            self._client.act(self, partial(self._client.desk.log_in, flow.played, None), lambda _: self._start())

    def _start(self) -> None:
        self._send(StartFlow())
        board = self._client.board
        line = board.classes.get(self._client.symbol or "")
        if not board.is_open:
            self._shell.say(f"The day is closed. Next day ({NEXT_DAY_KEY}) opens another.", "accent")
        elif line and line.settings.method in ("model", "spoke") and self._client.user in line.seats:
            self._shell.say(HINT, "accent")

    def _send(self, control: GetFlow | SetFlow | StartFlow) -> None:
        self._client.control(self, control, self._show, lambda _: None)  # The banner tells of a host that has gone.

    def _show(self, flow: FlowState) -> None:
        board = self._client.board
        if (cast := [member for member in flow.cast if member in board.members]) != list(self._buttons):
            for button in self._buttons.values():
                button.deleteLater()
            self._buttons = {member: self._role_button(member) for member in cast}
        for member, button in self._buttons.items():
            button.setChecked(member == self._client.user)
        self._roles.setVisible(bool(cast) and not self._shell.is_compact and not board.has_passphrases)
        self._pause.setChecked(flow.paused)
        self._pause.setText("Resume flow" if flow.paused else "Pause flow")
        self._next.setEnabled(not board.locked)
        restyle(self._next, look="quiet" if board.is_open else "primary")

    def _role_button(self, member: str) -> Button:
        client, role = self._client, self._client.board.members[member].role

        def become() -> None:
            client.act(self, partial(client.desk.log_in, member, None), lambda _: self._send(GetFlow()))

        title = _SHORT_TITLES.get(role, role_title(role).capitalize())
        button = Button(title, become, "quiet", f"Try the floor as {member}. Ctrl+U switches to any member.")
        button.setCheckable(True)
        self._cast.addWidget(button)
        return button

    def _next_day(self) -> None:
        def turned(turn: DayTurned) -> None:
            self._is_turning = False
            self._shell.say(f"{day_text(turn.day)} is open. {_units_sentence(turn)}".strip())

        def refused(refusal: Refusal) -> None:
            self._is_turning = False
            self._shell.say(refusal.message, "bad")

        if not self._is_turning:  # A double click would skip a day.
            self._is_turning = True
            self._client.act(self, partial(self._client.desk.control, NextDay()), turned, refused)


def _units_sentence(turn: DayTurned) -> str:
    changes = [f"from {was} to {now} in {symbol}" for symbol, (was, now) in turn.units.items() if was != now]
    if changes:
        return f"Your units went {', '.join(changes[:_MOST_CLASSES_TOLD])}."
    return "Your units are as they were." if turn.units else ""
