"""How a crowd ticket was split. Its bids were called aloud, so everyone who may see it sees them all."""

from terminal.floor import events as e
from terminal.floor.commands import Response
from terminal.floor.wording import counted
from terminal.views.document import DocumentTable, Section
from terminal.views.phrases import joined, said, series_label
from terminal.views.why.scene import Scene

_DESIGNATED = "The class was designated for enhanced participation"
_PARITY = {
    "equal": "Those on parity share equally.",
    "60_40": f"{_DESIGNATED}: 60% to the specialist against one other's 40%.",
    "40_30_30": f"{_DESIGNATED}: 40% to the specialist, and 30% each to two others.",
    "double_share": f"{_DESIGNATED}: the specialist has twice another's share.",
}


def name_on(response: Response) -> str:
    return response.member or response.customer or ""


def the_split(scene: Scene, ticket: e.CrowdTicket, whose: str | None = None) -> Section:
    names = [name_on(response) for response in ticket.responses]
    shares = {share.to: share for share in scene.all(e.Share) if share.to in names}
    for_crowd = ticket.contracts - ticket.book
    size = counted(ticket.contracts, "package" if ticket.legs else "contract")
    sentences = [f"{ticket.by} entered ticket {ticket.id}, for {size}."]
    if ticket.legs:
        legs = (f"{leg.side} {leg.ratio:,} {series_label(leg.series)} at {leg.price}" for leg in ticket.legs)
        sentences.append(f"Each package is to {joined(legs)}. A member's share is one trade, of all its legs.")
    if ticket.kind == "market_maker":
        sentences.append("It was between market makers, so it earns nothing.")
    if not ticket.earns:
        sentences.append("It filled a customer's small order while AUTO-X was off, so it earns nothing.")
    if ticket.snapshot:
        sentences.append(f"Its price was judged against snapshot {ticket.snapshot}.")
    for approval in scene.all(e.TradeThroughApproved):
        who = joined(approval.approved_by)
        sentences.append(f"It needed an approval ({approval.through}), which {who} gave: {said(approval.reason)}")
    if ticket.replaces:
        sentences.append(f"It is a ruling on a dispute, and replaces ticket {ticket.replaces}.")
    if ticket.book:
        sentences.append(f"Booked orders filled first and took {ticket.book:,}, which left {for_crowd:,}.")
    sentences += _rule(scene, ticket, shares, for_crowd)
    if whose in shares:
        bid = ticket.responses[names.index(whose)]
        sentences.append(f"{whose} bid for {bid.contracts:,} and got {shares[whose].contracts:,}.")
    if ticket.unfilled:
        sentences.append(f"The crowd left {ticket.unfilled:,} unfilled.")
    rows = [
        (
            name,
            bid.place,
            bid.contracts,
            bid.waive,
            *((s.guaranteed, s.contracts) if (s := shares.get(name)) else (0, 0)),
        )
        for name, bid in zip(names, ticket.responses, strict=True)
    ]
    columns = ("Who", "Place", "Bid for", "Waived", "From the guarantee", "Got")
    kept = range(len(columns)) if ticket.rule == "sequence" else (0, 2, 5)
    marked = frozenset(index for index, name in enumerate(names) if name == whose)
    return Section(
        "The split", sentences, DocumentTable([columns[i] for i in kept], [[r[i] for i in kept] for r in rows], marked)
    )


def _rule(scene: Scene, ticket: e.CrowdTicket, shares: dict[str, e.Share], for_crowd: int) -> list[str]:
    bid_for = sum(response.contracts for response in ticket.responses)
    if not shares:
        return []
    if ticket.rule == "sequence":
        return _by_sequence(scene, ticket, shares, for_crowd)
    basis = next(iter(shares.values())).basis
    if ticket.rule == "collective":
        if basis == "whole_size":
            return [f"The crowd answered as one for {bid_for:,}, which fitted, so everyone got their size."]
        return [
            f"The crowd answered as one for {bid_for:,}, more than the {for_crowd:,} to be had. "
            f"Each got {for_crowd:,} × their size ÷ {bid_for:,}, rounded by largest remainder."
        ]
    sentences = [_PARITY[basis]]
    if any(response.customer for response in ticket.responses):
        sentences.append("A public customer weighs as much as the specialist.")
    return [
        *sentences,
        "What one's size cannot take is shared among the rest, and odd contracts go by largest remainder.",
    ]


def _by_sequence(scene: Scene, ticket: e.CrowdTicket, shares: dict[str, e.Share], for_crowd: int) -> list[str]:
    sentences = []
    if guaranteed := sum(share.guaranteed for share in shares.values()):
        sentences.append(
            f"The specialist, {ticket.specialist}, is guaranteed {ticket.lmm_percent}% of {for_crowd:,}, rounded down "
            f"and at most what it would take: {guaranteed:,}, set aside first."
        )
    elif not ticket.at_our_price and any(each.member == ticket.specialist for each in ticket.responses):
        sentences.append("The specialist had no guarantee, which applies only at our own disseminated price.")
    if ticket.direct:
        sentences.append(f"It directed {ticket.direct.contracts:,} of that to {ticket.direct.customer}.")
    sentences.append(
        f"{'The other' if guaranteed else 'The'} {for_crowd - guaranteed:,} went by place, first to last. Those in one "
        "place share equally, odd contracts to the first listed, and the specialist after the others."
    )
    if waivers := [f"{name_on(each)} waived {each.waive:,}" for each in ticket.responses if each.waive]:
        sentences.append(f"{joined(waivers)}, which went on to the others by place.")
        if guaranteed and scene.is_after_release_1:
            sentences.append("The specialist, having had its guarantee, takes waived contracts last.")
    return sentences
