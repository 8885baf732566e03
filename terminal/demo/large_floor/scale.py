"""How large the floor is, and how large its orders are."""

from bisect import bisect
from random import Random
from typing import NamedTuple


class Scale(NamedTuple):
    classes: int = 40
    series: tuple[int, int] = (100, 600)  # The fewest and the most in an ordinary class.
    largest_class: int = 5_000  # The series of the first class.
    orders: int = 100_000  # In a day, as are the sign-ons and the trades.
    quotes_per_order: int = 100
    crowd_changes: int = 2_000
    crowd_trades: int = 2_000

    def with_orders(self, orders: int) -> "Scale":
        """A longer or shorter day, with sign-ons and crowd trades in proportion."""
        changes, trades = (count * orders // self.orders for count in (self.crowd_changes, self.crowd_trades))
        return self._replace(orders=orders, crowd_changes=changes, crowd_trades=trades)


FULL = Scale()
SMALL = Scale(
    classes=8, series=(4, 12), largest_class=40, orders=1_000, quotes_per_order=8, crowd_changes=100, crowd_trades=40
)
"""Every method and every kind of command, in a day that a test can afford."""

# The largest size of each band, and the share of orders up to it. The median is 4.
_SIZES, _SHARES = (1, 2, 3, 4, 5, 9, 10, 20, 50, 150, 1000), (0.27, 0.4, 0.46, 0.52, 0.61, 0.66, 0.75, 0.85, 0.95, 0.99)


def order_size(random: Random) -> int:
    """75% are up to 10 contracts, 95% up to 50 and 99% up to 150."""
    band = bisect(_SHARES, random.random())
    return random.randint(_SIZES[band - 1] + 1 if band else 1, _SIZES[band])
