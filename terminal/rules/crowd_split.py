"""How an order is split among those who answer for it in the crowd: by sequence, collectively or on parity."""

from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple

from terminal.rules.arithmetic import largest_remainder, share_within_sizes


class Bid(NamedTuple):
    """One answer to the call for a market."""

    name: str
    size: int
    place: int = 1
    customer: bool = False
    specialist: bool = False
    waived: int = 0


class Terms(NamedTuple):
    order_contracts: int
    lmm_percent: int = 50
    enhanced: bool = False
    firm_quote: int = 0  # What the crowd must still fill, whoever waives.
    directed_to: str | None = None
    directed: int = 0
    at_our_price: bool = True


class Award(NamedTuple):
    contracts: int
    basis: str
    guaranteed: int = 0  # The part that is, or was directed from, the specialist's guarantee.


class SplitError(ValueError):
    """The ticket asks for something that the rule does not allow."""


def collectively(contracts: int, bids: Sequence[Bid], terms: Terms) -> list[Award]:
    """PCX Rule 6.75(f)(6): everyone's size if it all fits, else in proportion. Ties: larger size, then listed first."""
    if sum(bid.size for bid in bids) <= contracts:
        return [Award(bid.size, "whole_size") for bid in bids]
    ranked = sorted(range(len(bids)), key=lambda i: -bids[i].size)
    shares = dict(zip(ranked, largest_remainder(contracts, [bids[i].size for i in ranked]), strict=True))
    return [Award(shares[i], "by_size") for i in range(len(bids))]


LARGEST_EQUAL_ORDER = 5


def on_parity(contracts: int, bids: Sequence[Bid], terms: Terms) -> list[Award]:
    """Phlx Rule 1014(g)(ii) and Release 34-40370: equal shares, or 60/40, 40/30/30 and a double share.

    Reading: a customer weighs as the specialist.
    """
    others = sum(not bid.customer and not bid.specialist for bid in bids)
    enhanced = terms.enhanced and terms.order_contracts > LARGEST_EQUAL_ORDER
    heavy, light, basis = 1, 1, "equal"
    if enhanced and others and any(bid.specialist for bid in bids):
        heavy, light, basis = {1: (6, 4, "60_40"), 2: (4, 3, "40_30_30")}.get(others, (2, 1, "double_share"))
    ranked = sorted(range(len(bids)), key=lambda i: (not bids[i].customer, not bids[i].specialist))
    weights = [heavy if bids[i].customer or bids[i].specialist else light for i in ranked]
    shares = dict(zip(ranked, share_within_sizes(contracts, weights, [bids[i].size for i in ranked]), strict=True))
    return [Award(shares[i], basis) for i in range(len(bids))]


def by_sequence(contracts: int, bids: Sequence[Bid], terms: Terms) -> list[Award]:
    """PCX Rule 6.75(f)(2) to (5): the LMM's guarantee is set aside first, and the rest goes by place."""
    guarantees = _guarantees(contracts, bids, terms)
    awards = _by_place(contracts, bids, guarantees, [bid.size for bid in bids])
    if not any(bid.waived for bid in bids):
        return awards
    after = _after_waivers(contracts, bids, guarantees, awards)
    # Reading: the firm quote is the whole crowd's, so a waiver stands if the others make it good.
    owed = min(terms.firm_quote, sum(award.contracts for award in awards))
    if (filled := sum(award.contracts for award in after)) < owed:
        raise SplitError(f"The waivers leave {filled} filled, but the crowd is firm for {owed}. Waive less.")
    return after


def _by_place(contracts: int, bids: Sequence[Bid], guarantees: Sequence[int], sizes: Sequence[int]) -> list[Award]:
    guaranteed = list(map(min, guarantees, sizes))
    shares = list(guaranteed)
    # (f)(5)(B): at its own place the specialist comes after the others.
    for rank in sorted({(bid.place, bid.specialist) for bid in bids}):
        group = [i for i, bid in enumerate(bids) if (bid.place, bid.specialist) == rank]
        wanted = [sizes[i] - shares[i] for i in group]
        taken = share_within_sizes(contracts - sum(shares), [1] * len(group), wanted)
        for i, share in zip(group, taken, strict=True):
            shares[i] += share
    return [Award(share, "place", part) for share, part in zip(shares, guaranteed, strict=True)]


def _after_waivers(
    contracts: int, bids: Sequence[Bid], guarantees: Sequence[int], before: Sequence[Award]
) -> list[Award]:
    """(f)(5)(A): a specialist who had a guarantee takes waived contracts only once all the others are satisfied."""
    sizes = _sizes_after_waivers(bids, before)
    specialist = next((i for i, bid in enumerate(bids) if bid.specialist), None)
    if specialist is None or not any(guarantees):
        return _by_place(contracts, bids, guarantees, sizes)
    wanted = sizes[specialist]
    sizes[specialist] = min(wanted, before[specialist].contracts)
    after = _by_place(contracts, bids, guarantees, sizes)
    unwanted = contracts - sum(award.contracts for award in after)
    after[specialist] = after[specialist]._replace(contracts=min(wanted, after[specialist].contracts + unwanted))
    return after


def _sizes_after_waivers(bids: Sequence[Bid], awards: Sequence[Award]) -> list[int]:
    """(f)(4)(C) and (5)(A): one who waives keeps the rest of their share, and takes nothing more."""
    sizes = []
    for bid, award in zip(bids, awards, strict=True):
        if bid.waived > award.contracts:
            raise SplitError(f"{bid.name} can waive at most the {award.contracts} that are its share.")
        sizes.append(award.contracts - bid.waived if bid.waived else bid.size)
    return sizes


def _guarantees(contracts: int, bids: Sequence[Bid], terms: Terms) -> list[int]:
    """(f)(4)(B) and (D). It applies only at our disseminated price (6.82(d)(2)). Reading: it is rounded down."""
    size = sum(bid.size for bid in bids if bid.specialist)
    guarantee = min(size, contracts * terms.lmm_percent // 100) if terms.at_our_price else 0
    if terms.directed:
        to = next((bid for bid in bids if bid.customer and bid.name == terms.directed_to), None)
        if to is None:
            raise SplitError("The specialist can direct its guarantee only to a public order on the ticket.")
        if terms.directed > min(guarantee, to.size):
            raise SplitError(
                f"The specialist can direct at most {min(guarantee, to.size)} to {to.name}: "
                f"its guarantee is {guarantee}, and that order is for {to.size}."
            )
    return [
        guarantee - terms.directed if bid.specialist else terms.directed * (bid.name == terms.directed_to)
        for bid in bids
    ]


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
