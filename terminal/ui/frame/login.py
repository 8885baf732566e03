"""Logging in, locking, and switching member at a shared booth."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QGuiApplication, QKeyEvent, QWindow
from PySide6.QtWidgets import QFrame, QWidget

from terminal.floor.refusal import Refusal
from terminal.ui.frame.away import Away
from terminal.ui.frame.clock import Clock
from terminal.ui.kit.client import DeskClient
from terminal.ui.kit.fields import Choice, Passphrase, Text
from terminal.ui.kit.forms import Dialog, Form
from terminal.ui.kit.widgets import Button, Card, Label, boxed, column, restyle, row
from terminal.ui.kit.words import member_options
from terminal.ui.shell import Shell

SWITCH = "Switch member"
_ACTIVITY = frozenset({QEvent.Type.KeyPress, QEvent.Type.MouseButtonPress, QEvent.Type.MouseMove, QEvent.Type.Wheel})


class LoginForm(Form):
    """A floor with no passphrases only asks whom to act as."""

    def __init__(self, client: DeskClient, done: Callable[[], object], *, with_passphrase: bool) -> None:
        self._badge, self._secret = Text("member", "Badge id"), Passphrase("passphrase", "Passphrase")
        self._client, self._done = client, done
        if with_passphrase:
            super().__init__([self._badge, self._secret])
        else:
            super().__init__([Choice("member", "Member", member_options(client.board.present()), client.user)])
        self.setFocusProxy(self.fields["member"].widget)

    def submit(self) -> None:
        values = self.values()
        if "passphrase" in self.fields and "passphrase" not in values:
            (self._secret if "member" in values else self._badge).edit.setFocus()
            return
        self._secret.reset()
        self._client.act(
            self,
            lambda: self._client.desk.log_in(values.get("member", ""), values.get("passphrase")),
            lambda _: self._entered(),
            self._refused,
        )

    def _entered(self) -> None:
        self._badge.reset()
        self._done()

    def _refused(self, refusal: Refusal) -> None:
        self.refuse(refusal)
        if isinstance(dialog := self.window(), Dialog):
            dialog.fit()


class LockScreen(QWidget):
    def __init__(self, client: DeskClient, away: Away) -> None:
        super().__init__()
        self._away = away
        form = LoginForm(client, lambda: None, with_passphrase=True)
        for field in form.fields.values():
            assert isinstance(field, Text)
            field.edit.returnPressed.connect(form.submit)
            field.edit.installEventFilter(self)
        form.changed.connect(lambda: away.answer_offer(sign_off=False))
        about = Label("The wheel goes on turning while this terminal is locked.", "muted", wrap=True)
        enter = row(None, Button("Log in", form.submit, "primary"))
        card = Card("Wheel Terminal").fill(
            Label("Log in", scale=1.6, bold=True), about, form, enter, beside_title=(None, Clock(client, 1.1))
        )
        card.setContentsMargins(12, 10, 12, 10)
        self._words = Label(wrap=True, scale=1.2, bold=True)
        self._words.setAccessibleName("While away")
        self._stay = Button("", lambda: away.answer_offer(sign_off=False))
        self._offer = boxed(
            row(Button("Sign me off  F2", lambda: away.answer_offer(sign_off=True), "primary"), self._stay)
        )
        self._notice = QFrame()
        self._notice.setLayout(column(self._words, self._offer, margin=14))
        middle = boxed(column(card, self._notice, None, gap=12))
        middle.setFixedWidth(56 * self.fontMetrics().horizontalAdvance("0"))
        self.setLayout(column(None, (row(None, middle, None), 4)))
        self.setFocusProxy(form)
        away.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        away = self._away
        words = "You are still signed on. Sign off before you go?" if away.offer_s else away.sentence()
        self._words.setText(f"{away.problem} {words}".strip())
        self._stay.setText(f"Stay on  Esc  ({away.offer_s} s)")
        self._offer.setVisible(bool(away.offer_s))
        self._notice.setVisible(bool(self._words.text()))
        restyle(self._notice, wash="bad" if away.problem else "warn" if away.offer_s or away.is_still_on else "plain")

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_Escape:
            self._away.answer_offer(sign_off=False)
        return False


class IdleLock(QObject):
    """Watches whichever of our windows has the focus. A filter on the whole application would slow every paint."""

    def __init__(self, shell: Shell, away: Away) -> None:
        super().__init__(shell)
        self._client = shell.client
        self.timer = QTimer(self, singleShot=True)
        self.timer.timeout.connect(lambda: away.lock(is_idle=True))
        application = QGuiApplication.instance()
        assert isinstance(application, QGuiApplication)
        application.focusWindowChanged.connect(self._watch)
        self._minutes = 0
        shell.client.board_changed.connect(self._follow_setting)
        self._follow_setting()

    def _follow_setting(self) -> None:
        board = self._client.board
        minutes = board.idle_lock_minutes if board.has_passphrases and not board.locked else 0
        if minutes != self._minutes:
            self._minutes = minutes
            self._restart()

    def _restart(self) -> None:
        self.timer.stop()
        if self._minutes:
            self.timer.start(self._minutes * 60_000)

    def _watch(self, window: QWindow | None) -> None:
        if window is not None:
            window.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in _ACTIVITY:
            self._restart()
        return False


def install(shell: Shell) -> None:
    client, away = shell.client, Away(shell)
    screen = LockScreen(client, away)
    shell.screens.addWidget(screen)
    IdleLock(shell, away)

    def follow_lock() -> None:
        shell.screens.setCurrentWidget(screen if shell.is_covered else shell.floor_screen)
        if shell.is_covered:
            screen.setFocus(Qt.FocusReason.OtherFocusReason)
            if shell.pages.active_window():
                shell.activateWindow()

    def switch() -> None:
        if shell.has_dialog(SWITCH):
            return
        dialog = Dialog(shell, SWITCH, 50)
        form = LoginForm(client, shell.close_dialogs, with_passphrase=client.board.has_passphrases)
        confirm = Button("Switch", form.submit, "primary")
        confirm.setDefault(True)
        dialog.fill(form, None, buttons=(None, Button("Cancel", dialog.reject), confirm))
        form.setFocus()
        dialog.open()

    shell.covered.connect(follow_lock)
    shell.switch_requested.connect(switch)
    shell.lock_requested.connect(away.lock)
    shell.sign_off_requested.connect(lambda: away.answer_offer(sign_off=True))
    shell.add_action(
        "File",
        "S&witch member…",
        switch,
        "Ctrl+U",
        lambda: bool(client.board.members) and not client.board.locked,
        why_not=lambda: "this floor has no members yet.",
        under_dialogs=True,
    )
    shell.add_action(
        "File",
        "&Lock",
        away.lock,
        "Ctrl+L",
        lambda: client.board.has_passphrases and not client.board.locked,
        why_not=lambda: "this floor has no passphrases, so there is nothing to lock it with.",
        under_dialogs=True,
    )
    shell.menus["File"].addSeparator()
    follow_lock()
