import pytest

from tests.support.window import open_window  # noqa: F401


@pytest.fixture
def trading(stored_floor):
    """An open day in XYZ, on the Model with no cap: S has 50 units, A 30 and B 20. C is assigned, and off."""
    stored_floor.list_class(cap_percent=None)
    for member, trades in {"S": 5, "A": 3, "B": 2}.items():
        stored_floor.trades(member, [10] * trades)
    stored_floor.open(signed_on="AB")
    return stored_floor
