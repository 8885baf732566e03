"""Events about trading days, and the floor's own settings."""

import datetime as dt
from collections.abc import Mapping
from typing import Literal, Self

from msgspec import Struct

from terminal.floor.base_events import Decision, Event
from terminal.floor.member import Member
from terminal.floor.scope import Scope
from terminal.floor.wording import WITHDRAWABLE, counted, method_title
from terminal.rules.review import Review
from terminal.rules.series import parse_series
from terminal.rules.settings import Settings
from terminal.rules.size_pro_rata import SMALL_ORDER_LIMIT_PERCENT


class FloorSet(Decision, kw_only=True):
    seen_by = "everyone"

    time_zone: str
    idle_lock_minutes: int
    archive: bool | None = None  # None where this decision left it as it was.
    safeguards: bool = True  # Release 2.0 had a switch, and its record says when that was turned.
    hours: tuple[str, str] | None = None
    changed: tuple[str, ...] = ()
    approved_by: tuple[str, ...] | None = None  # Who turned it off.

    def sentence(self) -> str:
        """Release 1.0 did not record which had changed."""
        settings = {
            "time_zone": f"time zone set to {self.time_zone}",
            "idle_lock_minutes": f"idle lock set to {counted(self.idle_lock_minutes, 'minute')}",
            "safeguards": f"safeguards turned {'on' if self.safeguards else 'off'}",
            "hours": f"hours set to {' until '.join(self.hours)}" if self.hours else "hours lifted",
        }
        changes = [settings[name] for name in self.changed]
        if self.archive is not None:
            changes.append(f"archiving turned {'on' if self.archive else 'off'}")
        said = ", and ".join(changes or [settings["time_zone"], settings["idle_lock_minutes"]])
        return said[0].upper() + said[1:]


class DayOpened(Event, kw_only=True):
    seen_by = "everyone"

    date: dt.date
    seed_given: bool = False
    reason: str | None = None
    commitment: str | None = None  # To the day's seed.
    new_key: str | None = None  # The floor's public key, where this open made it.
    late: bool = False  # The clock was already on a later date, as in a replay.
    early_close: bool = False


class PracticeStarted(Event, kw_only=True):
    seen_by = "everyone"


class ClockMoved(Event, kw_only=True):
    seen_by = "everyone"

    to: str
    seconds: int


class KeyMade(Event, kw_only=True):
    seen_by = "everyone"

    key: str


class KeyReplaced(Decision, kw_only=True):
    seen_by = "everyone"

    key: str
    former_key: str
    approved_by: tuple[str, ...]

    def sentence(self) -> str:
        return f"The floor's key replaced by {self.key.partition('+')[0]}"


class ClosedDayOpened(Decision, kw_only=True):
    """A supervisor opened a day that the calendar calls closed."""

    seen_by = "everyone"
    says = "{date} opened, although it is {closure}"

    date: dt.date
    closure: str


class DayReopened(Decision, kw_only=True):
    seen_by = "everyone"
    says = "{date} reopened"

    date: dt.date
    approved_by: tuple[str, ...]


class ClassReopened(Event, kw_only=True):
    seen_by = "own_firm"

    option_class: str
    spin: int


class ClassOpened(Event, kw_only=True):
    seen_by = "own_firm"

    option_class: str
    settings: Settings
    spin: int


class PeriodStarted(Event, kw_only=True):
    seen_by = "own_firm"

    option_class: str
    review: Review


class Entitlement(Struct, frozen=True):
    holder: str
    due: str  # An exact fraction of contracts, such as "1448/31".
    received: int


class ClassClosed(Event, kw_only=True):
    seen_by = "everyone"

    option_class: str
    method: str
    entitlements: tuple[Entitlement, ...]


class DayClosed(Event, kw_only=True):
    seen_by = "everyone"

    date: dt.date
    seed: int
    reopening_seed: int | None = None  # What the last reopening drew from.


NoticeCode = Literal[
    "quote_not_firm",
    "small_orders_over",
    "method_approved",
    "method_started",
    "decision_withdrawn",
    "review_due",
    "firm_spelled_twice",
    "trades_pending",
    "challenges_open",
    "share_rejected",
    "approvers_tied",
]


class Notice(Event, kw_only=True):
    """Something that members are told."""

    seen_by = "everyone"
    outdates = ("board", "decisions")

    code: NoticeCode
    option_class: str | None
    facts: dict[str, str]

    def as_seen(self, scope: Scope, members: Mapping[str, Member]) -> Self | None:
        is_public = self.code not in ("share_rejected", "approvers_tied", "challenges_open")
        return self if scope.surveillance or is_public else None

    def sentence(self) -> str:
        symbol, facts = self.option_class, self.facts
        match self.code:
            case "quote_not_firm":
                series = parse_series(facts["series"]).label
                return f"{facts['market']}'s quote in {series} is not firm. It counts until it is excluded."
            case "small_orders_over":
                return (
                    f"Specialists' small orders are {facts['percent']}% of volume in {facts['quarter']}, "
                    f"over the limit of {SMALL_ORDER_LIMIT_PERCENT}%."
                )
            case "method_approved":
                return f"{symbol} moves to the {method_title(facts['method'])} wheel at the next open."
            case "decision_withdrawn":
                what, method = WITHDRAWABLE[facts["decision"]], method_title(facts["method"])
                return f"{facts['by']} withdrew the {what} in {symbol}, which opens next on {method}."
            case "method_started":
                return f"{symbol} is on {method_title(facts['method'])} from today."
            case "firm_spelled_twice":
                return (
                    f"The firms {facts['firm']} and {facts['other']} are one firm, named {facts['firm']} from the open."
                )
            case "trades_pending":
                return f"At the close, {counted(int(facts['trades']), 'trade')} still awaited a witness."
            case "challenges_open":
                return f"At the close, these fills' challenges still awaited a ruling: {facts['fills']}."
            case "share_rejected":
                return (
                    f"{facts['by']} rejected {facts['member']}'s share of ticket {facts['ticket']} of {facts['date']} "
                    f"in {symbol}. Its fills stand unless a supervisor busts them."
                )
            case "approvers_tied":
                what = "a new passphrase" if facts["how"] == "passphrase" else "a supervisor's role"
                return f"{facts['by']} gave {facts['member']} {what}. They count as one approver until the next open."
            case "review_due":
                return f"The committee's review of the Model in {symbol} is due by {facts['due']}."
