"""ISE Rule 713 and its Supplementary Material .01 (Release 34-44641)."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from terminal.rules.arithmetic import divide_up
from terminal.rules.nbbo import Side
from terminal.rules.wheel import Method

SMALL_ORDER_LIMIT_PERCENT = 40


class Interest(NamedTuple):
    """A booked order at one price, or all of one member's own quotes there."""

    id: str
    size: int
    customer: bool = False
    specialist: bool = False


class Allotment(NamedTuple):
    id: str
    contracts: int
    basis: str


def split_at_price(
    contracts: int, resting: Sequence[Interest], is_small_order: bool, unlisted_size: int = 0
) -> list[Allotment]:
    """Customers, then the specialist, then the others by size. Entries of one size are in time order.

    Each entry served takes at least one contract, so a deep book need list only its largest entries, and at least
    three of them. `unlisted_size` is then the size of the rest.
    """
    specialist = [entry for entry in resting if entry.specialist and not entry.customer]
    others = [entry for entry in resting if not entry.specialist and not entry.customer]
    allotments = in_time_order(contracts, [entry for entry in resting if entry.customer], "customer")
    left = contracts - sum(allotment.contracts for allotment in allotments)
    if is_small_order:
        allotments += in_time_order(left, specialist, "small_order")
    elif specialist:
        other_sizes = [entry.size for entry in others] + [unlisted_size] * (unlisted_size > 0)
        right = participation_right(left, sum(entry.size for entry in specialist), other_sizes)
        allotments += in_time_order(right, specialist, "specialist_share")
    left = contracts - sum(allotment.contracts for allotment in allotments)
    unserved = sum(entry.size for entry in others) + unlisted_size
    for entry in sorted(others, key=lambda entry: -entry.size):
        if share := min(entry.size, divide_up(left * entry.size, unserved)):
            allotments.append(Allotment(entry.id, share, "by_size"))
        left, unserved = left - share, unserved - entry.size
    return allotments


def participation_right(contracts: int, size: int, other_sizes: Sequence[int]) -> int:
    """The greater of the specialist's share by size and 60%, 40% or 30%. Reading: rounded up."""
    percent = {1: 60, 2: 40}.get(len(other_sizes), 30)
    return max(divide_up(contracts * size, size + sum(other_sizes)), divide_up(contracts * percent, 100))


def in_time_order(contracts: int, entries: Sequence[Interest], basis: str) -> list[Allotment]:
    allotments = []
    for entry in entries:
        if share := min(contracts, entry.size):
            allotments.append(Allotment(entry.id, share, basis))
        contracts -= share
    return allotments


def protected_price(side: Side, first: Decimal) -> Decimal:
    """The worst price that a market order takes after meeting `first`, by Phlx's order price protection."""
    beyond = first if first <= 1 else first / 2
    return first + beyond if side == "buy" else first - beyond


def small_orders_are_over_limit(small_order_contracts: int, all_contracts: int) -> bool:
    return small_order_contracts * 100 > all_contracts * SMALL_ORDER_LIMIT_PERCENT


class SizeProRata(Method):
    name = "size_pro_rata"
    title = "ISE size pro rata"
    wheel = None
