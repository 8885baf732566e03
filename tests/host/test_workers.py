import threading

import pytest

from terminal.desk.controls import BackUp
from terminal.errors import Cancelled, FloorFileError
from terminal.floor.refusal import Refusal
from terminal.host.engine import Engine
from terminal.host.heavy_work import Workers
from terminal.host.local_desk import LocalDesk
from terminal.views import queries as q
from tests.support.answers import model_floor
from tests.support.floors import SampleFloor


@pytest.fixture(scope="module")
def floor(tmp_path_factory):
    with SampleFloor(tmp_path_factory.mktemp("workers") / "floor.db") as floor:
        model_floor(floor)
        floor.open()
        floor.orders(3, 50)
        floor.engine.workers = Workers(floor.path)
        yield floor


def test_a_worker_gives_what_the_host_itself_would(floor, monkeypatch):
    apart = [floor.desk.ask(query) for query in (q.CommitteeReview(), q.ExplainFill(1), q.GetMoment("XYZ", 35))]
    assert len(floor.engine.workers._all) == 1
    monkeypatch.setattr(floor.engine, "workers", None)
    assert apart == [floor.desk.ask(query) for query in (q.CommitteeReview(), q.ExplainFill(1), q.GetMoment("XYZ", 35))]


def test_a_worker_keeps_to_the_members_scope(floor):
    desk = LocalDesk(floor.engine)
    desk.log_in("BROKER", None)
    for query in (q.ExplainFill(1), q.Verify()):
        with pytest.raises(Refusal) as refused:
            desk.ask(query)
        assert refused.value.reason == "not_permitted"


def test_a_worker_needs_nothing_of_the_engine_once_it_has_begun(floor):
    """So an order can be stored while it works."""
    fills = []

    def progress(stage, done, total):
        if not fills:
            other = threading.Thread(target=lambda: fills.extend(floor.order(5)))
            other.start()
            other.join()
        return True

    assert floor.desk.ask(q.Verify(), progress).is_sound and fills


def test_waiting_for_a_worker_can_be_cancelled(floor, monkeypatch):
    monkeypatch.setattr(floor.engine.workers, "_places", threading.Semaphore(0))
    with pytest.raises(Cancelled):
        floor.desk.ask(q.CommitteeReview(), lambda *position: False)


def test_a_query_is_cancelled_in_its_worker_and_the_next_is_not(floor):
    floor.engine.workers._idle.pop().kill()  # A new one starts slowly enough to find the request to stop waiting.
    with pytest.raises(Cancelled):
        floor.desk.ask(q.Verify(), lambda *position: False)
    assert floor.desk.ask(q.Verify()).is_sound


def test_a_worker_that_dies_is_reported_and_replaced_and_none_outlives_its_engine(floor, tmp_path):
    floor.desk.control(BackUp(str(tmp_path / "copy.db")))
    with LocalDesk(Engine(tmp_path / "copy.db", serving=True)) as desk:
        workers = desk.engine.workers

        def kill(*position):
            for worker in workers._all:
                worker._process.kill()
            return True

        with pytest.raises(FloorFileError, match="Ask again"):
            desk.ask(q.Verify(), kill)
        assert desk.ask(q.Verify()).is_sound
        (worker,) = workers._all
    assert not worker.is_alive
