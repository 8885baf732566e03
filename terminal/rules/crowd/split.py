"""Choose the crowd's rule, and apply waivers (PCX Rule 6.75(f)(4)(C) and (5))."""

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
    waiving = any(bid.waived for bid in bids)
    if rule != "sequence" and (waiving or terms.directed):
        raise SplitError("Waivers and directed guarantees belong to the sequence rule. Take them off.")
    awards = _SPLITTERS[rule](contracts, bids, terms)
    return _after_waivers(contracts, bids, terms, awards) if waiving else awards


def _after_waivers(contracts: int, bids: Sequence[Bid], terms: Terms, before: list[Award]) -> list[Award]:
    """Reading: the firm quote is the whole crowd's, so a waiver stands if the others make it good."""
    reduced = []
    for bid, award in zip(bids, before, strict=True):
        if bid.waived > award.contracts:
            raise SplitError(f"{bid.name} can waive at most the {award.contracts} that are its share.")
        reduced.append(bid._replace(size=award.contracts - bid.waived) if bid.waived else bid)
    after = by_sequence(contracts, reduced, terms)
    owed = min(terms.firm_quote, sum(award.contracts for award in before))
    if (filled := sum(award.contracts for award in after)) < owed:
        raise SplitError(f"The waivers leave {filled} filled, but the crowd is firm for {owed}. Waive less.")
    return after
