"""How the window words members, days and series."""

from collections.abc import Iterable
from datetime import date
from functools import lru_cache
from secrets import token_hex
from typing import get_args

from terminal.floor.events import Fill
from terminal.floor.fields import Role, role_title
from terminal.floor.member import Member
from terminal.floor.scope import OTHER_FIRMS
from terminal.rules.series import month_text, parse_series

ROLES: dict[Role, str] = {role: role_title(role).capitalize() for role in get_args(Role)}
_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


def capitalized(text: str) -> str:
    """Only the first letter changes, so that ids keep their case."""
    return text[:1].upper() + text[1:]


def member_options(members: Iterable[Member]) -> dict[str, str]:
    return {member.id: f"{member.id} · {member.firm} · {role_title(member.role)}" for member in members}


def day_text(day: date) -> str:
    return f"{_WEEKDAYS[day.weekday()]} {short_day(day)} {day.year}"


def short_day(day: date) -> str:
    return f"{day.day} {month_text(day)}"


@lru_cache(maxsize=16_384)
def series_text(symbol: str, *, with_root: bool = True) -> str:
    label = parse_series(symbol).label
    return label if with_root else label.partition(" ")[2]


def side_text(side: str, *, past: bool = False) -> str:
    """The arrow tells a buy from a sell without colour. The tone of each is its own name."""
    return {"buy": ("▲ Buy", "▲ Bought"), "sell": ("▼ Sell", "▼ Sold")}[side][past]


def new_id(letter: str) -> str:
    """Random, so that desks need not agree on a counter. The floor refuses a repeat."""
    return f"{letter}-{token_hex(5).upper()}"


def shown_taker(fill: Fill) -> str:
    """Who took a fill, which the host may have left unnamed."""
    if fill.firm == OTHER_FIRMS:
        return "other firms"
    return fill.taker if fill.basis else "the book"


def next_units_text(units: int | None, coming: int | None) -> str:
    """The next period's units, after an arrow that says how far they move: "▲2 to 67"."""
    if coming is None:
        return ""
    change = 0 if units is None else coming - units
    return f"{'▲' if change > 0 else '▼'}{abs(change)} to {coming}" if change else str(coming)
