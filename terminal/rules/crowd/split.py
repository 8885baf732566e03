"""The rules that a crowd ticket can be split by."""

from collections.abc import Callable, Sequence
from typing import Literal

from terminal.rules.crowd.bids import Award, Bid, SplitError, Terms
from terminal.rules.crowd.collective import collectively
from terminal.rules.crowd.parity import on_parity
from terminal.rules.crowd.sequence import by_sequence

CrowdRule = Literal["sequence", "collective", "parity"]
_SPLITTERS: dict[CrowdRule, Callable[[int, Sequence[Bid], Terms], list[Award]]] = {
    "sequence": by_sequence,
    "collective": collectively,
    "parity": on_parity,
}


def split(rule: CrowdRule, contracts: int, bids: Sequence[Bid], terms: Terms) -> list[Award]:
    """One award for each bid, out of the `contracts` that the book left."""
    if rule != "sequence" and (terms.directed or any(bid.waived for bid in bids)):
        raise SplitError("Waivers and directed guarantees belong to the sequence rule. Take them off.")
    return _SPLITTERS[rule](contracts, bids, terms)
