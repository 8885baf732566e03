"""Phlx Rule 1014(g)(ii): parity, and the Enhanced Specialist Participation (Release 34-40370)."""

from collections.abc import Sequence

from terminal.rules.arithmetic import share_within_sizes
from terminal.rules.crowd.bids import Award, Bid, Terms

LARGEST_EQUAL_ORDER = 5


def on_parity(contracts: int, bids: Sequence[Bid], terms: Terms) -> list[Award]:
    """Equal shares, or 60/40, 40/30/30 and a double share. Reading: a customer weighs as the specialist."""
    others = sum(not bid.customer and not bid.specialist for bid in bids)
    enhanced = terms.enhanced and terms.order_contracts > LARGEST_EQUAL_ORDER
    heavy, light, basis = 1, 1, "equal"
    if enhanced and others and any(bid.specialist for bid in bids):
        heavy, light, basis = {1: (6, 4, "60_40"), 2: (4, 3, "40_30_30")}.get(others, (2, 1, "double_share"))
    ranked = sorted(range(len(bids)), key=lambda i: (not bids[i].customer, not bids[i].specialist))
    weights = [heavy if bids[i].customer or bids[i].specialist else light for i in ranked]
    shares = dict(zip(ranked, share_within_sizes(contracts, weights, [bids[i].size for i in ranked]), strict=True))
    return [Award(shares[i], basis) for i in range(len(bids))]
