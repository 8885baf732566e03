"""The settings of the whole floor."""

import re
from zoneinfo import available_timezones

from terminal.floor.refusal import Refusal
from terminal.ui.frame.command_forms import form_for
from terminal.ui.kit.fields import Check, Choice, Number, Text
from terminal.ui.kit.forms import CommandDialog, Values
from terminal.ui.shell import Shell
from terminal.views.queries import Board

_HOURS = re.compile(r"([01]?\d|2[0-3]):?([0-5]\d) *(?:-|–|to| ) *([01]?\d|2[0-3]):?([0-5]\d)", re.ASCII)


def hours_text(board: Board) -> str:
    return " to ".join(board.hours or ())


def _read_hours(text: str | None) -> list[str] | None:
    if text is None:
        return None
    if (found := _HOURS.fullmatch(text)) is None:
        raise Refusal("bad_field", "Give two times on the 24-hour clock, such as 09:30 to 16:15.", "hours")
    return [f"{found[1]:0>2}:{found[2]}", f"{found[3]:0>2}:{found[4]}"]


@form_for("set_floor")
def set_floor(shell: Shell, given: Values) -> None:
    board = shell.client.board
    zones = {zone: zone for zone in sorted({board.time_zone, *available_timezones()})}
    fields = [
        Choice("time_zone", "Time zone", zones, board.time_zone),
        Text("hours", "Hours", hours_text(board), "Any time, or such as 09:30 to 16:15", blank=None),
        Number("idle_lock_minutes", "Idle lock, minutes", board.idle_lock_minutes, tip="0 never locks"),
        Check("archive", "After each close, archive the days before it", board.is_archiving),
    ]
    about = "Orders are refused outside the hours, which are in the time zone. An idle lock of 0 never locks."

    def build(values: Values) -> Values:
        return given | values | {"hours": _read_hours(values["hours"])}

    CommandDialog(shell, shell.client, "Floor settings", about, fields, build, confirm="Save").open()
