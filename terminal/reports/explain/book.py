"""Why a booked order or quote got its part of an order (ISE Rule 713, or time order under a wheel)."""

from fractions import Fraction

from terminal.desk.sentences import counted
from terminal.floor import events as e
from terminal.floor.state import Booking
from terminal.queries.document import Section
from terminal.reports.explain.scene import Scene
from terminal.reports.wording import number
from terminal.rules.arithmetic import divide_up
from terminal.rules.size_pro_rata import participation_right


def from_the_book(scene: Scene, fill: e.Fill) -> list[Section]:
    resting = scene.listed.today.book[fill.series]
    booking = resting[fill.against or ""]
    left, arrived_with = _open_contracts(scene, fill)
    price = [
        f"The price is that of booked entry {booking.id}, to {booking.side} {booking.contracts:,} at {booking.price}. "
        "An order meets the book's best price first, within its limit, and never through a better market."
    ]
    if better := sum(each.contracts for each in scene.earlier_fills if each.price != fill.price):
        price.append(f"{better:,} of the order had already filled at better prices.")
    if fill.manual:
        price.append("The order had waited in the manual queue, and was executed from there.")
    level = [each for each in resting.values() if (each.side, each.price) == (booking.side, booking.price)]
    served = [each for each in scene.earlier_fills if each.price == fill.price]
    opening = f"The order had {left:,} still to fill when this entry's turn came"
    if served:
        opening += f", after {sum(each.contracts for each in served):,} at this price to those ahead of it"
    smaller = f"The fill is the smaller of that and the entry's {booking.contracts:,}: {fill.contracts:,}."
    match fill.basis:
        case "specialist_share":
            share = _specialist_share(scene, level, served, left, fill)
        case "by_size":
            share = _by_size(scene, level, served, left, fill, booking)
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
    return [Section("The price", price), Section("The share", [f"{opening}.", *share])]


def _open_contracts(scene: Scene, fill: e.Fill) -> tuple[int, int]:
    """What the book could still fill of the order, and what the order arrived with."""
    for order in scene.all(e.OrderReceived):
        return order.contracts - scene.filled, order.contracts
    queued = scene.floor.state.manual_queue[fill.order]
    for ticket in scene.all(e.CrowdTicket):
        return ticket.contracts - scene.filled, queued.order_contracts
    return queued.contracts, queued.order_contracts


def _other_sizes(scene: Scene, level: list[Booking], served: list[e.Fill]) -> list[int]:
    """Of the entries that share by size and are not yet served."""
    done = {each.against for each in served}
    waiting = (each for each in level if each.id not in done and each.account != "customer")
    return [each.contracts for each in waiting if not each.is_quote_of(scene.listed.specialist)]


def _specialist_share(scene: Scene, level: list[Booking], served: list[e.Fill], left: int, fill: e.Fill) -> list[str]:
    had = sum(each.contracts for each in served if each.basis == fill.basis)
    size = had + sum(each.contracts for each in level if each.is_quote_of(scene.listed.specialist))
    others, left = _other_sizes(scene, level, served), left + had
    if not others:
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


def _by_size(
    scene: Scene, level: list[Booking], served: list[e.Fill], left: int, fill: e.Fill, booking: Booking
) -> list[str]:
    sizes = _other_sizes(scene, level, served)
    unserved, size = sum(sizes), booking.contracts
    cut = ", but no more than its size" if divide_up(left * size, unserved) > size else ""
    return [
        "After public customers and the specialist, the others share by size, largest first. "
        f"This entry was for {size:,} of the {counted(unserved, 'contract')} not yet served.",
        f"{left:,} × {size:,} ÷ {unserved:,} = {number(Fraction(left * size, unserved))}, "
        f"rounded up{cut}: {fill.contracts:,}.",
    ]
