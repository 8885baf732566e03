"""A member's button and form for challenging a fill."""

from collections.abc import Callable
from math import ceil
from time import monotonic

from PySide6.QtCore import QTimer, SignalInstance
from PySide6.QtWidgets import QApplication

from terminal.floor.wording import counted
from terminal.ui.frame.command_forms import form_for, open_form, reason
from terminal.ui.kit.fields import Check
from terminal.ui.kit.forms import CommandDialog, Values
from terminal.ui.kit.speech import set_tip
from terminal.ui.kit.watch import Watch
from terminal.ui.kit.widgets import Button
from terminal.ui.shell import Shell
from terminal.views import queries as q

CHALLENGE_KEY = "Ctrl+K"
TICK_MS = 5000


def _minutes(seconds: float) -> int:
    return max(0, ceil(seconds / 60))


class ChallengeButton(Button):
    """Counts down the minutes that are left. `wanted` gives the chosen fill or order, and `signals` say it changed."""

    def __init__(
        self, shell: Shell, wanted: Callable[[], q.GetChallengeOffer | None], *signals: SignalInstance
    ) -> None:
        super().__init__("Challenge…", self.challenge)
        self._shell, self.wanted, self._answered_at = shell, wanted, 0.0
        self.watch = Watch(self, shell.client, wanted, self._offered, *signals)
        self._tick = QTimer(self, interval=TICK_MS)
        self._tick.timeout.connect(self._count_down)
        self._offered(None)

    def challenge(self) -> None:
        if wanted := self.wanted():
            open_form(self._shell, "challenge_fill", {"id": wanted.id, "day": wanted.day})

    def _offered(self, offer: q.ChallengeOffer | None) -> None:
        self._answered_at = monotonic()
        self._tick.start()
        self._count_down()

    def _count_down(self) -> None:
        offer = self.watch.answer or q.ChallengeOffer()
        left = None if offer.seconds_left is None else offer.seconds_left - (monotonic() - self._answered_at)
        self.setText("Challenge…" if left is None else f"Challenge… {_minutes(left)} min")
        self.setEnabled(bool(offer.fills))
        set_tip(self, offer.why_not or CHALLENGE_KEY)
        if left is None:
            self._tick.stop()
        elif left < -1:
            self.watch.refresh()


def challenge_in_front(shell: Shell) -> None:
    """The key works even while the button is off, so that the member is told why."""
    front = QApplication.activeWindow() or shell
    for button in front.findChildren(ChallengeButton):
        if button.window() is front and button.isVisible() and button.wanted():
            button.challenge()
            return
    shell.say("Select a fill in the log, or open its Why?, to challenge it.", "warn")


@form_for("challenge_fill")
def challenge_fill(shell: Shell, given: Values) -> None:
    query = q.GetChallengeOffer(given["id"], given.get("day"), with_others=True)
    shell.client.ask(shell, query, lambda offer: _open(shell, offer))


def _open(shell: Shell, offer: q.ChallengeOffer) -> None:
    if not offer.fills:
        shell.say(offer.why_not, "bad")
        return
    id, *others = offer.fills
    judge = "Two other Floor Officials review it, and that is final" if offer.on_review else "A Floor Official rules"
    about = f"{judge}. The fill stands meanwhile, and changes only if its price was an obvious error."
    if offer.seconds_left is not None:
        about = f"You have {counted(_minutes(offer.seconds_left), 'minute')} left. {about}"
    together = Check("together", f"Also {counted(len(others), 'other fill')} of this order or at this price", True)

    def build(values: Values) -> Values:
        return {"do": "challenge_fill", "id": id, "also": others * values.pop("together", False), **values}

    fields, title = [reason(), *[together] * bool(others)], f"Challenge fill {id}: {offer.deal}"
    dialog = CommandDialog(shell, shell.client, title, about, fields, build, confirm="Challenge", width_digits=72)
    dialog.accepted.connect(lambda: shell.say("Your challenge is in the Floor Officials' inbox."))
    dialog.open()
