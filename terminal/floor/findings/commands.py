"""Commands about surveillance."""

from typing import Annotated

from msgspec import Meta

from terminal.floor import fields as f
from terminal.floor import permits as p
from terminal.floor.base_commands import DecisionCommand
from terminal.floor.findings.thresholds import Thresholds

FindingId = Annotated[
    str,
    Meta(
        pattern=r"\A[a-z_]+(/[a-z]+=[^/\x00-\x1f\x7f-\x9f]+)+\Z",
        max_length=600,
        description="a finding's id, such as split/class=XYZ/firm=ALPHA",
    ),
]
EntryNumber = Annotated[int, Meta(ge=1, le=2**53, description="the number of an entry, from 1")]


class SetThresholds(DecisionCommand, kw_only=True):
    who = (p.SUPERVISOR,)

    thresholds: Thresholds


class ReviewFinding(DecisionCommand, kw_only=True):
    who = (p.SUPERVISOR,)

    finding: FindingId
    reason: f.Reason
    first_entry: EntryNumber | None = None
    last_entry: EntryNumber | None = None
