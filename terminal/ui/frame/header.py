"""The top line, read at a glance: which class, is it running, am I on, what did I get."""

from PySide6.QtWidgets import QWidget

from terminal.floor.fields import role_title
from terminal.floor.wording import method_title
from terminal.ui.board.auto_x import AutoXChip
from terminal.ui.frame.clock import Clock
from terminal.ui.frame.last_fill import LastFill
from terminal.ui.frame.signing import can_sign, toggle
from terminal.ui.kit.fields import Choice
from terminal.ui.kit.theme import font
from terminal.ui.kit.widgets import Button, Label, Line, boxed, column, literal, restyle, row
from terminal.ui.kit.words import day_text
from terminal.ui.shell import Shell

_SIGN_TIP = "Shift+F2 and Ctrl+F2: on or off in all my classes. Ctrl+Shift+F2: set my own limit."


class Header(QWidget):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._shell, client = shell, shell.client
        self._symbol, self._about = Label(scale=1.9, bold=True), Line(look="muted")
        self._method = Line()
        self._classes = Choice("class", "Chosen class", {})
        self._classes.box.setFont(font(1.2, bold=True))
        self._classes.box.activated.connect(lambda: client.choose_class(self._classes.value()))
        self._titles = boxed(row(self._symbol, column(self._method, self._about, gap=0), gap=12))
        self._sign = Button("", lambda: toggle(shell, client.symbol, client.user), tip=_SIGN_TIP)
        self._sign.setAccessibleName("Sign on or off")
        self._sign.setFont(font(1.1, bold=True))
        self._sign.setMinimumHeight(2 * self._sign.fontMetrics().height())
        self.setMinimumHeight(self._sign.minimumHeight())
        self._user = Button("", shell.switch_requested.emit, "quiet", "Switch member (Ctrl+U)")
        self._user.setAccessibleName("Switch member")
        self._lock = Button("Lock", shell.lock_requested.emit, "quiet", "Ctrl+L")
        parts = (self._classes.box, self._titles, AutoXChip(client), None, LastFill(client), None)
        self.setLayout(row(*parts, self._sign, self._user, self._lock, Clock(client, 1.35), gap=12))
        for signal in (client.board_changed, client.class_chosen, client.link_changed, shell.compact_changed):
            signal.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        client, board = self._shell.client, self._shell.client.board
        line = board.classes.get(client.symbol or "")
        self._symbol.setText(line.symbol if line else "Wheel Terminal")
        self._method.setText(method_title(line.settings.method) if line else "")
        day = f"{day_text(board.day)} · {'open' if board.is_open else 'closed'}" if board.day else "No day opened yet"
        self._about.setText(day if line else "")
        if self._shell.is_compact:
            self._classes.offer({symbol: symbol for symbol in board.classes})
            self._classes.choose(client.symbol)
        self._classes.box.setVisible(self._shell.is_compact and line is not None)
        self._titles.setVisible(self._classes.box.isHidden())
        is_on = line is not None and line.is_on(client.user)
        self._sign.setVisible(line is not None and client.user in line.seats)
        self._sign.setEnabled(can_sign(self._shell, client.symbol, client.user))
        limit = board.last_limit(client.symbol or "", client.user)
        held_to = f" · {limit.contracts:,} in {limit.seconds:,} s" if limit else ""
        text = f"● ON{held_to} · Sign off  F2" if is_on else f"○ OFF · Sign on{held_to}  F2"
        if not board.is_open:
            when = "if today reopens" if board.day == board.today else "at the open"
            undo = " · Sign off  F2" * self._sign.isEnabled()
            text = f"◐ ON {when}{held_to}{undo}" if is_on else f"○ OFF · Sign on {when}{held_to}  F2"
        self._sign.setText(text)
        restyle(self._sign, look="on" if is_on else "primary")
        who = "Operator"
        if board.user:
            who = board.user.id if self._shell.is_compact else f"{board.user.id} · {role_title(board.user.role)}"
        self._user.setText(literal(who))
        self._user.setVisible(bool(board.members))
        self._lock.setVisible(board.has_passphrases)


def install(shell: Shell) -> None:
    shell.top.addWidget(Header(shell))
