"""F-24(e)(ii) and (f): electing the Model, opting out of it, and the committee's review."""

from msgspec.structs import replace

from terminal.floor import commands as c
from terminal.floor import events as e
from terminal.floor.calendar import months_later
from terminal.floor.context import Context, applies, handles
from terminal.floor.refusal import Refusal
from terminal.floor.state import ListedClass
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
    listed = floor.state.classes[event.option_class]
    listed.election.elected = None
    listed.next_settings = replace(listed.next_settings, method=Model.name)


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
        _leave_model(listed)


@handles(c.PermitOptOut)
def permit_opt_out(floor: Context, command: c.PermitOptOut) -> None:
    listed = _with_opt_out(floor, command.option_class)
    _change_method(floor, e.OptOutPermitted(option_class=listed.symbol), command.reason)


@applies(e.OptOutPermitted)
def opt_out_permitted(floor: Context, event: e.OptOutPermitted) -> None:
    _leave_model(floor.state.classes[event.option_class])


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
    listed.election.review_due, listed.election.just_reviewed = event.next_review, True
    if not event.eligible:
        _leave_model(listed)


def _change_method(floor: Context, decision: e.ClassDecision, reason: str | None) -> None:
    """Record a decision that changes the method at the next open, and tell the members."""
    decision.takes_effect = "next_open"
    floor.decide(decision, reason)
    method = floor.state.classes[decision.option_class].next_settings.method
    floor.emit(e.Notice(code="method_approved", option_class=decision.option_class, facts={"method": method}))


def _leave_model(listed: ListedClass) -> None:
    listed.election.opt_out = None
    listed.next_settings = replace(listed.next_settings, method=Classic.name)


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
