"""`show_units`: the one command that only asks."""

from terminal.floor import commands as c
from terminal.floor import events as e
from terminal.floor.context import Context, handles
from terminal.floor.entitlements import holder_units, review_for, signed_on_holders


@handles(c.ShowUnits)
def show_units(floor: Context, command: c.ShowUnits) -> None:
    listed = floor.listed(command.option_class)
    settings, review = listed.settings, listed.review
    if command.period == "next":
        settings = listed.next_settings
        review = review_for(floor.history, listed.symbol, floor.next_day(floor.at), settings)
    holders = holder_units(signed_on_holders(listed, floor.state.members, settings), settings, review)
    wheel = sum(holder.units for holder in holders if holder.signed_on)
    floor.emit(
        e.Units(option_class=listed.symbol, period=command.period, method=settings.method, wheel=wheel, holders=holders)
    )
