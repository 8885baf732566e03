import pytest

from tests.support.archives import archive, copy_floor, make_week, whole_record


@pytest.fixture(scope="session")
def live_week(tmp_path_factory):
    """Not to be changed: `week` and `archived_week` are copies."""
    return make_week(tmp_path_factory.mktemp("week") / "floor.db")


@pytest.fixture(scope="session")
def weeks_record(live_week):
    return whole_record(live_week)


@pytest.fixture
def week(live_week, tmp_path):
    return copy_floor(live_week, tmp_path / "floor")


@pytest.fixture(scope="session")
def _archived_once(live_week, tmp_path_factory):
    path = copy_floor(live_week, tmp_path_factory.mktemp("archived"))
    archive(path)
    return path


@pytest.fixture
def archived_week(_archived_once, tmp_path):
    return copy_floor(_archived_once, tmp_path / "archived")
