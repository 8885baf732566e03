"""F-24(e)(ii) and (f): electing the Model, opting out, the committee's review, and withdrawing what still waits."""

from msgspec.structs import asdict, replace

from terminal.floor import commands as c
from terminal.floor import events as e
from terminal.floor.calendar import months_later
from terminal.floor.classes.settings import checked_settings
from terminal.floor.context import Context, applies, handles
from terminal.floor.fields import Withdrawable
from terminal.floor.refusal import Refusal
from terminal.floor.shared_state import Election, MethodChange, ModelStanding
from terminal.floor.state import ListedClass
from terminal.floor.wording import WITHDRAWABLE
from terminal.rules.classic import Classic
from terminal.rules.model import Model

REVIEW_MONTHS = 6


@handles(c.ElectModel)
def elect(floor: Context, command: c.ElectModel) -> None:
    listed = floor.listed(command.option_class)
    if listed.next_settings.method == Model.name or listed.election.elected:
        raise Refusal("no_change", f"The Model is already elected in {listed.symbol}.", "class")
    _require_eligible(listed)
    floor.decide(e.ModelElected(option_class=listed.symbol), command.reason)


@applies(e.ModelElected)
def elected(floor: Context, event: e.ModelElected) -> None:
    floor.state.classes[event.option_class].election.elected = event


@handles(c.ApproveModel)
def approve(floor: Context, command: c.ApproveModel) -> None:
    listed = _with_election(floor, command.option_class)
    _require_eligible(listed)
    _change_method(floor, e.ModelApproved(option_class=listed.symbol), command.reason)


@applies(e.ModelApproved)
def approved(floor: Context, event: e.ModelApproved) -> None:
    _move(floor.state.classes[event.option_class], Model.name, "approval", event.by)


@handles(c.DenyModel)
def deny(floor: Context, command: c.DenyModel) -> None:
    floor.decide(e.ModelDenied(option_class=_with_election(floor, command.option_class).symbol), command.reason)


@applies(e.ModelDenied)
def denied(floor: Context, event: e.ModelDenied) -> None:
    floor.state.classes[event.option_class].election.elected = None


@handles(c.RequestOptOut)
def request_opt_out(floor: Context, command: c.RequestOptOut) -> None:
    """Reading: after a review, and until the next open, it needs no permit."""
    listed = _on_model(floor, command.option_class)
    if listed.election.just_reviewed:
        _change_method(floor, e.OptOutRequested(option_class=listed.symbol, needs_permit=False), command.reason)
    elif listed.election.opt_out:
        raise Refusal("no_change", f"An opt-out from {listed.symbol} already awaits the committee.", "class")
    else:
        floor.decide(e.OptOutRequested(option_class=listed.symbol, needs_permit=True), command.reason)


@applies(e.OptOutRequested)
def opt_out_requested(floor: Context, event: e.OptOutRequested) -> None:
    listed = floor.state.classes[event.option_class]
    if event.needs_permit:
        listed.election.opt_out = event
    else:
        listed.election.opt_out = None  # An earlier request does not come back if this is withdrawn.
        _move(listed, Classic.name, "opt_out", event.by)


@handles(c.PermitOptOut)
def permit_opt_out(floor: Context, command: c.PermitOptOut) -> None:
    listed = _with_opt_out(floor, command.option_class)
    _change_method(floor, e.OptOutPermitted(option_class=listed.symbol), command.reason)


@applies(e.OptOutPermitted)
def opt_out_permitted(floor: Context, event: e.OptOutPermitted) -> None:
    _move(floor.state.classes[event.option_class], Classic.name, "permit", event.by)


@handles(c.DenyOptOut)
def deny_opt_out(floor: Context, command: c.DenyOptOut) -> None:
    floor.decide(e.OptOutDenied(option_class=_with_opt_out(floor, command.option_class).symbol), command.reason)


@applies(e.OptOutDenied)
def opt_out_denied(floor: Context, event: e.OptOutDenied) -> None:
    floor.state.classes[event.option_class].election.opt_out = None


@handles(c.ReviewModel)
def review(floor: Context, command: c.ReviewModel) -> None:
    """F-24(f) covers the classic wheel too. A review of it is only recorded, since there is no election to end."""
    listed = floor.listed(command.option_class)
    if listed.next_settings.method == Classic.name and command.eligible:
        due = months_later(floor.today, REVIEW_MONTHS)
        reviewed = e.ModelReviewed(option_class=listed.symbol, eligible=True, next_review=due, method=Classic.name)
        floor.decide(reviewed, command.reason)
        return
    listed = _on_model(floor, command.option_class)
    due = months_later(floor.today, REVIEW_MONTHS)
    event = e.ModelReviewed(option_class=listed.symbol, eligible=command.eligible, next_review=due)
    if command.eligible:
        floor.decide(event, command.reason)
    else:
        _change_method(floor, event, command.reason)


@applies(e.ModelReviewed)
def reviewed(floor: Context, event: e.ModelReviewed) -> None:
    listed = floor.state.classes[event.option_class]
    if event.method != Model.name:
        return
    if not event.eligible:
        _move(listed, Classic.name, "review", event.by)
    listed.election.review_due, listed.election.just_reviewed = event.next_review, True


def withdraw(floor: Context, command: c.WithdrawRequest | c.WithdrawDecision) -> None:
    """Reading: the class stands again where it stood before, so what the committee had granted awaits it again."""
    listed, decision = floor.listed(command.option_class), command.decision
    election, upcoming = listed.election, listed.next_settings
    if decision not in election.withdrawable(listed.settings, upcoming):
        message = (
            f"No {WITHDRAWABLE[decision]} can be withdrawn in {listed.symbol}. "
            "There is none, or it has taken effect, or a later decision rests on it."
        )
        raise Refusal("no_change", message, "decision")
    if decision == "settings":
        upcoming = checked_settings(election.unchanged(listed.settings))
    elif change := _latest_change(election, decision):
        upcoming = checked_settings(replace(upcoming, method=change.former_method))
    withdrawn = e.DecisionWithdrawn(option_class=listed.symbol, decision=decision, next_settings=upcoming)
    floor.decide(withdrawn, command.reason)
    facts = {"decision": decision, "by": floor.by or "", "method": upcoming.method}
    floor.emit(e.Notice(code="decision_withdrawn", option_class=listed.symbol, facts=facts))


handles(c.WithdrawRequest)(withdraw)
handles(c.WithdrawDecision)(withdraw)


@applies(e.DecisionWithdrawn)
def withdrawn(floor: Context, event: e.DecisionWithdrawn) -> None:
    listed = floor.state.classes[event.option_class]
    listed.next_settings, election = event.next_settings, listed.election
    if change := _latest_change(election, event.decision):
        listed.election = Election(**asdict(change.former), changes=election.changes[:-1])
    elif event.decision == "election":
        election.elected = None
    elif event.decision == "opt_out":
        election.opt_out = None


def _latest_change(election: Election, decision: Withdrawable) -> MethodChange | None:
    return next((change for change in election.changes[-1:] if change.decision == decision), None)


def _change_method(floor: Context, decision: e.ClassDecision, reason: str | None) -> None:
    """Record a decision that changes the method at the next open, and tell the members."""
    decision.takes_effect = "next_open"
    floor.decide(decision, reason)
    method = floor.state.classes[decision.option_class].next_settings.method
    floor.emit(e.Notice(code="method_approved", option_class=decision.option_class, facts={"method": method}))


def _move(listed: ListedClass, method: str, decision: Withdrawable, by: str | None) -> None:
    """Onto the Model or off it, from the next open."""
    election = listed.election
    former = ModelStanding(**{name: getattr(election, name) for name in ModelStanding.__struct_fields__})
    election.changes += (MethodChange(decision, by, method, listed.next_settings.method, former),)
    election.elected = election.opt_out = None
    listed.next_settings = replace(listed.next_settings, method=method)


def _require_eligible(listed: ListedClass) -> None:
    if not listed.next_settings.multiply_listed:
        message = f"The Model is for multiply listed equity options only, and {listed.symbol} is not one."
        raise Refusal("not_multiply_listed", message, "class")
    if listed.next_settings.index:
        message = f"The Model is for equity options only, and {listed.symbol} is on an index."
        raise Refusal("on_an_index", message, "class")


def _with_election(floor: Context, symbol: str) -> ListedClass:
    listed = floor.listed(symbol)
    if listed.election.elected is None:
        raise Refusal("not_elected", f"No election awaits in {symbol}. The specialist elects first.", "class")
    return listed


def _with_opt_out(floor: Context, symbol: str) -> ListedClass:
    listed = floor.listed(symbol)
    if listed.election.opt_out is None:
        raise Refusal("not_requested", f"No opt-out awaits in {symbol}. The specialist asks first.", "class")
    return listed


def _on_model(floor: Context, symbol: str) -> ListedClass:
    listed = floor.listed(symbol)
    if listed.next_settings.method != Model.name:
        raise Refusal("not_on_model", f"{symbol} is not on the Model, or is already leaving it.", "class")
    return listed
