"""`python -m tests.bench.fix_quotes`: a live feed by MassQuote, with the window open, and what it adds to the file."""

import multiprocessing
import os
import sqlite3
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import closing
from pathlib import Path
from random import Random
from statistics import quantiles

import click
from PySide6.QtCore import QSettings, Qt
from PySide6.QtWidgets import QApplication

from terminal.cli.window import window_desk
from terminal.fix.settings import FixSettings, GatewayAddress
from terminal.host.process_desk import open_apart
from terminal.ui import fix
from terminal.ui.app import keep_responsive
from terminal.ui.fix.controller import GatewayController
from terminal.ui.window import build_window
from terminal.views import queries as q
from tests.bench.measure import Row, hardware, print_table
from tests.bench.window import STALL_GOAL_MS, run_until, stalls_ms
from tests.support.fix import V44, Client, order_fields, replayed_floor, serving
from tests.support.floors import SampleFloor

SERIES, QUOTES_PER_MESSAGE, QUOTES_PER_ORDER = 5000, 50, 1000
MARKETS = ("WHEEL", "CBOE", "ISE", "PCX")
RATE_GOAL, FILE_QUOTES, GROWTH_GOAL_MB = 5000, 200_000, 2


def feed_bodies(random):
    """Every series once in each market. Ours is never beaten, so each order fills."""
    for market in MARKETS:
        for first in range(1, SERIES + 1, QUOTES_PER_MESSAGE):
            entries = []
            for strike in range(first, first + QUOTES_PER_MESSAGE):
                cents = random.randrange(5) + (0 if market == "WHEEL" else 5)
                terms = {55: "XYZ", 541: "20271217", 461: "OCXXXX", 202: strike}
                entries.append({299: strike, **terms, 132: f"1.{10 - cents:02}", 133: f"1.{20 + cents}"})
            yield {117: f"{market}{first}", 301: 2, 207: market, 296: [{302: 1, 304: len(entries), 295: entries}]}


def feed(address, quotes, rate=None):
    """Sends the quotes, with an order after every thousand. Returns the quotes a second that were acknowledged."""
    random = Random(1)
    bodies = list(feed_bodies(random))
    with closing(Client(address)) as client:
        client.log_on()
        steps = []  # Encoded beforehand, so that the client takes little of the machine while it is timed.
        for sent in range(QUOTES_PER_MESSAGE, quotes + 1, QUOTES_PER_MESSAGE):
            steps.append(client.message("i", bodies[len(steps) % len(bodies)]))
            if sent % QUOTES_PER_ORDER == 0:
                strike = random.randint(1, min(sent, SERIES))
                steps[-1] += client.message("D", order_fields(V44, f"O{sent}", 10, {202: strike}))
        client.socket.settimeout(None)
        with ThreadPoolExecutor(1) as reader:
            end = client.message("1", {112: "end"})
            answers, start = reader.submit(read_to_end, client), time.monotonic()
            for number, step in enumerate(steps):
                if rate:
                    time.sleep(max(0, start + number * QUOTES_PER_MESSAGE / rate - time.monotonic()))
                client.socket.sendall(step)
            client.socket.sendall(end)
            received, seconds = answers.result(), time.monotonic() - start
    assert received.count(b"\x01297=0\x01") == len(steps) and b"refused" not in received
    assert received.count(b"\x0139=2\x01") == quotes // QUOTES_PER_ORDER
    return quotes / seconds


def read_to_end(client):
    received = bytearray()
    while b"\x01112=end\x01" not in received[-32:]:
        data = client.socket.recv(2**20)
        assert data, f"the gateway hung up after {received[-300:]}"
        received += data
    return received


def make_floor(folder, name):
    with SampleFloor(Path(folder) / name) as floor:
        replayed_floor(floor)
    return floor.path


def size_mb(path):
    """With the write-ahead log, whose space is used over and over, folded in."""
    with closing(sqlite3.connect(path)) as db:
        db.execute("PRAGMA wal_checkpoint(TRUNCATE)")
    return path.stat().st_size / 1e6


def headless_rows(folder, quotes):
    path = make_floor(folder, "headless.db")
    before = size_mb(path)
    with serving(path) as (process, address):
        rate = feed(address, quotes)
        process.terminate()
        process.wait()
    growth = size_mb(path) - before
    yield Row("quotes sent flat out, with no window", f"{rate:,.0f} quotes/s", "5,000", rate / RATE_GOAL, least=1)
    measure = f"the file's growth, for {quotes:,} quotes and {quotes // QUOTES_PER_ORDER} orders"
    yield Row(measure, f"{growth:.2f} MB", f"{GROWTH_GOAL_MB} MB", growth / GROWTH_GOAL_MB, most=1)


def window_rows(folder, seconds, pages):
    """As `wheel-terminal --db PATH --fix PORT` opens it, with the class's specialist at the window."""
    path = make_floor(folder, "window.db")
    with open_apart(window_desk, path) as desk, ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as sender:
        desk.log_in("S", None)
        shell = build_window(desk, QSettings(str(Path(folder) / "window.ini"), QSettings.Format.IniFormat))
        shell.setWindowState(Qt.WindowState.WindowNoState)
        shell.resize(1366, 740)
        shell.show()
        keep_responsive()
        fix.start_gateway(shell, FixSettings(GatewayAddress(port=0)))
        controller = shell.findChild(GatewayController)
        run_until(lambda: controller.status.address)
        pages = pages or [page.title for page in shell.pages.in_strip() if page.title in ("Wheel", "Orders", "Chain")]
        sending = sender.submit(feed, controller.status.address, RATE_GOAL * (seconds + 2) * len(pages), RATE_GOAL)
        run_until(lambda: sending.done() or desk.ask(q.GetLastFill()))
        for title in pages:
            shell.show_page(title)
            stalls_ms(1)
            stalls = stalls_ms(seconds)
            p99 = quantiles(stalls, n=100)[98]
            result = f"p99 {p99:.1f} ms, worst {max(stalls):.0f} ms"
            yield Row(f"GUI thread's stall under the feed, {title}", result, "16 ms", p99 / STALL_GOAL_MS, most=1)
        run_until(sending.done)
        rate = sending.result()
        shell.close()
    # It is sent at the goal's own pace, so the last acknowledgement can only come a little after that.
    yield Row("quotes taken meanwhile", f"{rate:,.0f} quotes/s", "5,000 sent", rate / RATE_GOAL, least=0.99)


@click.command()
@click.option("--quotes", default=FILE_QUOTES, show_default=True, help="For the file's growth.")
@click.option("--seconds", default=10, show_default=True, help="On each page of the window.")
@click.option("--page", "pages", multiple=True, help="By default, those that show prices.")
def main(quotes, seconds, pages):
    if sys.platform == "linux" and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    application = QApplication([])
    with tempfile.TemporaryDirectory() as folder:
        rows = [*headless_rows(folder, quotes), *window_rows(folder, seconds, pages)]
    print(f"{hardware()}; Qt's {application.platformName()} platform; {SERIES:,} series in {len(MARKETS)} markets\n")
    print_table(rows)


if __name__ == "__main__":
    main()
