"""Events about challenges. Both sides are told of each, and neither is told who the other is."""

from decimal import Decimal
from typing import Self

from msgspec.structs import replace

from terminal.floor.base_events import ClassDecision
from terminal.floor.challenges.commands import Ruling
from terminal.floor.scope import OTHER_FIRMS, Scope
from terminal.rules.series import parse_series


class _ToBothSides(ClassDecision, kw_only=True):
    id: int  # The fill's.
    series: str
    contracts: int
    price: Decimal  # The fill's, until this event.
    buyer: str | None  # The firm that answers for each side. A feed and the operator have none.
    seller: str | None
    on_review: bool = False

    @property
    def deal(self) -> str:
        return f"{self.contracts:,} {parse_series(self.series).label} at {self.price}"

    def as_seen(self, scope: Scope, members: object = None) -> Self | None:
        if scope.covers(self.option_class, None):
            return self
        buyer, seller = (firm if scope.covers(None, firm) else None for firm in (self.buyer, self.seller))
        return replace(self, buyer=buyer, seller=seller) if buyer or seller else None


class FillChallenged(_ToBothSides, kw_only=True):
    seen_by = "own_firm"

    firm: str  # The challenger's.

    def sentence(self) -> str:
        return f"Fill {self.id} challenged{' again' if self.on_review else ''}: {self.deal}"

    def as_seen(self, scope: Scope, members: object = None) -> Self | None:
        """The challenger's words may say who they are, so the other side does not read them."""
        seen = super().as_seen(scope)
        if seen is None or scope.covers(self.option_class, self.firm):
            return seen
        return replace(seen, by=OTHER_FIRMS, firm=OTHER_FIRMS, reason=None)


class ChallengeRuled(_ToBothSides, kw_only=True):
    """An adjustment or a bust follows it as an event of its own."""

    seen_by = "own_firm"

    ruling: Ruling
    theoretical: Decimal | None
    new_price: Decimal | None
    approved_by: tuple[str, ...] = ()

    @property
    def outcome(self) -> str:
        return {"stand": "stands", "adjust": f"is adjusted to {self.new_price}", "bust": "is busted"}[self.ruling]

    def sentence(self) -> str:
        return f"Ruling{' on review' if self.on_review else ''}: fill {self.id}, {self.deal}, {self.outcome}"
