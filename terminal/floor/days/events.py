"""Events about trading days, and the floor's own settings."""

import datetime as dt
from typing import Literal

from msgspec import Struct

from terminal.floor.base_events import Decision, Event
from terminal.rules.review import Review
from terminal.rules.settings import Settings


class FloorSet(Decision, kw_only=True):
    time_zone: str
    idle_lock_minutes: int
    archive: bool | None = None  # None where this decision left it as it was.
    safeguards: bool = True  # Release 2.0 had a switch, and its record says when that was turned.
    hours: tuple[str, str] | None = None
    changed: tuple[str, ...] = ()
    approved_by: tuple[str, ...] | None = None  # Who turned it off.


class DayOpened(Event, kw_only=True):
    date: dt.date
    seed_given: bool = False
    reason: str | None = None
    commitment: str | None = None  # To the day's seed.
    new_key: str | None = None  # The floor's public key, where this open made it.
    late: bool = False  # The clock was already on a later date, as in a replay.
    early_close: bool = False


class KeyMade(Event, kw_only=True):
    key: str


class KeyReplaced(Decision, kw_only=True):
    key: str
    former_key: str
    approved_by: tuple[str, ...]


class ClosedDayOpened(Decision, kw_only=True):
    """A supervisor opened a day that the calendar calls closed."""

    date: dt.date
    closure: str


class DayReopened(Decision, kw_only=True):
    date: dt.date
    approved_by: tuple[str, ...]


class ClassReopened(Event, kw_only=True):
    option_class: str
    spin: int


class ClassOpened(Event, kw_only=True):
    option_class: str
    settings: Settings
    spin: int


class PeriodStarted(Event, kw_only=True):
    option_class: str
    review: Review


class Entitlement(Struct, frozen=True):
    holder: str
    due: str  # An exact fraction of contracts, such as "1448/31".
    received: int


class ClassClosed(Event, kw_only=True):
    option_class: str
    method: str
    entitlements: tuple[Entitlement, ...]


class DayClosed(Event, kw_only=True):
    date: dt.date
    seed: int
    reopening_seed: int | None = None  # What the last reopening drew from.


NoticeCode = Literal[
    "quote_not_firm",
    "small_orders_over",
    "method_approved",
    "method_started",
    "review_due",
    "firm_spelled_twice",
    "trades_pending",
    "share_rejected",
    "approvers_tied",
]


class Notice(Event, kw_only=True):
    """Something that members are told."""

    code: NoticeCode
    option_class: str | None
    facts: dict[str, str]
