"""`python -m tests.bench.large_window`: every page of the window in the 5,000-series class, under a real day's feed."""

import os
import sys
import tempfile
import threading
import time
from contextlib import contextmanager
from decimal import Decimal
from functools import partial
from pathlib import Path
from statistics import median, quantiles

import click
from PySide6.QtCore import QSettings, Qt
from PySide6.QtWidgets import QApplication

from terminal.demo.large_floor import FULL
from terminal.demo.sample import LIVE
from terminal.desk.controls import SetFlow, StartFlow
from terminal.host.process_desk import open_apart
from terminal.ui.answers.save_buttons import SaveButtons
from terminal.ui.app import keep_responsive
from terminal.ui.window import build_window
from terminal.views import queries as q
from terminal.views.document import Document, DocumentTable, Section
from tests.bench.at_the_host import AtTheHost, Sender, large_desk
from tests.bench.measure import Row, hardware, print_table, stolen_s
from tests.bench.window import STALL_GOAL_MS, run_until, stalls_ms

ROUND_TRIP_GOAL = 1.5
MOST_STOLEN = 0.02
"""A row says so if a virtual machine was denied more than this share of its cores."""
SPECIALIST, SUPERVISOR = "SP01", "CH01"
PDF, REPORT_ROWS = "PDF", 10_000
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


def stall_rows(rate, quotes, seconds, wanted, clock):
    """The specialist's pages, then those that only a supervisor has, and then the Wheel while a PDF is saved."""
    measured = set()
    for user in (SPECIALIST, SUPERVISOR):
        with window_on(LIVE._replace(quotes_per_order=quotes), user) as (shell, sender):
            shell.client.desk.control(SetFlow(orders_per_second=rate))
            shell.client.desk.control(StartFlow())
            for title in titles_of(shell, wanted):
                if title not in measured:
                    measured.add(title)
                    shell.show_page(title)
                    yield stall_row(title, sender, partial(stalls_ms, seconds, clock))
            if user == SPECIALIST and (not wanted or PDF in wanted):
                shell.show_page("Wheel")
                measure = f"Wheel, while a report of {REPORT_ROWS:,} rows is saved as a PDF"
                yield stall_row(measure, sender, partial(saving_stalls_ms, shell, long_report(), clock))


def long_report():
    rows = [
        (number, "10:42:07", f"O{number:07}", "LAA 17Dec27 50 C", "buy", number % 20 + 1, Decimal(number % 900) / 100)
        for number in range(REPORT_ROWS)
    ]
    table = DocumentTable(("Fill", "Time", "Order", "Series", "Side", "Contracts", "Price"), rows)
    return Document("A long report", "Sample data", [Section("Fills", [], table=table)])


def saving_stalls_ms(shell, document, clock):
    buttons = SaveButtons(shell)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "report.pdf"
        buttons.save(document, "pdf", path)
        stalls = stalls_ms(0, clock, lambda: buttons.outcome.text() == "Saving…")
        assert path.stat().st_size
    return stalls


def stall_row(title, sender, measure_stalls):
    stalls_ms(1)
    before, stolen_before, start = sender.orders_stored(), stolen_s(), time.monotonic()
    stalls = measure_stalls()
    took_s, p99 = time.monotonic() - start, quantiles(stalls, n=100)[98]
    reached, stolen = (sender.orders_stored() - before) / took_s, (stolen_s() - stolen_before) / took_s / os.cpu_count()
    result = f"p99 {p99:.1f} ms, worst {max(stalls):.0f} ms, at {reached:,.0f} orders/s for {took_s:.0f} s"
    result += f", with {stolen:.0%} of the cores stolen" * (stolen > MOST_STOLEN)
    return Row(f"the window's stall, {title}", result, "16 ms", p99 / STALL_GOAL_MS, most=1)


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
@click.option("--rate", default=200, show_default=True, help="Orders a second.")
@click.option("--quotes", default=FULL.quotes_per_order, show_default=True, help="For each order.")
@click.option("--seconds", default=10, show_default=True, help="On each page.")
@click.option("--page", "pages", multiple=True, help=f"Only this page's stall, or {PDF} for saving one.")
@click.option("--round-trips", is_flag=True, help="Time lone orders beside the window instead.")
@click.option("--cpu", is_flag=True, help="Count a stall in the thread's CPU time, for tuning on a busy machine.")
def main(rate, quotes, seconds, pages, round_trips, cpu):
    clock = time.thread_time if cpu else time.monotonic
    if sys.platform == "linux" and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    application = QApplication([])
    print(f"{hardware()}; Qt's {application.platformName()} platform; {quotes} quotes for each order\n")
    print_table(round_trip_rows(SPECIALIST) if round_trips else stall_rows(rate, quotes, seconds, pages, clock))


if __name__ == "__main__":
    main()
