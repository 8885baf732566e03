"""Surveillance: what the record shows of gaming. Each query is for supervisors only."""

from datetime import date
from typing import Annotated, NamedTuple

from msgspec import Meta, Struct

from terminal.floor.findings.ids import FINDING_TITLES as FINDING_TITLES
from terminal.floor.findings.ids import FindingKind as FindingKind
from terminal.floor.findings.thresholds import THRESHOLD_TITLES as THRESHOLD_TITLES
from terminal.floor.findings.thresholds import Thresholds
from terminal.views.document import Document
from terminal.views.query import Audience, Query, Text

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
    """The flagged findings with their evidence. With a class, findings about other classes are left out."""

    audience = Audience.SUPERVISORS
    heavy = True
    first: date | None = None
    last: date | None = None
    option_class: Text | None = None
    with_ids: bool = False  # For the command line, where a finding is named by its id.
