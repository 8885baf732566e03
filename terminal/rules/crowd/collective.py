"""PCX Rule 6.75(f)(6): a collective response to a large order."""

from collections.abc import Sequence

from terminal.rules.arithmetic import largest_remainder
from terminal.rules.crowd.bids import Award, Bid, Terms


def collectively(contracts: int, bids: Sequence[Bid], terms: Terms) -> list[Award]:
    """Everyone's size if it all fits, else in proportion. Ties: larger size, then listed first."""
    if sum(bid.size for bid in bids) <= contracts:
        return [Award(bid.size, "whole_size") for bid in bids]
    ranked = sorted(range(len(bids)), key=lambda i: -bids[i].size)
    shares = dict(zip(ranked, largest_remainder(contracts, [bids[i].size for i in ranked]), strict=True))
    return [Award(shares[i], "by_size") for i in range(len(bids))]
