"""What awaits a decision, and the commands that would settle each."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple, get_args

from msgspec.structs import asdict

from terminal.floor.fields import Withdrawable, WithdrawableRequest
from terminal.floor.member import second_spellings
from terminal.floor.shared_state import REVIEW_REMINDER
from terminal.floor.wording import WITHDRAWABLE, counted, method_title, series_or_class, setting_phrase
from terminal.rules.model import Model
from terminal.rules.series import parse_series
from terminal.views.queries import Board, ClassLine, TradeMatters

_WITHDRAWALS = ("withdraw_request", "withdraw_decision")
_KEY_TROUBLES = {
    "lost": ("The floor has lost its key", "It was restored from a backup, and signs nothing until it has a new one."),
    "in_old_backups": (
        "Old backups hold the floor's key",
        "Anyone with a backup that release 2.0 made can sign with it.",
    ),
}


class InboxAction(NamedTuple):
    label: str
    command: str
    given: dict[str, Any]


class Matter(NamedTuple):
    option_class: str | None
    title: str
    detail: str
    waits_for: str
    answers: tuple[InboxAction, ...] = ()

    @property
    def key(self) -> tuple[object, ...]:
        """What tells it from the others, while a count in its detail changes."""
        return self.option_class, self.title, *(str(answer.given) for answer in self.answers)

    def waits_for_user(self, board: Board) -> bool:
        """What the user could only withdraw does not wait for them."""
        return any(answer.command not in _WITHDRAWALS for answer in self.answers_open_to_user(board))

    def answers_open_to_user(self, board: Board) -> list[InboxAction]:
        """The host counts trades to confirm only for one who may, in whichever classes."""
        return [
            answer
            for answer in self.answers
            if (board.may(answer.command, self.option_class) or answer.command == "confirm_trade")
            and ("member" not in answer.given or board.may_act_for(answer.given["member"]))
        ]


def inbox(board: Board, trades: TradeMatters, posted: Iterable[list[Matter]] = ()) -> list[Matter]:
    """`posted` are the matters that subjects have found for themselves."""
    matters = [matter for its in posted for matter in its]
    matters += (matter for line in board.classes.values() for matter in _of_class(board, line))
    matters += (*_of_trades(trades), *_of_roster(board))
    for dispute in board.disputes:
        judge = "Two Floor Officials" if dispute.on_review else "Order Book Official"
        is_judge = board.user is not None and (board.user.role == "floor_official") == dispute.on_review
        rule = InboxAction("Rule…", "rule_on_dispute", {"id": dispute.id, "date": dispute.date})
        title, detail = f"Crowd ticket {dispute.id} is disputed", f"{dispute.by}: {dispute.reason}"
        matters.append(Matter(dispute.option_class, title, detail, judge, (rule,) * is_judge))
    for exclusion in board.exclusions:
        record, given = exclusion.record, {"id": exclusion.record.id}
        detail = f"In {series_or_class(record.series, record.option_class)}, since {record.day}: {record.reason}"
        if not exclusion.notified:
            title, notice = (
                f"{record.market} has not been told",
                InboxAction("Record the notice…", "notify_market", given),
            )
            matters.append(Matter(record.option_class, title, detail, "A supervisor", (notice,)))
        if not exclusion.restored:
            title, restore = f"{record.market}'s quotes are excluded", InboxAction("Restore…", "restore_quotes", given)
            matters.append(Matter(record.option_class, title, detail, "Chair or designee", (restore,)))
    if board.small_order_alert:
        matters.append(Matter(None, "Small orders are over their limit", board.small_order_alert, "The committee"))
    if board.key_trouble and board.may("replace_key"):
        offer = InboxAction("Replace it…", "replace_key", {})
        matters.append(Matter(None, *_KEY_TROUBLES[board.key_trouble], "Two supervisors", (offer,)))
    return matters


def _of_trades(trades: TradeMatters) -> Iterator[Matter]:
    if trades.to_witness:
        detail = f"{counted(trades.to_witness, 'trade')} that you may confirm or reject."
        detail += f" You are named on {trades.naming_user:,}." * bool(trades.naming_user)
        yield Matter(
            None, "Trades await a witness", detail, "A witness", (InboxAction("Show them", "confirm_trade", {}),)
        )
    if trades.own:
        detail = f"{counted(trades.own, 'trade')}. Each earns nothing until it is confirmed. See the Trades page."
        yield Matter(None, "Your firm has pending trades", detail, "A witness")
    for fill in trades.orphaned:
        detail = f"{fill.rejected_by} rejected {fill.member}'s share of ticket {fill.ticket}: {fill.reason}"
        about = f"fill {fill.id}: {fill.contracts:,} {fill.option_class} to {fill.member}"
        bust = InboxAction("Bust…", "bust_fill", {"id": fill.id, "about": about})
        yield Matter(fill.option_class, f"Fill {fill.id} stands without its trade", detail, "A supervisor", (bust,))
    for symbol, voided, confirmed in trades.stale:
        changes = [
            f"{counted(count, 'trade')} {how}" for count, how in ((voided, "voided"), (confirmed, "confirmed")) if count
        ]
        detail = f"In their review period: {' and '.join(changes)} since they were fixed."
        recompute = InboxAction("Recompute…", "recompute_units", {"class": symbol})
        yield Matter(symbol, "The units in force rest on trades that changed", detail, "The committee", (recompute,))


def _of_roster(board: Board) -> Iterator[Matter]:
    if not board.may("set_floor"):
        return
    for member, sponsors in board.sponsors.items():
        if others := " or ".join(each for each in sponsors if each != member):
            detail = f"{others} gave {member} a passphrase or a supervisor's role. If that is wrong, reset it."
            yield Matter(None, f"{member} cannot approve together with {others}", detail, "The next open")
    for other, firm in second_spellings(board.members.values()).items():
        detail = f"“{other}” and “{firm}” earn units apart until the next open, which joins them as “{firm}”."
        yield Matter(None, f"The firm {firm} is spelled two ways", detail, "The next open")


def _of_class(board: Board, line: ClassLine) -> Iterator[Matter]:
    symbol, election, given = line.symbol, line.election, {"class": line.symbol}
    if elected := election.elected:
        answers = (InboxAction("Approve…", "approve_model", given), InboxAction("Deny…", "deny_model", given))
        detail = f"By {elected.by} on {elected.day}. {elected.reason or ''}"
        yield Matter(symbol, "The Model is elected", detail, "The committee", (*answers, _withdraw(line, "election")))
    if opt_out := election.opt_out:
        answers = (InboxAction("Permit…", "permit_opt_out", given), InboxAction("Deny…", "deny_opt_out", given))
        detail = f"{opt_out.by}, on {opt_out.day}: {opt_out.reason}"
        yield Matter(
            symbol, "Opt-out from the Model requested", detail, "The committee", (*answers, _withdraw(line, "opt_out"))
        )
    for change in election.changes[-1:]:
        title = f"It moves to {method_title(change.method)}"
        detail = f"By {change.by}'s {WITHDRAWABLE[change.decision]}, which can be withdrawn until then."
        yield Matter(symbol, title, detail, "The next open", (_withdraw(line, change.decision),))
    if changes := waiting_settings(line):
        yield Matter(symbol, "Its settings change", f"To {changes}.", "The next open", (_withdraw(line, "settings"),))
    due, today = election.review_due, board.day or board.today
    if due and due - REVIEW_REMINDER <= today and line.next_settings.method == Model.name:
        title = f"Six-month review {'was' if due < today else 'is'} due by {due}"
        detail = "The committee reviews each class on the Model at least every six months."
        yield Matter(symbol, title, detail, "The committee", (InboxAction("Review…", "review_model", given),))
    if line.enhancement.designated:
        yield from _of_enhancement(line)
    if line.compelled is not None:
        release = InboxAction("Release…", "release_sign_on", given)
        yield Matter(symbol, "Sign-on is compelled", ", ".join(line.compelled), "Two Floor Officials", (release,))
    for market, series in line.not_firm:
        exclude = InboxAction(
            "Exclude…", "exclude_quotes", given | {"market": market, "series": series, "grounds": "not_firm"}
        )
        detail = f"{parse_series(series).label}. It counts in the national best until it is excluded."
        yield Matter(symbol, f"{market}'s quote is not firm", detail, "Chair or designee", (exclude,))


def _withdraw(line: ClassLine, decision: Withdrawable) -> InboxAction:
    command = "withdraw_request" if decision in get_args(WithdrawableRequest) else "withdraw_decision"
    return InboxAction("Withdraw…", command, {"class": line.symbol, "decision": decision})


def withdrawals(line: ClassLine, command: str) -> list[Withdrawable]:
    """What this command could withdraw in the class now."""
    waiting = line.election.withdrawable(line.settings, line.next_settings)
    return [decision for decision in waiting if _withdraw(line, decision).command == command]


def waiting_settings(line: ClassLine) -> str:
    """The changes that wait for the next open, in words. It is empty where there are none."""
    unchanged = line.election.unchanged(line.settings)
    if line.next_settings == unchanged:
        return ""
    upcoming = asdict(line.next_settings).items()
    return ", ".join(setting_phrase(name, value) for name, value in upcoming if value != getattr(unchanged, name))


def _of_enhancement(line: ClassLine) -> Iterator[Matter]:
    symbol, given = line.symbol, {"class": line.symbol}
    for member in line.missing_consents:
        if member not in line.enhancement.consents:
            answer = InboxAction("Log the answer…", "consent", given | {"member": member})
            detail = f"{line.specialist}'s second seat needs the consent of everyone signed on."
            yield Matter(symbol, f"Consent is missing from {member}", detail, member, (answer,))
    if not line.enhancement.approved and not line.missing_consents:
        approve = InboxAction("Approve…", "approve_enhanced", given)
        detail = f"Designated by {line.specialist}. Everyone signed on has consented."
        yield Matter(symbol, "Enhanced participation awaits approval", detail, "Chair or designee", (approve,))
