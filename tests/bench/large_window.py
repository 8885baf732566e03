"""`python -m tests.bench.large_window`: every page of the window in the 5,000-series class, under a burst of orders."""

import os
import sys
import tempfile
import threading
import time
from contextlib import contextmanager
from pathlib import Path
from statistics import median, quantiles

import click
from PySide6.QtCore import QSettings, Qt
from PySide6.QtWidgets import QApplication

from terminal.demo.large_floor import FULL
from terminal.demo.sample import LIVE
from terminal.desk.controls import SetFlow, StartFlow
from terminal.host.process_desk import open_apart
from terminal.ui.app import keep_responsive
from terminal.ui.window import build_window
from terminal.views import queries as q
from tests.bench.at_the_host import AtTheHost, Sender, large_desk
from tests.bench.measure import Row, hardware, print_table, stolen_s
from tests.bench.window import STALL_GOAL_MS, run_until, stalls_ms

ROUND_TRIP_GOAL = 1.5
MOST_STOLEN, ATTEMPTS = 0.02, 3
"""A page is measured again, whatever its result, if a virtual machine was denied more than this share of its cores."""
ONE_SERIES = LIVE._replace(largest_class=1)


@contextmanager
def window_on(scale, user):
    """As `demo --large` opens it."""
    with open_apart(large_desk, scale) as desk, tempfile.TemporaryDirectory() as folder:
        desk.log_in(user, None)
        shell = build_window(desk, QSettings(str(Path(folder) / "window.ini"), QSettings.Format.IniFormat))
        shell.setWindowState(Qt.WindowState.WindowNoState)
        shell.resize(1366, 740)
        shell.show()
        shell.client.choose_class("LAA")
        keep_responsive()
        try:
            yield shell, AtTheHost(desk, Sender)
        finally:
            shell.close()


def titles_of(shell, wanted):
    """Every page that the member may open, and every part of one that has a key."""
    offered = [name for name, each in shell.pages.destinations.items() if shell.pages.is_offered(each.page)]
    return [name for name in offered if not wanted or name in wanted]


def stall_rows(user, rate, quotes, seconds, wanted, clock):
    """At this rate a day's orders last under a minute, so a new floor is opened each time that they have been sent."""
    to_measure = None
    while to_measure is None or to_measure:
        with window_on(LIVE._replace(quotes_per_order=quotes), user) as (shell, sender):
            shell.client.desk.control(SetFlow(orders_per_second=rate))
            shell.client.desk.control(StartFlow())
            if to_measure is None:
                to_measure = [(title, 1) for title in titles_of(shell, wanted)]
            while to_measure and sender.orders_stored() < FULL.orders:
                title, attempt = to_measure.pop(0)
                shell.show_page(title)
                row, stolen = stall_row(title, sender, seconds, clock)
                if stolen > MOST_STOLEN and attempt < ATTEMPTS:
                    to_measure.append((title, attempt + 1))
                else:
                    note = f" (attempt {attempt}, {stolen:.0%} stolen)" * (attempt > 1)
                    yield row._replace(measure=row.measure + note)


def stall_row(title, sender, seconds, clock):
    """Also the share of the cores that was stolen meanwhile."""
    stalls_ms(1)
    before, stolen_before, start = sender.orders_stored(), stolen_s(), time.monotonic()
    stalls = stalls_ms(seconds, clock)
    took_s, p99 = time.monotonic() - start, quantiles(stalls, n=100)[98]
    reached, stolen = (sender.orders_stored() - before) / took_s, (stolen_s() - stolen_before) / took_s / os.cpu_count()
    result = f"p99 {p99:.1f} ms, worst {max(stalls):.0f} ms, at {reached:,.0f} orders/s"
    return Row(f"GUI thread's stall, {title}", result, "16 ms", p99 / STALL_GOAL_MS, most=1), stolen


def round_trips_ms(scale, user, meanwhile=None):
    """Lone orders from a thread beside the engine, as the gateway's are, with the Wheel and then the Orders on show."""
    with window_on(scale, user) as (shell, sender):
        times, done = [], threading.Event()

        def ask():
            while meanwhile and not done.is_set():
                shell.client.desk.ask(meanwhile)

        asking = threading.Thread(target=ask)
        asking.start()
        for title in ("Wheel", "Orders"):
            shell.show_page(title)
            stalls_ms(1)
            sending = threading.Thread(target=lambda: times.extend(sender.round_trips_ms("LAA")))
            sending.start()
            run_until(lambda sending=sending: not sending.is_alive())
        done.set()
        asking.join()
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
@click.option("--seconds", default=15, show_default=True, help="On each page.")
@click.option("--user", default="SP01", show_default=True, help="Who is at the window. SP01 is the class's specialist.")
@click.option("--page", "pages", multiple=True, help="Only this page's stall, and no round trips.")
@click.option("--quotes", default=LIVE.quotes_per_order, show_default=True, help="For each order.")
@click.option("--cpu", is_flag=True, help="Count a stall in the thread's CPU time, for tuning on a busy machine.")
def main(rate, quotes, seconds, user, pages, cpu):
    clock = time.thread_time if cpu else time.monotonic
    if sys.platform == "linux" and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    application = QApplication([])
    print(f"{hardware()}; Qt's {application.platformName()} platform; {quotes} quotes for each order\n")
    print_table([*stall_rows(user, rate, quotes, seconds, pages, clock), *([] if pages else round_trip_rows(user))])


if __name__ == "__main__":
    main()
