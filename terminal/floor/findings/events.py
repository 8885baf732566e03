"""Events about surveillance. Only supervisors are told of them."""

from msgspec.structs import asdict

from terminal.floor.base_events import Decision
from terminal.floor.findings.ids import finding_in_words
from terminal.floor.findings.thresholds import THRESHOLD_TITLES, Thresholds


class ThresholdsSet(Decision, kw_only=True):
    seen_by = "supervisors"

    thresholds: Thresholds

    def sentence(self) -> str:
        ours, now = asdict(Thresholds()), asdict(self.thresholds)
        changed = "; ".join(f"“{THRESHOLD_TITLES[name]}” at {now[name]:,}" for name in now if now[name] != ours[name])
        return f"Surveillance thresholds set to the defaults{f', but for {changed}' if changed else ''}"


class FindingReviewed(Decision, kw_only=True):
    """The review covers the evidence between these entries. It never covers any that came after it."""

    seen_by = "supervisors"

    finding: str
    first_entry: int | None = None
    last_entry: int | None = None

    def sentence(self) -> str:
        return f"Surveillance finding “{finding_in_words(self.finding)}” reviewed"
