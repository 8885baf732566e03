"""What the committee sets for one class."""

from decimal import Decimal
from typing import Literal

from msgspec import Struct

from terminal.rules.crowd_split import CrowdRule
from terminal.rules.ticks import Ticks

PortionBasis = Literal["guarantee", "order"]
Newcomers = Literal["carve", "add"]


class Settings(Struct, frozen=True, kw_only=True):
    """A default here is what a recorded class has that was listed before the setting existed. See `new_settings`."""

    method: str
    guarantee: int
    portion: int | None = None
    portion_basis: PortionBasis = "guarantee"
    unit_contracts: int = 1
    wedge: int = 10
    review_days: int | None = None  # None is the longest that the method allows.
    trading_days: int = 1
    cap_percent: Decimal | None = Decimal(5)
    newcomers: Newcomers = "carve"
    small_order: int = 5
    lmm_percent: int = 50
    step_up: Decimal | None = None
    multiply_listed: bool = True
    index: bool = False
    book_match: bool = False
    ticks: Ticks | None = None
    quote_seconds: int | None = None
    disengage_size: int | None = None
    post: str | None = None
    crowd_rule: CrowdRule | None = None
    roots: tuple[str, ...] = ()


def new_settings(method: str, guarantee: int) -> Settings:
    """What a class that is listed today starts with."""
    return Settings(method=method, guarantee=guarantee, book_match=True, ticks="all_penny")
