"""Surveillance reads these decisions from the record, so they change nothing in the floor's state."""

from terminal.floor import commands as c
from terminal.floor import events as e
from terminal.floor.context import Context, handles
from terminal.floor.findings.ids import part
from terminal.floor.refusal import Refusal


@handles(c.SetThresholds)
def set_thresholds(floor: Context, command: c.SetThresholds) -> None:
    floor.decide(e.ThresholdsSet(thresholds=command.thresholds), command.reason)


@handles(c.ReviewFinding)
def review_finding(floor: Context, command: c.ReviewFinding) -> None:
    by = floor.member(command.by or "", "by")
    if {part("member", by.id), part("firm", by.firm)} & set(command.finding.split("/")):
        message = f"This finding is about {by.id} or their own firm. Another supervisor must review it."
        raise Refusal("not_permitted", message, "by")
    first, last = command.first_entry, command.last_entry
    if first and last and first > last:
        raise Refusal("bad_field", "`first_entry` is after `last_entry`. Give the earlier one first.", "first_entry")
    floor.decide(e.FindingReviewed(finding=command.finding, first_entry=first, last_entry=last), command.reason)
