"""Logging in, locking, and switching member at a shared booth."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QGuiApplication, QWindow
from PySide6.QtWidgets import QDialog, QWidget

from terminal.floor.refusal import Refusal
from terminal.ui.kit.client import DeskClient
from terminal.ui.kit.fields import Choice, Passphrase, Text
from terminal.ui.kit.forms import Dialog, Form
from terminal.ui.kit.widgets import Button, Card, Label, column, row
from terminal.ui.kit.words import member_options
from terminal.ui.shell import Shell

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
        self._secret.edit.clear()
        self._client.act(
            self,
            lambda: self._client.desk.log_in(values.get("member", ""), values.get("passphrase")),
            lambda _: self._entered(),
            self._refused,
        )

    def _entered(self) -> None:
        self._badge.edit.clear()
        self._done()

    def _refused(self, refusal: Refusal) -> None:
        self.refuse(refusal)
        if isinstance(dialog := self.window(), Dialog):
            dialog.fit()


class LockScreen(QWidget):
    def __init__(self, client: DeskClient) -> None:
        super().__init__()
        form = LoginForm(client, lambda: None, with_passphrase=True)
        for field in form.fields.values():
            assert isinstance(field, Text)
            field.edit.returnPressed.connect(form.submit)
        about = Label("The wheel goes on turning while this terminal is locked.", "muted", wrap=True)
        enter = row(None, Button("Log in", form.submit, "primary"))
        card = Card("Wheel Terminal").fill(Label("Log in", scale=1.6, bold=True), about, form, enter)
        card.setContentsMargins(12, 10, 12, 10)
        card.setFixedWidth(56 * self.fontMetrics().horizontalAdvance("0"))
        self.setLayout(column(None, row(None, card, None), None, None))
        self.setFocusProxy(form)


class IdleLock(QObject):
    """Watches whichever of our windows has the focus. A filter on the whole application would slow every paint."""

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._client = shell.client
        self.timer = QTimer(self, singleShot=True)
        self.timer.timeout.connect(shell.lock_requested)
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
    client, screen = shell.client, LockScreen(shell.client)
    shell.screens.addWidget(screen)
    IdleLock(shell)

    def follow_lock() -> None:
        if client.board.locked == (shell.screens.currentWidget() is screen):
            return
        shell.screens.setCurrentWidget(screen if client.board.locked else shell.floor_screen)
        if client.board.locked:
            for dialog in shell.findChildren(QDialog):
                dialog.reject()
            screen.setFocus(Qt.FocusReason.OtherFocusReason)

    def switch() -> None:
        dialog = Dialog(shell, "Switch member", 50)
        form = LoginForm(client, dialog.accept, with_passphrase=client.board.has_passphrases)
        confirm = Button("Switch", form.submit, "primary")
        confirm.setDefault(True)
        dialog.fill(form, None, buttons=(None, Button("Cancel", dialog.reject), confirm))
        form.setFocus()
        dialog.open()

    client.board_changed.connect(follow_lock)
    shell.switch_requested.connect(switch)
    shell.lock_requested.connect(lambda: client.act(shell, client.desk.log_out, lambda _: None))
    shell.add_action(
        "File", "S&witch member…", switch, "Ctrl+U", lambda: bool(client.board.members) and not client.board.locked
    )
    shell.add_action(
        "File",
        "&Lock",
        shell.lock_requested.emit,
        "Ctrl+L",
        lambda: client.board.has_passphrases and not client.board.locked,
    )
    shell.menus["File"].addSeparator()
    follow_lock()
