"""Events about surveillance. Only supervisors are told of them."""

from terminal.floor.base_events import Decision
from terminal.floor.findings.thresholds import Thresholds


class ThresholdsSet(Decision, kw_only=True):
    thresholds: Thresholds


class FindingReviewed(Decision, kw_only=True):
    """The review covers the evidence between these entries. It never covers any that came after it."""

    finding: str
    first_entry: int | None = None
    last_entry: int | None = None
