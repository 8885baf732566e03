"""A search and the end-of-day report, on a whole day of the large floor: live, and then archived."""

from functools import partial

from terminal.host.engine import Engine
from terminal.host.file_reader import read_floor
from terminal.host.local_desk import LocalDesk
from terminal.journal.archive import reader as cache
from terminal.views import queries as q
from tests.bench import workloads
from tests.bench.measure import Row, medians
from tests.support.archives import archive

WAIT_S = 1.0
"""What a person waits for without losing the thread."""


def searching(bench):
    """The day has one quote for each order, since no quote is read. Each asking starts with no archive in memory."""
    floor, path = workloads.large_floor(quotes_per_order=1), bench.new_file("searched.db")
    with LocalDesk(Engine(path, backups=False)) as desk:
        workloads.submit_stream(desk, floor.commands())
        order = desk.ask(q.SearchRecord(kind="order")).rows[-1].id

    def ask(query):
        cache._kept.clear()
        with read_floor(path) as reader:
            return bench.seconds(reader.ask, query)

    queries = {
        "search by member": q.SearchRecord(member="MM07"),
        "search by an order's id": q.SearchRecord(number=order),
        "search by a series that nothing matches": q.SearchRecord(series="laa 99999 c"),
        "end-of-day report": q.EndOfDayReport(),
    }
    for where in ("live", "archived"):
        if where == "archived":
            assert archive(path)
        for name, query in queries.items():
            (seconds,) = medians(partial(ask, query), rounds=3)
            most = 1 if isinstance(query, q.SearchRecord) else None
            yield Row(f"{name}, {where} day", f"{1000 * seconds:,.0f} ms", "1 s", seconds / WAIT_S, most=most)
