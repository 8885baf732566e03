"""Turning AUTO-X off in a class, and on again."""

from terminal.floor import commands as c
from terminal.floor import events as e
from terminal.floor.context import Context, applies, handles
from terminal.floor.refusal import Refusal


@handles(c.Disengage)
def disengage(floor: Context, command: c.Disengage) -> None:
    floor.open_day()
    listed = floor.listed(command.option_class)
    if "decision" in listed.today.stops:
        raise Refusal("no_change", f"AUTO-X is already off in {listed.symbol}.", "class")
    floor.decide(e.Disengaged(option_class=listed.symbol, cause="decision"), command.reason)


@applies(e.Disengaged)
def disengaged(floor: Context, event: e.Disengaged) -> None:
    floor.state.classes[event.option_class].today.stops[event.cause] = event


@handles(c.Reengage)
def reengage(floor: Context, command: c.Reengage) -> None:
    floor.open_day()
    listed = floor.listed(command.option_class)
    if "decision" not in listed.today.stops:
        why = "comes back when the specialist signs on" if listed.today.stops else "is already on"
        raise Refusal("no_change", f"AUTO-X in {listed.symbol} {why}.", "class")
    floor.decide(e.Reengaged(option_class=listed.symbol, cause="decision"), command.reason)


@applies(e.Reengaged)
def reengaged(floor: Context, event: e.Reengaged) -> None:
    del floor.state.classes[event.option_class].today.stops[event.cause]
