"""The fields that events of every subject share."""

import datetime as dt
from typing import Literal

from msgspec import Struct

from terminal.floor import fields as f


class Event(Struct, tag_field="event", tag=f.snake_case, kw_only=True, rename={"option_class": "class"}):
    """The floor stamps each event with its time, in UTC, and the trading day in force or last opened."""

    at: str = ""
    day: dt.date = dt.date.min


class Decision(Event, kw_only=True):
    """An entry in the log of decisions: who, when, why, and when it takes effect."""

    by: str | None = None
    reason: str | None = None
    takes_effect: Literal["now", "next_open"] = "now"


class ClassDecision(Decision, kw_only=True):
    option_class: str
