import pytest

from terminal.floor.refusal import Refusal
from terminal.journal.connection import beside
from terminal.journal.readers import Readers
from tests.support.floors import SampleFloor


@pytest.fixture
def readers(stored_floor):
    stored_floor.list_class()
    stored_floor.open()
    stored_floor.orders(3, 50)
    pool = Readers(stored_floor.path)
    yield pool
    pool.close()


def test_a_connection_is_used_again_and_sees_the_present_though_a_cursor_was_left_half_read(stored_floor, readers):
    with readers.reading() as first:
        left_half_read = first.rows("SELECT * FROM fills")
        next(left_half_read)
        before = first.last_fill_id()
        stored_floor.order(5)
        assert first.last_fill_id() == before
    with readers.reading() as second:
        assert second.db is first.db and second.last_fill_id() == stored_floor.state.fills > before
        with readers.reading() as meanwhile:
            assert meanwhile.db is not second.db


@pytest.mark.parametrize(("error", "is_kept"), [(ZeroDivisionError(), False), (Refusal("not_allowed", "No."), True)])
def test_a_connection_is_kept_after_a_refusal_but_not_after_a_failure(readers, error, is_kept):
    with pytest.raises(type(error)), readers.reading() as first:
        raise error
    with readers.reading() as second:
        assert (second.db is first.db) == is_kept


def test_closing_leaves_the_writer_to_clear_the_log_away(tmp_path):
    with SampleFloor(tmp_path / "floor.db") as floor:
        readers = Readers(floor.path)
        with readers.reading():
            pass
        readers.close()
    assert not beside(floor.path, "-wal").exists()
