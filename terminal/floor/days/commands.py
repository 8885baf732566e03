"""Commands about trading days, and the floor's own settings."""

import datetime as dt

from terminal.floor import fields as f
from terminal.floor.base_commands import Command


class SetFloor(Command, kw_only=True):
    time_zone: f.Name | None = None
    idle_lock_minutes: f.Minutes | None = None
    archive: bool | None = None


class OpenDay(Command, kw_only=True):
    date: dt.date
    seed: int | None = None


class CloseDay(Command, kw_only=True):
    pass
