"""Every query, export and report gives the same answer once its days are archived."""

from datetime import date

import pytest

from terminal.views import queries as q
from terminal.views import wire
from tests.host.test_privacy import Watched, asked, values_for
from tests.support.archives import APPROVED, NEVER, copy_floor
from tests.support.floors import TODAY, TOMORROW, series
from tests.support.queries import variations
from tests.support.record import call

ABOUT_THE_FILES = (q.GetStorage, q.Verify)
OF_THE_FLOOR = {name: kind for name, kind in q.QUERIES.items() if kind not in ABOUT_THE_FILES}
LATER = ("2026-03-18", "2026-03-19")
RESTING = ("WOKEN", "CHANGED", "STILL")


def reach_back(floor):
    """Orders that outlive their day, and a bust and a void of earlier days' business."""
    for id, limit in zip(RESTING, ("0.90", "0.60", "0.50"), strict=True):
        floor.order(12, id=id, limit=limit, good_till_cancelled=True, by="BROKER")
    floor.do("close_day")
    floor.open(LATER[0])
    floor.do("replace_order", id="CHANGED", contracts=7)
    floor.do("quote", series=series(), bid="0.70", ask="0.90")
    floor.do("close_day")
    floor.do("reopen_day", reason="Too early", **APPROVED)
    floor.do("cancel_order", id="CHANGED", reason="No longer wanted")
    floor.do("close_day")
    floor.open(LATER[1])
    floor.order(20, by="BROKER")
    floor.do("void_ticket", id="MARK-ticket", date=TODAY, reason="A mistake", by="OFF1")
    floor.do("bust_fill", id=floor.engine.ledger.journal.days()[0].last_fill - 1, reason="A mistake", by="OFF1")


def answers_to_every_query(floor):
    days, values = [date.fromisoformat(day) for day in (TODAY, TOMORROW, *LATER)], values_for(floor)
    values |= {"day": days, date: days, "id": [*values["id"], *RESTING]}
    values["wanted"] = [*values["wanted"], q.Filter(), q.Filter(days[1], days[2])]
    return {
        name: {
            (user, wire.encode(query)): asked(floor.sessions[user], query)
            for query in variations(kind, values)
            for user in ("OFF1", "A")
        }
        for name, kind in OF_THE_FLOOR.items()
    }


@pytest.fixture(scope="module")
def compared(tmp_path_factory):
    """The floor's file and its answers, live and then archived."""
    with Watched(tmp_path_factory.mktemp("archived") / "floor.db") as floor:
        reach_back(floor)
        live = copy_floor(floor.path, tmp_path_factory.mktemp("live")), answers_to_every_query(floor)
        assert len(floor.engine.upkeep.archive(NEVER)) == 3
        return live, (floor.path, answers_to_every_query(floor))


@pytest.mark.parametrize("name", OF_THE_FLOOR)
def test_a_query(compared, name):
    (_, live), (_, archived) = compared
    assert any(is_answer for _, is_answer in live[name].values())
    assert archived[name] == live[name]


@pytest.mark.parametrize(
    "arguments",
    [
        *(f"export {log} --format {form}" for log in ("fills", "trades", "decisions") for form in ("csv", "jsonl")),
        f"export fills --date {TOMORROW} --firm FA",
        "explain 1",
        f"explain --order WOKEN --date {TOMORROW}",
        "compare XYZ --method classic",
        "verify",
    ],
)
def test_the_command_line(compared, capsys, arguments):
    live, archived = (call(capsys, *arguments.split(), "--db", path) for path, _ in compared)
    assert (live.status, live.err) == (0, "")
    assert live.out.count("\n") > 1 or arguments == "verify"
    assert archived == live
