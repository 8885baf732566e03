"""The price steps that a class may trade in. They come from later practice, not from the filings."""

from decimal import Decimal
from typing import Literal

Ticks = Literal["standard", "penny", "all_penny"]
WIDER_FROM = Decimal(3)
_STEPS: dict[Ticks, tuple[Decimal, Decimal]] = {
    "standard": (Decimal("0.05"), Decimal("0.10")),
    "penny": (Decimal("0.01"), Decimal("0.05")),
    "all_penny": (Decimal("0.01"), Decimal("0.01")),
}


def tick_at(ticks: Ticks | None, price: Decimal) -> Decimal:
    """A class that names no ticks trades in whole cents."""
    return _STEPS[ticks or "all_penny"][price >= WIDER_FROM]
