import pytest

from terminal.files.saving import saving
from terminal.permissions import private_file
from tests.support.systems import is_private


def test_a_failed_save_leaves_the_old_file_and_nothing_else(tmp_path):
    path = tmp_path / "fills.csv"
    path.write_text("old")
    with pytest.raises(OSError, match=r"fills\.csv"), saving(path) as stream:
        stream.write(b"new")
        raise OSError(28, "No space left on device")
    assert [(each.name, each.read_text()) for each in tmp_path.iterdir()] == [("fills.csv", "old")]


def test_a_replaced_file_keeps_its_permissions(tmp_path):
    path = tmp_path / "fills.csv"
    private_file(path)
    with saving(path) as stream:
        stream.write(b"new")
    assert (path.read_text(), is_private(path)) == ("new", True)


@pytest.mark.parametrize(("name", "in_use"), [("floor.db", True), ("floor.db-wal", True), ("floor.db", False)])
def test_a_floor_is_never_overwritten(stored_floor, name, in_use):
    if not in_use:
        stored_floor.engine.close()
    with pytest.raises(OSError, match="floor file"), saving(stored_floor.path.with_name(name)):
        pass
