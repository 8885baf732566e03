"""`python -m tests.bench.booth`: what each of the booth's queries and paints costs, with a very full book.

It counts the thread's CPU time, so other programs disturb it little.
"""

import os
import tempfile
import time
from pathlib import Path
from random import Random
from statistics import median

import click
from PySide6.QtCore import QSettings, Qt
from PySide6.QtWidgets import QApplication

from terminal.floor.parsing import parse_fields
from terminal.host.local_desk import LocalDesk
from terminal.ui.kit.paged_table import PagedTable
from terminal.ui.kit.table_view import Table
from terminal.ui.window import build_window
from terminal.views import queries as q
from terminal.views.orders.queue import SERIES_AT_A_TIME
from tests.bench.measure import Row, hardware, print_table
from tests.bench.window import run_until
from tests.support.floors import SampleFloor

GOAL_MS, ROUNDS = 5, 21
SERIES = [f"XYZ27{m:02}15{right}{k * 1000:08}" for m in range(1, 11) for k in range(50, 300) for right in "CP"]


def fill(floor, resting, waiting):
    """A fifth of the resting orders are in the first series. Half of those that need a person have a limit."""
    floor.list_class()
    floor.do("open_day", date="2026-03-16", seed=1)
    for market, bid, ask in ((None, "1.00", "1.50"), ("WEST", "0.95", "1.50"), ("EAST", "1.00", "1.55")):
        floor.desk.submit(
            parse_fields({"do": "feed_quotes", "market": market, "quotes": [[s, bid, ask] for s in SERIES]})
        )
    random = Random(1)

    def order(number):
        series, sender = random.choice(SERIES), "BROKER" if number % 10 == 0 else None
        if number < resting:
            limit = f"{random.randint(50, 120) / 100:.2f}"
            return {"series": SERIES[0] if number % 5 == 0 else series, "contracts": 5, "limit": limit, "by": sender}
        return {"series": series, "contracts": 80, "limit": "1.50" if number % 2 else None, "by": sender}

    for first in range(0, resting + waiting, 2000):
        numbers = range(first, min(first + 2000, resting + waiting))
        commands = [parse_fields({"do": "order", "id": f"O{n}", "side": "buy", **order(n)}) for n in numbers]
        assert not any(outcome.refusal for outcome in floor.desk.submit_all(commands))


def cpu_ms(work):
    start = time.thread_time()
    work()
    return 1000 * (time.thread_time() - start)


def row(measure, work):
    first, *later = (cpu_ms(work) for _ in range(ROUNDS))
    return Row(
        measure, f"{median(later):.1f} ms; the first, {first:.0f} ms", f"{GOAL_MS} ms", median(later) / GOAL_MS, most=1
    )


def query_rows(floor):
    asked = {
        "a page of the chain": q.GetChain("XYZ", start=1200, count=60),
        "a search of the chain": q.GetChain("XYZ", "120 c"),
        "a search for series": q.FindSeries("XYZ", "mar 12"),
        "the deepest book": q.ListBook("XYZ", SERIES[0], 15_000),
        "its depth": q.GetDepth("XYZ", SERIES[0]),
        "a page of the queue": q.ListQueue(count=50),
        "the totals": q.GetTotals(),
        "the board of classes": q.ListClassStates(),
        "today's orders": q.ListOrders(count=60),
        "today's open orders": q.ListOrders(open_only=True, start=5000, count=60),
        "a search of today's orders": q.ListOrders(words="mar 120 c"),
    }
    for user in ("S", "BROKER"):
        desk = LocalDesk(floor.engine)
        desk.log_in(user, None)
        for _ in range(len(SERIES) // SERIES_AT_A_TIME):  # Until the host has been through every series once.
            desk.ask(q.GetTotals())
        for name, query in asked.items():
            yield row(f"{name}, for the {'specialist' if user == 'S' else 'broker'}", lambda: desk.ask(query))  # noqa: B023


def paint_rows(floor, folder):
    desk = LocalDesk(floor.engine)
    desk.log_in("S", None)
    shell = build_window(desk, QSettings(str(folder / "window.ini"), QSettings.Format.IniFormat))
    shell.setWindowState(Qt.WindowState.WindowNoState)
    shell.resize(1920, 1050)
    shell.show()
    for title in ("Classes", "Orders", "Today"):
        page = shell.show_page(title)
        for _ in range(3):
            run_until(lambda: shell.client.is_idle)
        for table in (each for each in page.findChildren(Table) if each.isVisible()):

            def refresh(table=table):
                if isinstance(table, PagedTable):
                    table.set_page(q.Page(tuple(table.rows), table.model().start, table.model().rowCount()))
                else:
                    table.set_rows(table.rows)
                table.viewport().repaint()

            assert table.rows, table.accessibleName()
            yield row(f"{title}: refresh and paint “{table.accessibleName()}”", refresh)
    shell.close()


@click.command()
@click.option("--resting", default=100_000, show_default=True, help="Orders that rest in the book.")
@click.option("--waiting", default=5_000, show_default=True, help="Orders that need a person.")
def main(resting, waiting):
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    application = QApplication([])
    print(f"{hardware()}; Qt's {application.platformName()} platform, 1920 x 1050; {len(SERIES):,} series\n")
    with tempfile.TemporaryDirectory() as folder, SampleFloor(Path(folder) / "floor.db") as floor:
        fill(floor, resting, waiting)
        print_table([*query_rows(floor), *paint_rows(floor, Path(folder))])


if __name__ == "__main__":
    main()
