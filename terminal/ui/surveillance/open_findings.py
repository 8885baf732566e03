"""Count the findings that a supervisor has still to review, for the inbox."""

from collections.abc import Sequence
from datetime import date, timedelta

from PySide6.QtCore import QObject, QTimer

from terminal.desk.inbox import InboxAction, Matter
from terminal.floor import events as e
from terminal.floor.wording import counted
from terminal.ui.shell import Shell
from terminal.views import queries as q

USUAL_SPAN = timedelta(days=30)
SOON_MS, AGAIN_MS = 5_000, 600_000
_CHANGE_THE_COUNT = (e.FindingReviewed, e.ThresholdsSet, e.DayOpened, e.DayClosed)


class OpenFindings(QObject):
    """A search takes seconds of the host's spare time, so it waits for a login to settle and is seldom repeated."""

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._shell, client = shell, shell.client
        self._round = 0  # A search of an earlier round is no longer wanted.
        self.timer = QTimer(self, singleShot=True)
        self.timer.timeout.connect(self._count)
        client.user_changed.connect(self._start_again)
        client.stored.connect(self._follow_decisions)
        shell.closing.connect(self._stop)
        self.timer.start(SOON_MS)

    def follow(self, dates: tuple[date, date], answer: q.Findings) -> None:
        """Take the count from an answer, if it is for the usual dates."""
        if dates == self._dates():
            self._post(sum(finding.is_open for finding in answer.findings))
            self.timer.start(AGAIN_MS)

    def _post(self, count: int) -> None:
        detail, show = f"{counted(count, 'flag')} to review.", InboxAction("Show them", "review_finding", {})
        matter = Matter(None, "Surveillance has open findings", detail, "A supervisor", (show,))
        self._shell.post_matters("surveillance", [matter] * bool(count))

    def _dates(self) -> tuple[date, date]:
        board = self._shell.client.board
        day = board.day or board.today
        return day - USUAL_SPAN, day

    def _count(self) -> None:
        client, dates, this_round = self._shell.client, self._dates(), self._round
        self.timer.start(AGAIN_MS)
        if client.board.scope.surveillance and client.board.day:
            client.ask(
                self,
                q.ListFindings(*dates),
                lambda answer: self.follow(dates, answer),
                lambda refusal: None,  # Nobody asked. The page says what is wrong to whoever opens it.
                key="open findings",
                progress=lambda *_: self._round == this_round,
            )

    def _stop(self) -> None:
        self._round += 1
        self.timer.stop()

    def _start_again(self) -> None:
        self._stop()
        self._post(0)
        self.timer.start(SOON_MS)

    def _follow_decisions(self, events: Sequence[e.Event]) -> None:
        if any(isinstance(event, _CHANGE_THE_COUNT) for event in events):
            self.timer.start(SOON_MS)
