"""Why a resting order or quote got its part of an order (ISE Rule 713, or time order under a wheel)."""

from collections import Counter
from fractions import Fraction

from terminal.floor import events as e
from terminal.floor.orders.open_order import OpenOrder
from terminal.floor.wording import counted
from terminal.rules.arithmetic import divide_up
from terminal.rules.size_pro_rata import participation_right
from terminal.views.document import Section
from terminal.views.phrases import number
from terminal.views.why.price import quote_word, why_it_woke
from terminal.views.why.scene import Scene

Key = str | int


def from_the_book(scene: Scene, fill: e.Fill) -> list[Section]:
    state = scene.floor.state
    resting = (state.manual_queue if fill.against_order else state.bookings)[fill.against or ""]
    left, arrived_with = _open_contracts(scene, fill)
    served = [each for each in scene.earlier_fills if each.price == fill.price]
    opening = f"The order had {left:,} still to fill when this entry's turn came"
    if served:
        opening += f", after {sum(each.contracts for each in served):,} at this price to those ahead of it"
    smaller = f"The fill is the smaller of that and the entry's {resting.contracts:,}: {fill.contracts:,}."
    match fill.basis:
        case "specialist_share":
            share = _specialist_share(scene, resting, served, left, fill)
        case "by_size":
            share = _by_size(scene, resting, served, left, fill)
        case "small_order":
            small = scene.listed.settings.small_order
            share = [
                smaller,
                f"An order of {small} or fewer goes to the specialist after public customers, "
                f"and this one arrived with {arrived_with}.",
            ]
        case "customer":
            share = [smaller, "At each price, public customers fill first, in time order and in full."]
        case _:
            share = [smaller, "In a class with a wheel, the book fills public customers first, then by time."]
    return [Section("The price", _price(scene, resting, fill)), Section("The share", [f"{opening}.", *share])]


def _price(scene: Scene, resting: OpenOrder, fill: e.Fill) -> list[str]:
    entry = (
        f"{'booked entry' if resting.is_booking else 'resting order'} {resting.order}, "
        f"to {resting.side} {resting.contracts:,} at {resting.limit}"
    )
    sentences = why_it_woke(scene, scene.execution) if scene.execution else []
    if fill.price == resting.limit:
        sentences.append(f"The price is that of {entry}.")
    else:
        market = scene.market(fill.series)
        better = "as near another market's price as the ticket allowed"
        if fill.price == market.ours(resting.side):
            better = f"our own {quote_word(resting.side)}"
        elif fill.price == market.away_in_cents(resting.side):
            better = f"{market.away_market(resting.side)}'s {quote_word(resting.side)}"
        elif not scene.all(e.CrowdTicket):
            better = "the last price of a market whose feed was lost"
        sentences.append(f"The order met {entry}. It traded at {fill.price}, {better}, which was better for it.")
    if tickets := scene.all(e.CrowdTicket):
        sentences.append(
            f"The crowd answered ticket {tickets[0].id} at {tickets[0].price}, and the book goes ahead of a crowd."
        )
    else:
        sentences.append(
            "An order meets the book's best price first, within its limit, and never through a better market."
        )
        if scene.execution is None:
            sentences.append("The order had waited in the manual queue, and was executed from there.")
        elif scene.listed.method.wheel:
            sentences.append(
                "The class has book match, so an order that only the book holds back trades with it at once."
            )
    if better_filled := sum(each.contracts for each in scene.earlier_fills if each.price != fill.price):
        sentences.append(f"{better_filled:,} of the order had already filled at better prices.")
    for manual in scene.all(e.Manual):
        if manual.reason == "price_protection":
            sentences.append(f"As a market order it could go no further than {manual.protection}, so the rest waited.")
    return sentences


def _open_contracts(scene: Scene, fill: e.Fill) -> tuple[int, int]:
    """What the book could still fill of the order, and what the order arrived with."""
    for order in scene.all(e.OrderReceived):
        return order.contracts - scene.filled, order.contracts
    for ticket in scene.all(e.CrowdTicket):
        return ticket.contracts - scene.filled, ticket.order_contracts
    state = scene.floor.state
    waiting = (state.bookings if fill.origin else state.manual_queue)[fill.order]
    return waiting.contracts, waiting.order_contracts


def _key(scene: Scene, order: OpenOrder) -> Key:
    """One member's own quotes are one entry. In 1.0 only the specialist's were."""
    is_joined = scene.is_after_release_1 or order.quoted_by == scene.listed.specialist
    return order.quoted_by if order.quoted_by and is_joined else order.arrival


def _sizes(scene: Scene, resting: OpenOrder, served: list[e.Fill]) -> tuple[Counter[Key], int]:
    """The entries at this price that are not yet served, and what this one has had already."""
    assert resting.limit is not None
    level = scene.floor.book.series[resting.series].resting[resting.side].at(resting.limit)
    others, own = list(level.others.values()) if level else [], _key(scene, resting)
    standing = {(not order.is_booking, order.order): _key(scene, order) for order in others}
    sizes: Counter[Key] = Counter()
    for order in others:
        sizes[_key(scene, order)] += order.contracts
    had = 0
    for fill in served:
        if fill.basis == "customer":
            continue
        # An entry that was filled whole has left the book, and is known only by its member.
        key = standing.get((fill.against_order, fill.against or ""), fill.member or "")
        if key == own:
            had += fill.contracts
        else:
            sizes.pop(key, None)
    sizes[own] += had
    return sizes, had


def _specialist_share(scene: Scene, resting: OpenOrder, served: list[e.Fill], left: int, fill: e.Fill) -> list[str]:
    sizes, had = _sizes(scene, resting, served)
    size, left = sizes.pop(scene.listed.specialist), left + had
    if not (others := list(sizes.values())):
        return [f"Nobody but the specialist was left at this price, so its entry took {fill.contracts:,}."]
    least_percent = participation_right(100, 0, others)
    sentences = [
        f"After public customers, the specialist has the greater of two shares of the {left:,} left, rounded up. "
        f"By size: {left:,} × {size:,} ÷ {size + sum(others):,} = {number(Fraction(left * size, size + sum(others)))}. "
        f"With {len(others)} other{'s' * (len(others) > 1)} at the price, {least_percent}%: "
        f"{number(Fraction(left * least_percent, 100))}.",
        f"That is {participation_right(left, size, others):,}, and it takes no more than its size of {size:,}.",
    ]
    if min(size, participation_right(left, size, others)) != fill.contracts:
        sentences.append(f"Its entries fill in time order, and this one took {fill.contracts:,}.")
    return sentences


def _by_size(scene: Scene, resting: OpenOrder, served: list[e.Fill], left: int, fill: e.Fill) -> list[str]:
    sizes, had = _sizes(scene, resting, served)
    sizes.pop(scene.listed.specialist, None)
    unserved, size, left = sizes.total(), sizes[_key(scene, resting)], left + had
    share = min(size, divide_up(left * size, unserved))
    cut = ", but no more than its size" if divide_up(left * size, unserved) > size else ""
    sentences = [
        "After public customers and the specialist, the others share by size, largest first. "
        f"This entry was for {size:,} of the {counted(unserved, 'contract')} not yet served.",
        f"{left:,} × {size:,} ÷ {unserved:,} = {number(Fraction(left * size, unserved))}, rounded up{cut}: {share:,}.",
    ]
    if size != resting.contracts:
        sentences.append(
            f"{fill.member}'s own quotes at one price are one entry. They fill in time order, "
            f"and this one took {fill.contracts:,}."
        )
    return sentences
