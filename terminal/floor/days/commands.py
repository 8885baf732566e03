"""Commands about trading days, and the floor's own settings."""

import datetime as dt
from typing import Annotated

from msgspec import UNSET, Meta, UnsetType

from terminal.floor import fields as f
from terminal.floor import permits as p
from terminal.floor.base_commands import Approved, Command

Hours = Annotated[tuple[f.TimeOfDay, f.TimeOfDay], Meta(description='two times of day, such as ["09:30", "16:15"]')]


class SetFloor(Approved, kw_only=True):
    who = (p.SUPERVISOR,)
    needs_by = False

    time_zone: f.Name | None = None
    idle_lock_minutes: f.Minutes | None = None
    archive: bool | None = None
    safeguards: bool | None = None
    hours: Hours | UnsetType | None = UNSET
    approved_by: f.Names = ()


class OpenDay(Command, kw_only=True):
    who = (p.ANY_SPECIALIST, p.BOOK_OFFICIAL, p.SUPERVISOR)

    date: dt.date
    seed: int | None = None
    reason: f.Reason | None = None


class CloseDay(Command, kw_only=True):
    who = (p.ANY_SPECIALIST, p.BOOK_OFFICIAL, p.SUPERVISOR)


class ReopenDay(Approved, kw_only=True):
    who = (p.SUPERVISOR,)

    reason: f.Reason


class MakeKey(Command, kw_only=True):
    who = (p.ANYONE,)


class ReplaceKey(Approved, kw_only=True):
    who = (p.SUPERVISOR,)

    reason: f.Reason


class StartPractice(Command, kw_only=True):
    who = (p.SUPERVISOR,)


class MoveClock(Command, kw_only=True):
    who = (p.ANYONE,)

    to: f.Moment
