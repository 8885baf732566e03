import pytest

from tests.support.floors import series
from tests.support.window import open_window  # noqa: F401


@pytest.fixture
def trading(stored_floor):
    """An open day in XYZ, on the Model with no cap: S has 50 units, A 30 and B 20. C is assigned, and off."""
    stored_floor.list_class(cap_percent=None)
    for member, trades in {"S": 5, "A": 3, "B": 2}.items():
        stored_floor.trades(member, [10] * trades)
    stored_floor.open(signed_on="AB")
    return stored_floor


@pytest.fixture
def booked(stored_floor):
    """An open day in XYZ, on size pro rata. A customer offers 2 at 1.20, A 30 and B 10."""
    stored_floor.list_class("size_pro_rata")
    stored_floor.open()
    offer = {"series": series(), "side": "sell", "price": "1.20"}
    stored_floor.do("book", id="P", contracts=2, account="customer", **offer)
    for member, size in {"A": 30, "B": 10}.items():
        stored_floor.do("book", id=member, member=member, contracts=size, account="market_maker", **offer)
    return stored_floor
