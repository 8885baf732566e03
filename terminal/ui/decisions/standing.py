"""Where the chosen class stands on each kind of decision, with the next steps."""

from collections.abc import Callable
from typing import NamedTuple

from terminal.desk.inbox import waiting_settings, withdrawals
from terminal.floor.wording import method_title
from terminal.rules.classic import Classic
from terminal.rules.methods import METHODS
from terminal.rules.model import Model
from terminal.rules.turns import TurnWheel
from terminal.ui.frame.command_forms import CommandButton
from terminal.ui.kit.watch import refresh_while_visible
from terminal.ui.kit.widgets import Card, Look, Paragraph
from terminal.ui.shell import Shell
from terminal.views.queries import ClassLine


class Step(NamedTuple):
    command: str
    label: str
    applies: Callable[[ClassLine], object]


class Subject(NamedTuple):
    title: str
    describe: Callable[[ClassLine], tuple[str, Look]]
    steps: tuple[Step, ...]


def _enhancement(line: ClassLine) -> tuple[str, Look]:
    missing = ", ".join(line.missing_consents)
    if not line.enhancement.designated:
        return (
            "Not designated. It takes the specialist's designation, the crowd's consent and the chair's approval.",
            "",
        )
    if not line.enhancement.approved:
        return f"Designated. {f'Consent is missing from {missing}.' if missing else 'It awaits approval.'}", "warn"
    if missing:
        return f"Approved, but the second seat is suspended: no consent from {missing}.", "warn"
    return f"In force: {line.specialist} has a second seat on the classic wheel.", "good"


def _stays_on_model(line: ClassLine) -> bool:
    return line.next_settings.method == Model.name


def _method(line: ClassLine) -> tuple[str, Look]:
    words, look = _election(line)
    return (
        (f"{words} From the next open: {changes}.", "accent") if (changes := waiting_settings(line)) else (words, look)
    )


def _election(line: ClassLine) -> tuple[str, Look]:
    election, now, upcoming = line.election, line.settings.method, line.next_settings.method
    if now != upcoming:
        return f"On {method_title(now)} today. It moves to {method_title(upcoming)} at the next open.", "accent"
    if election.elected:
        return f"Elected by {election.elected.by} on {election.elected.day}. It awaits the committee.", "warn"
    if not _stays_on_model(line):
        return f"Not elected: the class is on {method_title(now)}.", ""
    if election.opt_out:
        return f"In force. {election.opt_out.by} has asked to opt out, which awaits the committee.", "warn"
    due = f" The committee's review is due by {election.review_due}." if election.review_due else ""
    return f"In force.{due}{' Until the next open, an opt-out needs no permit.' * election.just_reviewed}", "good"


def _compulsion(line: ClassLine) -> tuple[str, Look]:
    if line.compelled is None:
        return "Market makers sign on and off at will.", ""
    return f"Compelled until release or the close: {', '.join(line.compelled) or 'nobody'}.", "warn"


def _earns_units(line: ClassLine) -> bool:
    return METHODS[line.settings.method].wheel is TurnWheel


def _units_in_force(line: ClassLine) -> tuple[str, Look]:
    if _earns_units(line):
        return "Fixed for the period. The committee can have them worked out again after trades change.", ""
    return "Trades earn no units under this method.", "muted"


SUBJECTS = (
    Subject(
        "Enhanced participation",
        _enhancement,
        (
            Step("designate_enhanced", "Designate…", lambda line: not line.enhancement.designated),
            Step("approve_enhanced", "Approve…", lambda c: c.enhancement.designated and not c.enhancement.approved),
            Step("suspend_enhanced", "Suspend…", lambda line: line.enhancement.approved),
            Step("withdraw_enhanced", "Withdraw…", lambda line: line.enhancement.designated),
        ),
    ),
    Subject(
        "The Model",
        _method,
        (
            Step("elect_model", "Elect…", lambda line: not _stays_on_model(line) and not line.election.elected),
            Step("approve_model", "Approve…", lambda line: line.election.elected),
            Step("deny_model", "Deny…", lambda line: line.election.elected),
            Step("request_opt_out", "Opt out…", lambda line: _stays_on_model(line) and not line.election.opt_out),
            Step("permit_opt_out", "Permit…", lambda line: line.election.opt_out),
            Step("deny_opt_out", "Deny…", lambda line: line.election.opt_out),
            Step("review_model", "Review…", lambda line: line.next_settings.method in (Model.name, Classic.name)),
            Step("withdraw_request", "Withdraw…", lambda line: withdrawals(line, "withdraw_request")),
            Step("withdraw_decision", "Withdraw…", lambda line: withdrawals(line, "withdraw_decision")),
        ),
    ),
    Subject(
        "Units in force",
        _units_in_force,
        (Step("recompute_units", "Recompute…", _earns_units),),
    ),
    Subject(
        "Compelled sign-on",
        _compulsion,
        (
            Step("compel_sign_on", "Compel…", lambda line: line.compelled is None),
            Step("release_sign_on", "Release…", lambda line: line.compelled is not None),
        ),
    ),
)


class StandingCard(Card):
    def __init__(self, shell: Shell, subject: Subject) -> None:
        super().__init__(subject.title)
        self._client, self._subject = shell.client, subject
        self._text = Paragraph()
        self._buttons = [
            CommandButton(shell, step.command, step.label, lambda: {"class": shell.client.symbol})
            for step in subject.steps
        ]
        self.fill(self._text, None, beside_title=(None, *self._buttons))
        refresh_while_visible(self, self._refresh, shell.client.board_changed, shell.client.class_chosen)

    def _refresh(self) -> None:
        line = self._client.board.classes.get(self._client.symbol or "")
        self._text.say(*(self._subject.describe(line) if line else ("No class is listed yet.", "muted")))
        for step, button in zip(self._subject.steps, self._buttons, strict=True):
            button.offer(bool(line and step.applies(line)))
