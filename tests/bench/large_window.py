"""`python -m tests.bench.large_window`: every page of the window in the 5,000-series class, under a burst of orders."""

import os
import sys
import tempfile
import threading
import time
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from statistics import median, quantiles

import click
from PySide6.QtCore import QSettings, Qt
from PySide6.QtWidgets import QApplication

from terminal import queries as q
from terminal.demo.large_demo import LIVE, large_demo
from terminal.floor import commands as c
from terminal.host.local_desk import LocalDesk
from terminal.ui.app import keep_responsive
from terminal.ui.window import build_window
from tests.bench.measure import Row, hardware, print_table
from tests.bench.window import STALL_GOAL_MS, run_until, stalls_ms

ROUND_TRIP_GOAL, ROUND_TRIPS, GAP_S = 1.5, 300, 0.01
ONE_SERIES = LIVE._replace(largest_class=1, series=(1, 1))


@contextmanager
def window_on(scale, user):
    with large_demo(scale) as (engine, simulator), tempfile.TemporaryDirectory() as folder:
        desk = LocalDesk(engine)
        desk.log_in(user, None)
        shell = build_window(desk, QSettings(str(Path(folder) / "window.ini"), QSettings.Format.IniFormat))
        shell.setWindowState(Qt.WindowState.WindowNoState)
        shell.resize(1366, 740)
        shell.show()
        shell.client.choose_class("LAA")
        keep_responsive()
        try:
            yield shell, engine, simulator
        finally:
            simulator.stop()
            shell.close()


def pages_of(shell, wanted):
    for page in shell.pages.in_strip():
        if not wanted or page.title in wanted:
            shell.show_page(page.title)
            yield page.title


def stall_rows(user, rate, seconds, wanted):
    with window_on(LIVE, user) as (shell, engine, simulator):
        orders = []
        engine.follow(
            lambda stored: orders.extend(1 for each in stored if type(each.events[0]).__name__ == "OrderReceived")
        )
        simulator.orders_per_second = rate
        simulator.start()
        for title in pages_of(shell, wanted):
            stalls_ms(1)
            before, start = len(orders), time.monotonic()
            stalls = stalls_ms(seconds)
            reached, p99 = (len(orders) - before) / (time.monotonic() - start), quantiles(stalls, n=100)[98]
            result = f"p99 {p99:.1f} ms, worst {max(stalls):.0f} ms, at {reached:,.0f} orders/s"
            yield Row(f"GUI thread's stall, {title}", result, "16 ms", p99 / STALL_GOAL_MS, most=1)


def round_trips_ms(scale, user, meanwhile=None):
    """Lone orders, from another thread, with the Wheel page on show and then the Orders page."""
    with window_on(scale, user) as (shell, engine, _):
        desk, ids, times = LocalDesk(engine, trusted=True), count(), []
        series = desk.ask(q.ListSeries("LAA", count=1)).rows[0]
        desk.submit(c.Quote(series=series, bid=1, ask=2))
        done = threading.Event()

        def send():
            for _ in range(ROUND_TRIPS):
                order = c.Order(id=f"R{next(ids)}", series=series, side="buy", contracts=4)
                start = time.perf_counter()
                outcome = desk.submit(order)
                times.append(1000 * (time.perf_counter() - start))
                assert outcome.entry, outcome.refusal
                time.sleep(GAP_S)

        def ask():
            while not done.is_set():
                desk.ask(meanwhile)

        others = [threading.Thread(target=ask)] if meanwhile else []
        for thread in others:
            thread.start()
        for _ in pages_of(shell, ("Wheel", "Orders")):
            stalls_ms(1)
            sender = threading.Thread(target=send)
            sender.start()
            run_until(lambda sender=sender: not sender.is_alive())
        done.set()
        for thread in others:
            thread.join()
    return times


def round_trip_rows(user):
    def words(times):
        return f"median {median(times):.2f} ms, p99 {quantiles(times, n=100)[98]:.1f} ms"

    small, large = round_trips_ms(ONE_SERIES, user), round_trips_ms(LIVE, user)
    ratio = median(large) / median(small)
    yield Row(
        "an order's round trip, 5,000 series", words(large), f"one series: {words(small)}", ratio, most=ROUND_TRIP_GOAL
    )
    busy = round_trips_ms(LIVE, user, q.CompareSettings("LAA", changes={"wedge": 5}))
    yield Row("the same, while a What if? is worked out", words(busy), "with none", median(busy) / median(large))


@click.command()
@click.option("--rate", default=2000, show_default=True, help="Orders a second.")
@click.option("--seconds", default=6, show_default=True, help="On each page.")
@click.option("--user", default="SP01", show_default=True, help="Who is at the window. SP01 is the class's specialist.")
@click.option("--page", "pages", multiple=True, help="Only this page's stall, and no round trips.")
def main(rate, seconds, user, pages):
    if sys.platform == "linux" and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    application = QApplication([])
    print(f"{hardware()}; Qt's {application.platformName()} platform; {LIVE.quotes_per_order} quotes for each order\n")
    print_table([*stall_rows(user, rate, seconds, pages), *([] if pages else round_trip_rows(user))])


if __name__ == "__main__":
    main()
