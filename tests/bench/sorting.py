"""Sorting and grouping the log of fills, on a day of 100,000 orders."""

from functools import partial

from terminal.floor.parsing import parse_fields
from terminal.host.engine import Engine
from terminal.host.local_desk import LocalDesk
from terminal.views import queries as q
from tests.bench import workloads
from tests.bench.measure import Row, medians

ORDERS = 100_000


def sorted_fills(bench):
    with LocalDesk(Engine(bench.new_file("sorting.db"), backups=False)) as desk:
        workloads.submit(desk, workloads.open_model_floor())
        workloads.submit_stream(desk, map(parse_fields, workloads.orders(ORDERS)))
        fills = desk.ask(q.GetTotals()).fills

        def bare():
            with desk.engine.records() as records:
                records.execute("SELECT id FROM fills ORDER BY contracts").fetchall()

        for name, query in {
            "by size": q.SortFills(by="contracts"),
            "by member": q.SortFills(by="member"),
            "grouped by order, by size": q.SortFills(by="contracts", by_order=True),
        }.items():
            ours, theirs = medians(partial(bench.seconds, desk.ask, query), partial(bench.seconds, bare), rounds=3)
            baseline = f"bare sqlite3, by size: {1000 * theirs:,.0f} ms"
            yield Row(f"sorting {fills:,} fills, {name}", f"{1000 * ours:,.0f} ms", baseline, ours / theirs)
