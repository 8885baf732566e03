"""Phlx F-24(d): two Floor Officials require market makers to take part."""

from terminal.floor import commands as c
from terminal.floor import events as e
from terminal.floor.calendar import trading_days_before
from terminal.floor.context import Context, applies, handles
from terminal.floor.decisions.approvers import require_two_officials
from terminal.floor.refusal import Refusal
from terminal.floor.signing.sign_ons import at_other_posts, put_on, take_off

RECENT_TRADING_DAYS = 30


@handles(c.CompelSignOn)
def compel_sign_on(floor: Context, command: c.CompelSignOn) -> None:
    since = trading_days_before(floor.open_day(), RECENT_TRADING_DAYS, floor.why_closed)
    listed = floor.listed(command.option_class)
    require_two_officials(floor, command.approved_by)
    recent = {member for member, day in listed.last_signed_on.items() if day >= since}
    # Nobody can stand at two posts, so one who is already required at another stays there.
    elsewhere = {member: at_other_posts(floor, listed, member) for member in listed.market_makers if member in recent}
    members = tuple(
        member
        for member, classes in elsewhere.items()
        if all(member not in (each.today.compelled or ()) for each in classes)
    )
    event = e.SignOnCompelled(option_class=listed.symbol, members=members, approved_by=command.approved_by)
    floor.decide(event, command.reason)
    for member in members:
        if member not in listed.today.signed_on:
            for other in elsewhere[member]:
                take_off(floor, other, floor.state.members[member], "post", f"Required in {listed.symbol}.")
            put_on(floor, listed, floor.state.members[member], "compelled")


@applies(e.SignOnCompelled)
def sign_on_compelled(floor: Context, event: e.SignOnCompelled) -> None:
    floor.altering(event.option_class).today.compelled = list(event.members)


@handles(c.ReleaseSignOn)
def release_sign_on(floor: Context, command: c.ReleaseSignOn) -> None:
    listed = floor.listed(command.option_class)
    if listed.today.compelled is None:
        raise Refusal("not_compelled", f"Nobody is required to take part in {listed.symbol}.", "class")
    require_two_officials(floor, command.approved_by)
    floor.decide(e.SignOnReleased(option_class=listed.symbol, approved_by=command.approved_by), command.reason)


@applies(e.SignOnReleased)
def sign_on_released(floor: Context, event: e.SignOnReleased) -> None:
    floor.altering(event.option_class).today.compelled = None
