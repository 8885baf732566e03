"""Surveillance: what the record shows of gaming. Each query is for supervisors only."""

from datetime import date
from typing import Annotated, Literal, NamedTuple

from msgspec import Meta, Struct

from terminal.floor.findings.thresholds import Thresholds
from terminal.views.document import Document
from terminal.views.query import Audience, Query, Text

FindingKind = Literal[
    "split",
    "before_turn",
    "before_order",
    "time_on",
    "late",
    "voided",
    "witness",
    "clock",
    "seed",
    "trade_through",
    "disengaged",
    "due",
    "timed",
    "own_price",
    "held",
    "off_wheel",
    "own_tickets",
    "unbundled",
    "huge",
    "padded",
]
FINDING_TITLES: dict[FindingKind, str] = {
    "split": "Trades cut small",
    "before_turn": "Off before a turn",
    "before_order": "Off before a large order",
    "time_on": "Time on the wheel",
    "late": "Trades entered late",
    "voided": "Trades voided",
    "witness": "One witness",
    "clock": "Far from the clock",
    "seed": "Seed given",
    "trade_through": "Trade-throughs",
    "disengaged": "Disengagements",
    "due": "Received against due",
    "timed": "Orders timed",
    "own_price": "Prices on its own turn",
    "held": "Orders held up",
    "off_wheel": "Taken from the wheel",
    "own_tickets": "Its own tickets",
    "unbundled": "Orders unbundled",
    "huge": "Huge trades",
    "padded": "Rivals' days padded",
}
THRESHOLD_TITLES = {
    "odds": "Chance: rarer than one in",
    "pieces": "Trades in a run on the same terms",
    "percent_on": "Time on the wheel: under, %",
    "late_days": "Late: trading days after the date",
    "voided_trades": "Voided after earning: trades",
    "voided_contracts": "Voided after earning: contracts",
    "witness_percent": "One witness: over, % of a firm's trades",
    "witness_trades": "One witness: fewest trades",
    "clock_seconds": "Seconds from the clock",
    "trade_throughs": "Trade-throughs in a week",
    "disengagements": "Disengagements in a week",
    "minutes_off": "Minutes disengaged in a week",
    "gap_percent": "Received against due: gap, %",
    "gap_contracts": "Received against due: gap, contracts",
    "taken_percent": "Taken from the wheel: % of a firm's usual",
    "held_percent": "Held up: % of a class's wheel orders",
    "ticket_percent": "Its own tickets: % that a firm takes",
}
THRESHOLDS_ARE_OURS = "The rules set no thresholds, so these are ours. A flag is a reason to ask, and proves nothing."


class FindingReview(NamedTuple):
    at: str
    by: str
    note: str
    is_whole: bool  # False where some of the evidence lies outside what was reviewed.


class Finding(Struct, frozen=True, kw_only=True):
    """One thing that was measured about one subject. Most are under the thresholds, and so not flagged."""

    id: str
    kind: FindingKind
    option_class: str | None
    who: str
    summary: str
    is_flagged: bool
    first_entry: int  # Of its evidence.
    last_entry: int
    review: FindingReview | None = None  # The latest.

    @property
    def is_open(self) -> bool:
        return self.is_flagged and not (self.review and self.review.is_whole)

    @property
    def status(self) -> str:
        if self.review and not self.is_open:
            return "Reviewed"
        return "More since review" if self.review else "Flagged" if self.is_flagged else "Not flagged"


class Findings(Struct, frozen=True):
    first: date
    last: date
    thresholds: Thresholds
    findings: tuple[Finding, ...]  # By kind, the flagged first.


class ListFindings(Query[Findings], frozen=True):
    audience = Audience.SUPERVISORS
    heavy = True
    first: date | None = None
    last: date | None = None


class GetThresholds(Query[Thresholds], frozen=True):
    audience = Audience.SUPERVISORS


class ExplainFinding(Query[Document], frozen=True):
    """Its evidence within these dates, and every review of it."""

    audience = Audience.SUPERVISORS
    heavy = True
    finding: Annotated[str, Meta(max_length=600)]
    first: date | None = None
    last: date | None = None


class SurveillanceReport(Query[Document], frozen=True):
    """With a class, findings about other classes are left out. Those about the whole floor stay."""

    audience = Audience.SUPERVISORS
    heavy = True
    first: date | None = None
    last: date | None = None
    option_class: Text | None = None
