"""`python -m tests.bench.window`: the real window, while orders pour into a log of a million fills."""

import multiprocessing
import os
import sys
import tempfile
import time
from itertools import cycle, islice, pairwise
from pathlib import Path
from random import Random
from statistics import median, quantiles

import click
from PySide6.QtCore import QEventLoop, QSettings, Qt, QTimer
from PySide6.QtWidgets import QApplication, QComboBox

from terminal.cli.window import window_desk
from terminal.host.engine import Engine
from terminal.host.local_desk import LocalDesk
from terminal.host.process_desk import open_apart
from terminal.ui.app import keep_responsive
from terminal.ui.fills.view import FillView
from terminal.ui.window import build_window
from tests.bench import workloads
from tests.bench.at_the_host import AtTheHost, Feed
from tests.bench.measure import Row, hardware, print_table

FRAME_S, HEARTBEAT_MS = 1 / 60, 2
STALL_GOAL_MS, ANSWER_GOAL_MS, MEMORY_GOAL_MB = 16, 100, 400
TRIES = 40


def make_floor(path, fills):
    with LocalDesk(Engine(path)) as desk:
        workloads.submit(desk, workloads.open_model_floor())
        orders = workloads.orders(fills)
        while desk.engine.inspect(lambda floor: floor.state.fills) < fills:
            workloads.submit(desk, islice(orders, 2000))


def run_until(finished, each_beat=lambda: None):
    loop, heartbeat = QEventLoop(), QTimer(interval=HEARTBEAT_MS, timerType=Qt.TimerType.PreciseTimer)
    heartbeat.timeout.connect(lambda: loop.quit() if finished() else each_beat())
    heartbeat.start()
    loop.exec()


def stalls_ms(seconds, clock=time.monotonic, goes_on=lambda: False):
    """For each 60 Hz frame, the longest stretch touching it in which the GUI thread answered no heartbeat."""
    start, beats = time.monotonic(), [(0.0, clock())]
    run_until(
        lambda: beats[-1][0] > seconds and not goes_on(), lambda: beats.append((time.monotonic() - start, clock()))
    )
    frames = [0.0] * (int(beats[-1][0] / FRAME_S) + 1)
    for (began, before), (ended, after) in pairwise(beats):
        for frame in range(int(began / FRAME_S), int(ended / FRAME_S) + 1):
            frames[frame] = max(frames[frame], 1000 * (after - before))
    return frames


def answer_ms(view, act, is_wanted=lambda fill: True):
    """From the action until a screenful of the wanted fills has been painted."""

    def is_answered():
        rows = range(view.rowAt(0), view.rowAt(view.viewport().height() - 1) + 1)
        records = [view.fills.row_at(row) for row in rows if row >= 0]
        return bool(records) and all(record and is_wanted(record[0].fill) for record in records)

    start = time.monotonic()
    act()
    run_until(is_answered)
    view.viewport().repaint()
    answered = time.monotonic()
    run_until(lambda: time.monotonic() > answered + 0.2)
    return 1000 * (answered - start)


def scrolls_ms(view):
    bar, random = view.verticalScrollBar(), Random(1)
    return [answer_ms(view, lambda: bar.setValue(random.randrange(bar.maximum()))) for _ in range(TRIES)]


def filters_ms(shell, view):
    box = next(each for each in shell.findChildren(QComboBox) if each.accessibleName() == "Fills of member")
    return [
        answer_ms(view, lambda id=id: box.setCurrentText(id), lambda fill, id=id: fill.member == id)
        for id in islice(cycle(workloads.HOLDERS), TRIES)
    ]


def memory_mb(processes):
    """Resident, as Linux counts it. Elsewhere it is not measured."""
    if not Path("/proc/self/statm").exists():
        return float("nan")
    pages = sum(int(Path(f"/proc/{id}/statm").read_text().split()[1]) for id in processes)
    return pages * os.sysconf("SC_PAGE_SIZE") / 1e6


def answer_row(measure, times_ms):
    result = f"worst {max(times_ms):.0f} ms, median {median(times_ms):.0f} ms"
    return Row(measure, result, f"{ANSWER_GOAL_MS} ms", max(times_ms) / ANSWER_GOAL_MS, most=1)


def measure(path, rate, seconds):
    application = QApplication([])
    with open_apart(window_desk, path) as desk:
        both = (os.getpid(), desk.worker.call(os.getpid))
        desk.log_in(workloads.HOLDERS[0], None)
        shell = build_window(desk, QSettings(str(path.with_suffix(".ini")), QSettings.Format.IniFormat))
        shell.setWindowState(Qt.WindowState.WindowNoState)
        shell.resize(1366, 740)
        shell.show()
        keep_responsive()
        shell.show_page("Wheel")
        view = next(each for each in shell.findChildren(FillView) if each.isVisible())
        run_until(lambda: view.fills.rowCount() and not view.fills.is_searching)
        rows_at_first, feed = view.fills.rowCount(), AtTheHost(desk, Feed, rate)
        feed.start()
        stalls_ms(5)
        memory_at_first, stalls, memory_at_last = memory_mb(both), stalls_ms(seconds), memory_mb(both)
        rows_at_last, scrolls, filters = view.fills.rowCount(), scrolls_ms(view), filters_ms(shell, view)
        reached, most_memory = feed.stop(), max(memory_at_last, memory_mb(both))
        shell.close()
    log = f"{rows_at_first:,} to {rows_at_last:,} fills in the log"
    print(f"{hardware()}; Qt's {application.platformName()} platform; {reached:,.0f} orders/s; {log}\n")
    p99 = quantiles(stalls, n=100)[98]
    growth = f"{memory_at_first:.0f} MB, and {memory_at_last:.0f} MB after {seconds} s"
    return [
        Row(
            "GUI thread's stall", f"p99 {p99:.1f} ms, worst {max(stalls):.0f} ms", "16 ms", p99 / STALL_GOAL_MS, most=1
        ),
        answer_row("a jump of the scroll bar, until painted", scrolls),
        answer_row("a filter by member, until painted", filters),
        Row("memory", growth, f"{MEMORY_GOAL_MB} MB", most_memory / MEMORY_GOAL_MB, most=1),
    ]


@click.command()
@click.option("--fills", default=1_000_000, show_default=True, help="In the log at the start.")
@click.option("--rate", default=2000, show_default=True, help="Orders a second.")
@click.option("--seconds", default=120, show_default=True)
def main(fills, rate, seconds):
    if sys.platform == "linux" and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "floor.db"
        maker = multiprocessing.get_context("spawn").Process(target=make_floor, args=(path, fills))
        maker.start()  # Apart, so that its memory is not counted.
        maker.join()
        print_table(measure(path, rate, seconds))


if __name__ == "__main__":
    main()
