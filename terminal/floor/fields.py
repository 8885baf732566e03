"""The kinds of value that commands carry, with their limits. A description completes "must be …"."""

import re
from datetime import date
from typing import Annotated, Literal

from msgspec import Meta

from terminal.floor.prices import MAX_PRICE as MAX_PRICE
from terminal.floor.prices import Price as Price
from terminal.floor.prices import checked_price as checked_price
from terminal.floor.refusal import Refusal, quoted
from terminal.rules.series import Series, parse_series

MAX_CONTRACTS = 1_000_000
MAX_GUARANTEE = 10_000
MAX_MARKET_MAKERS = 500
MAX_SERIES = 10_000  # In one list.
MAX_LINE_BYTES = 1024 * 1024
SHORTEST_PASSPHRASE = 8
EARLIEST_DATE, LATEST_DATE = date(1973, 1, 1), date(2099, 12, 31)

_LINE = r"\A(?!\s)[^\x00-\x1f\x7f-\x9f\u2028\u2029]+(?<!\s)\Z"


def _line(longest: int) -> Meta:
    about = f"text of 1 to {longest} characters, on one line, with no space at either end"
    return Meta(pattern=_LINE, max_length=longest, description=about)


def _between(least: int, most: int) -> Meta:
    return Meta(ge=least, le=most, description=f"a whole number from {least:,} to {most:,}")


Name = Annotated[str, _line(64)]
OrderId = Annotated[str, _line(100)]
TradeId = Annotated[str, _line(128)]
FullName = Annotated[str, Meta(max_length=200, description="text of at most 200 characters")]
Reason = Annotated[str, Meta(pattern=r"\S", max_length=2000, description="a few words, at most 2,000 characters")]
Symbol = Annotated[str, Meta(pattern=r"\A([A-Z0-9]\.?){0,5}[A-Z0-9]\Z", description="1 to 6 capital letters or digits")]
Symbols = Annotated[tuple[Symbol, ...], Meta(max_length=50, description="a list of at most 50 symbols")]
TimeOfDay = Annotated[
    str, Meta(pattern=r"\A([01][0-9]|2[0-3]):[0-5][0-9](:[0-5][0-9])?\Z", description='a time of day, such as "09:30"')
]
SeriesText = Annotated[str, Meta(max_length=32, description="an OSI symbol, such as XYZ271217C00050000")]
Moment = Annotated[str, Meta(max_length=40, description="an ISO 8601 time, such as 2026-03-16T10:42:00-04:00")]
Secret = Annotated[str, Meta(min_length=1, max_length=1024, description="text of 1 to 1,024 characters")]
Contracts = Annotated[int, _between(1, MAX_CONTRACTS)]
ContractsOrNone = Annotated[int, _between(0, MAX_CONTRACTS)]
Guarantee = Annotated[int, _between(1, MAX_GUARANTEE)]
Portion = Annotated[int, _between(2, 10)]
UnitContracts = Annotated[int, _between(1, 1000)]
Wedge = Annotated[int, _between(1, 1000)]
PeriodDays = Annotated[int, _between(1, 14)]
SmallOrder = Annotated[int, _between(0, MAX_GUARANTEE)]
LmmPercent = Annotated[int, _between(0, 50)]
Place = Annotated[int, _between(1, 1000)]
Minutes = Annotated[int, _between(0, 1440)]
Seconds = Annotated[int, _between(1, 86_400)]
Ratio = Annotated[int, _between(1, 1000)]
FillId = Annotated[int, _between(1, 2**53)]
Names = Annotated[
    tuple[Name, ...],
    Meta(max_length=MAX_MARKET_MAKERS, description=f"a list of at most {MAX_MARKET_MAKERS} member ids"),
]

Role = Literal[
    "specialist",
    "market_maker",
    "floor_broker",
    "book_official",
    "floor_official",
    "committee_member",
    "committee_chair",
]
COMMITTEE: frozenset[Role] = frozenset({"committee_member", "committee_chair"})
SUPERVISORS: frozenset[Role] = COMMITTEE | {"floor_official"}
OFFICIALS: frozenset[Role] = SUPERVISORS | {"book_official"}
TRADERS: frozenset[Role] = frozenset({"specialist", "market_maker"})

Account = Literal["customer", "broker_dealer"]
BookAccount = Literal["customer", "broker_dealer", "market_maker"]
FixRight = Literal["orders", "our_quotes", "away_quotes"]
TradeKind = Literal["agency", "market_maker"]
WithdrawableRequest = Literal["election", "opt_out"]
WithdrawableDecision = Literal["approval", "permit", "review", "settings"]
Withdrawable = Literal[WithdrawableRequest, WithdrawableDecision]
ExclusionGrounds = Literal["notice", "opra_message", "not_firm", "inquiry"]
RestorationGrounds = Literal["notice", "opra_message", "inquiry"]


def checked_series(text: str, day: date, field: str = "series") -> Series:
    try:
        series = parse_series(text)
    except ValueError as error:
        raise Refusal("bad_series", f"`{field}` {quoted(text)} is not an OSI symbol: {error}.", field) from None
    if series.expiry < day:
        message = f"`{field}` {series.symbol} expired on {series.expiry}. Choose one that is still trading."
        raise Refusal("expired_series", message, field)
    return series


def checked_date(field: str, day: date) -> date:
    if not EARLIEST_DATE <= day <= LATEST_DATE:
        raise Refusal("bad_date", f"`{field}` must be from {EARLIEST_DATE} to {LATEST_DATE}.", field)
    return day


def snake_case(class_name: str) -> str:
    """How a command's or event's class is named in JSON."""
    return re.sub(r"(?<!^)(?=[A-Z])", "_", class_name).lower()


def role_title(role: Role) -> str:
    return role.replace("_", " ")
