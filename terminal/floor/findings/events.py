"""Events about surveillance. Only supervisors are told of them."""

from msgspec.structs import asdict

from terminal.floor.base_events import Decision
from terminal.floor.findings.thresholds import Thresholds


class ThresholdsSet(Decision, kw_only=True):
    seen_by = "supervisors"

    thresholds: Thresholds

    def sentence(self) -> str:
        ours, now = asdict(Thresholds()), asdict(self.thresholds)
        changed = ", ".join(f"{name.replace('_', ' ')} {now[name]:,}" for name in now if now[name] != ours[name])
        return f"Surveillance thresholds set to the defaults{f', but for {changed}' if changed else ''}"


class FindingReviewed(Decision, kw_only=True):
    """The review covers the evidence between these entries. It never covers any that came after it."""

    seen_by = "supervisors"
    says = "Surveillance finding {finding} reviewed"

    finding: str
    first_entry: int | None = None
    last_entry: int | None = None
