import pytest

from tests.support.networks import Network, make_floor
from tests.support.window import open_window  # noqa: F401


@pytest.fixture
def network(tmp_path):
    """One server, and a floor with history in host-1's file. No host is running yet."""
    make_floor(tmp_path / "host-1.db")
    with Network(tmp_path) as started:
        yield started
