"""Stepping away: the offer to sign off, and then what the lock screen may say of the member who left."""

from contextlib import suppress
from datetime import datetime

from PySide6.QtCore import QObject, QTimer, Signal

from terminal.errors import FloorFileError
from terminal.floor.refusal import Refusal
from terminal.floor.wording import counted
from terminal.ui.frame.preferences import preferences_of
from terminal.ui.frame.signing import classes_to_leave
from terminal.ui.shell import Shell
from terminal.views import queries as q

OFFER_S = 10
COUNT_MS = 2000


class Away(QObject):
    """Locks the terminal, and offers to sign the member off.

    The floor is out of sight from the moment of locking. The login lasts only as long as the offer does.
    """

    changed = Signal()

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._shell, self._client = shell, shell.client
        self.offer_s = 0
        self.problem = ""
        self._is_leaving = self._is_unknown = False
        self._pass: q.AwayPass | None = None
        self._count: q.AwayCount | None = None
        self._since: datetime | None = None
        self.countdown, self.recount = QTimer(self, interval=1000), QTimer(self, interval=COUNT_MS)
        self.countdown.timeout.connect(self._count_down)
        self.recount.timeout.connect(self._ask)
        shell.closing.connect(self.recount.stop)
        self._client.board_changed.connect(self._follow_board)

    def lock(self, *, is_idle: bool = False) -> None:
        """Nobody is there to take an offer when the terminal locks by itself."""
        if self._shell.is_covered:
            return
        client, self._is_leaving, self._since = self._client, True, self._client.now()
        choice, could_leave = preferences_of(self._shell.settings, client.user).on_lock, classes_to_leave(client)
        self._shell.cover(True)
        if client.link.connected:
            client.act(self, self._get_pass, self._got_pass)
        if could_leave and choice == "ask" and not is_idle:
            self.offer_s = OFFER_S
            self.countdown.start()
            self.changed.emit()
        else:
            self._leave(sign_off=choice == "sign_off")

    def answer_offer(self, *, sign_off: bool) -> None:
        if self.offer_s:
            self._leave(sign_off=sign_off)

    def sentence(self) -> str:
        """Counts alone: no class, side, size or price."""
        if self._pass is None or self._count is None:
            return ""
        member, count = self._pass.member, self._count
        where = f"{count.classes_on:,} class{'es' * (count.classes_on != 1)}"
        standing = f"{member} is still signed on in {where}." if count.classes_on else f"{member} is signed off."
        busts = f" and {counted(count.busts, 'bust')}" if count.busts else ""
        doubt = " This may be out of date: the host does not answer." if self._is_unknown else ""
        return f"{standing} {counted(count.fills, 'fill')}{busts} since {self._since:%H:%M}.{doubt}"

    @property
    def is_still_on(self) -> bool:
        return self._count is not None and self._count.classes_on > 0

    def _get_pass(self) -> q.AwayPass | None:
        with suppress(Refusal, FloorFileError):
            return self._client.desk.ask(q.GetAwayPass())
        return None

    def _got_pass(self, given: q.AwayPass | None) -> None:
        self._pass = given if self._shell.is_covered else None

    def _count_down(self) -> None:
        if self.offer_s == 1:
            self._leave(sign_off=False)
        else:
            self.offer_s -= 1
            self.changed.emit()

    def _leave(self, *, sign_off: bool) -> None:
        client, self.offer_s = self._client, 0
        self.countdown.stop()
        if sign_off and (symbols := classes_to_leave(client)):
            commands = [{"do": "sign_off", "class": symbol, "member": client.user} for symbol in symbols]
            client.submit(self, commands, refused=self._not_signed_off)
        elif not client.link.connected and any(client.user in line.signed_on for line in client.board.classes.values()):
            self.problem = f"{client.user} was still signed on when this desk was cut off."
        client.act(self, client.desk.log_out, self._left, self._left)
        self.changed.emit()

    def _not_signed_off(self, refusal: Refusal) -> None:
        self.problem = "The sign-off failed. Log in, and try it again."

    def _left(self, _: object) -> None:
        self._is_leaving = False
        self._follow_board()
        if self._pass:
            self.recount.start()
            self._ask()
        self.changed.emit()

    def _follow_board(self) -> None:
        if not self._is_leaving:
            self._shell.cover(self._client.board.locked)
        if not self._shell.is_covered and (self._pass or self.problem):
            self._pass, self._count, self.problem = None, None, ""
            self.recount.stop()
            self.changed.emit()

    def _ask(self) -> None:
        if given := self._pass:
            query = q.CountWhileAway(given)
            self._client.ask(self, query, lambda count: self._counted(given, count), self._unanswered, key="count")

    def _unanswered(self, refusal: Refusal) -> None:
        self._is_unknown = True
        self.changed.emit()

    def _counted(self, given: q.AwayPass, count: q.AwayCount | None) -> None:
        if given != self._pass:
            return
        before, self._count, self._is_unknown = self._count, count, not self._client.link.connected
        if count is None:
            self._pass = None
        elif before and count != before:
            is_urgent = count.busts > before.busts or count.classes_on < before.classes_on
            self._shell.alerted.emit(given.member, self.sentence(), is_urgent)
        self.changed.emit()
