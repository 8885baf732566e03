"""Commands that challenge a fill, and rule on the challenge."""

from typing import Annotated, Literal

from msgspec import Meta

from terminal.floor import fields as f
from terminal.floor import permits as p
from terminal.floor.base_commands import Approved, DecisionCommand

MOST_FILLS_TOGETHER = 200
OtherFills = Annotated[
    tuple[f.FillId, ...],
    Meta(max_length=MOST_FILLS_TOGETHER, description=f"a list of at most {MOST_FILLS_TOGETHER} fills' numbers"),
]
Ruling = Literal["stand", "adjust", "bust"]
PARTY_TO_FILL = p.Permit("a firm on either side of the fill, the firm that sent its order", offered_to=p.EVERY_ROLE)


class ChallengeFill(DecisionCommand, kw_only=True):
    who = (PARTY_TO_FILL, p.SUPERVISOR)

    id: f.FillId
    reason: f.Reason
    also: OtherFills = ()


class RuleOnChallenge(Approved, kw_only=True):
    who = (p.FLOOR_OFFICIAL,)

    id: f.FillId
    ruling: Ruling
    theoretical: f.Price | None = None
    price: f.Price | None = None
    reason: f.Reason
    approved_by: f.Names = ()
    also: OtherFills = ()
