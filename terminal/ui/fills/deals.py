"""Fills as a member reads them: from their own side, and added up by order."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import NamedTuple

from terminal.floor.events import Fill
from terminal.floor.fields import TRADERS
from terminal.ui.kit.words import series_text, shown_taker
from terminal.views.queries import Board


class MemberSide(NamedTuple):
    name: str
    firm: str | None
    side: str


def sees_no_trader(board: Board) -> bool:
    """A broker whose firm has nobody on the wheel, and so has no fills or trades to be shown."""
    is_broker = board.user is not None and board.user.role == "floor_broker"
    return is_broker and not any(each.role in TRADERS and board.sees_fills_of(each) for each in board.members.values())


def party(fill: Fill, reader: str | None) -> MemberSide:
    """The member whom a fill is about. Where it has one on each side, that is the reader's side if they have one."""
    if fill.order_member and (fill.order_member == reader or fill.member is None):
        return MemberSide(fill.order_member, fill.order_firm, fill.side)
    return MemberSide(shown_taker(fill), fill.firm, "sell" if fill.side == "buy" else "buy")


def by_order(fills: Iterable[Fill]) -> list[list[Fill]]:
    orders: dict[object, list[Fill]] = {}
    for fill in fills:
        orders.setdefault((fill.order_day or fill.day, fill.origin, fill.order, fill.series), []).append(fill)
    return list(orders.values())


def price_text(fills: Sequence[Fill]) -> str:
    """The price or, where they differ, the average."""
    if all(fill.price == fills[0].price for fill in fills):
        return str(fills[0].price)
    average = sum((fill.price * fill.contracts for fill in fills), Decimal(0)) / sum(fill.contracts for fill in fills)
    return f"~{average:.4f}".removesuffix("0").removesuffix("0")


def deal_text(fills: Sequence[Fill], member: str | None) -> str:
    """One order's fills, such as "sold 13 XYZ 17Dec27 50 C at 1.20"."""
    verb = "bought" if party(fills[0], member).side == "buy" else "sold"
    return f"{verb} {sum(fill.contracts for fill in fills):,} {series_text(fills[0].series)} at {price_text(fills)}"


def news_text(fills: Sequence[Fill], member: str | None) -> str:
    """The latest order whole, and how much came just before it."""
    *earlier, latest = by_order(fills)
    text = f"You {deal_text(latest, member)}"
    if earlier:
        contracts = sum(fill.contracts for order in earlier for fill in order)
        text += f"  (+{contracts:,} in {len(earlier):,} other order{'s' * (len(earlier) > 1)})"
    return text
