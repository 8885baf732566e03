"""How the window words members, days and series, and reads a series as traders type it."""

import re
from collections.abc import Iterable
from datetime import date, datetime
from decimal import Decimal
from functools import lru_cache
from secrets import token_hex
from typing import get_args

from terminal.floor.events import Fill
from terminal.floor.fields import Role, role_title
from terminal.floor.member import Member
from terminal.floor.refusal import Refusal
from terminal.floor.scope import OTHER_FIRMS
from terminal.rules.series import osi_symbol, parse_series

ROLES: dict[Role, str] = {role: role_title(role).capitalize() for role in get_args(Role)}
SERIES_HINT = "17Dec27 50 C"
_SPOKEN = re.compile(r"(?:([A-Z0-9]{1,6}) +)?(\d\d? ?[A-Z]{3} ?\d\d) +(\d{1,5}(?:\.\d+)?) *([CP])(?:ALL|UT)?")


def capitalized(text: str) -> str:
    """Only the first letter changes, so that ids keep their case."""
    return text[:1].upper() + text[1:]


def member_options(members: Iterable[Member]) -> dict[str, str]:
    return {member.id: f"{member.id} · {member.firm} · {role_title(member.role)}" for member in members}


def day_text(day: date) -> str:
    return f"{day:%a} {day.day} {day:%b %Y}"


def short_day(day: date) -> str:
    return f"{day.day} {day:%b}"


@lru_cache(maxsize=16_384)
def series_text(symbol: str, *, with_root: bool = True) -> str:
    label = parse_series(symbol).label
    return label if with_root else label.partition(" ")[2]


def side_text(side: str, *, past: bool = False) -> str:
    """The arrow tells a buy from a sell without colour. The tone of each is its own name."""
    return {"buy": ("▲ Buy", "▲ Bought"), "sell": ("▼ Sell", "▼ Sold")}[side][past]


def read_series(text: str, root: str) -> str:
    """The OSI symbol for one typed as such, or as `17Dec27 50 C`."""
    try:
        if spoken := _SPOKEN.fullmatch(text.strip().upper()):
            expiry = datetime.strptime(spoken[2].replace(" ", "") + "+0000", "%d%b%y%z").date()
            return osi_symbol(spoken[1] or root, expiry, spoken[4], Decimal(spoken[3]))
        return parse_series(text).symbol
    except ValueError:
        message = f"`series` must be an expiry, strike and C or P, such as {SERIES_HINT}, or an OSI symbol."
        raise Refusal("bad_series", message, "series") from None


def new_id(letter: str) -> str:
    """Random, so that desks need not agree on a counter. The floor refuses a repeat."""
    return f"{letter}-{token_hex(5).upper()}"


def shown_taker(fill: Fill) -> str:
    """Who took a fill, which the host may have left unnamed."""
    if fill.firm == OTHER_FIRMS:
        return "other firms"
    return fill.taker if fill.basis else "the book"
