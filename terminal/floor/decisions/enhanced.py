"""F-24(e)(i), the exception to normal rotation: designation, unanimous consent, and approval."""

from terminal.floor import commands as c
from terminal.floor import events as e
from terminal.floor.context import Context, applies, handles
from terminal.floor.refusal import Refusal
from terminal.floor.state import Enhancement, ListedClass
from terminal.rules.arithmetic import divide_up


@handles(c.DesignateEnhanced)
def designate(floor: Context, command: c.DesignateEnhanced) -> None:
    listed = floor.listed(command.option_class)
    if listed.enhancement.designated:
        raise Refusal("no_change", f"{listed.symbol} is already designated.", "class")
    theirs = [each for each in floor.state.classes.values() if each.specialist == listed.specialist]
    most = divide_up(len(theirs), 2)
    if sum(each.enhancement.designated or each.designation_withdrawn for each in theirs if each is not listed) >= most:
        message = (
            f"{listed.specialist} may designate {most} of their {len(theirs)} classes. "
            "Withdraw another first: it counts until the next open."
        )
        raise Refusal("over_half_limit", message, "class")
    floor.decide(e.EnhancedDesignated(option_class=listed.symbol), command.reason)


@applies(e.EnhancedDesignated)
def designated(floor: Context, event: e.EnhancedDesignated) -> None:
    floor.altering(event.option_class).enhancement.designated = True


def _designated_class(floor: Context, symbol: str) -> ListedClass:
    listed = floor.listed(symbol)
    if not listed.enhancement.designated:
        message = f"The specialist has not designated {symbol} for enhanced participation."
        raise Refusal("not_designated", message, "class")
    return listed


@handles(c.WithdrawEnhanced)
def withdraw(floor: Context, command: c.WithdrawEnhanced) -> None:
    listed = _designated_class(floor, command.option_class)
    floor.decide(e.EnhancedWithdrawn(option_class=listed.symbol), command.reason)


@applies(e.EnhancedWithdrawn)
def withdrawn(floor: Context, event: e.EnhancedWithdrawn) -> None:
    listed = floor.altering(event.option_class)
    listed.enhancement, listed.designation_withdrawn = Enhancement(consents=listed.enhancement.consents), True


@handles(c.Consent)
def consent(floor: Context, command: c.Consent) -> None:
    listed = floor.listed(command.option_class)
    member = floor.assigned(listed, command.member)
    floor.decide(e.ConsentLogged(option_class=listed.symbol, member=member.id, agree=command.agree), command.reason)
    announce_second_seat(floor, listed)


@applies(e.ConsentLogged)
def consent_logged(floor: Context, event: e.ConsentLogged) -> None:
    floor.altering(event.option_class).enhancement.consents[event.member] = event.agree


@handles(c.ApproveEnhanced)
def approve(floor: Context, command: c.ApproveEnhanced) -> None:
    listed = _designated_class(floor, command.option_class)
    if listed.enhancement.approved:
        raise Refusal("no_change", f"Enhanced participation in {listed.symbol} is already approved.", "class")
    if missing := listed.missing_consents():
        message = f"Consent must be unanimous, and is missing from {', '.join(missing)}. Log it first."
        raise Refusal("consent_missing", message, "class")
    floor.decide(e.EnhancedApproved(option_class=listed.symbol), command.reason)


@applies(e.EnhancedApproved)
def approved(floor: Context, event: e.EnhancedApproved) -> None:
    floor.altering(event.option_class).enhancement.approved = True


@handles(c.SuspendEnhanced)
def suspend(floor: Context, command: c.SuspendEnhanced) -> None:
    listed = floor.listed(command.option_class)
    if not listed.enhancement.approved:
        raise Refusal("no_change", f"Enhanced participation in {listed.symbol} is not approved.", "class")
    floor.decide(e.EnhancedSuspended(option_class=listed.symbol), command.reason)


@applies(e.EnhancedSuspended)
def suspended(floor: Context, event: e.EnhancedSuspended) -> None:
    enhancement = floor.altering(event.option_class).enhancement
    enhancement.approved = enhancement.paused = False


def announce_second_seat(floor: Context, listed: ListedClass) -> None:
    """Put it on record when a sign-on, sign-off or consent pauses or resumes an approved second seat."""
    if listed.enhancement.approved and bool(missing := listed.missing_consents()) != listed.enhancement.paused:
        floor.decide(
            e.SecondSeatChanged(option_class=listed.symbol, in_force=not missing, missing=tuple(missing)), None
        )


@applies(e.SecondSeatChanged)
def second_seat_changed(floor: Context, event: e.SecondSeatChanged) -> None:
    floor.state.classes[event.option_class].enhancement.paused = not event.in_force
