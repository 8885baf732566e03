"""`python -m tests.bench.importing`: the time and memory of `wheel-terminal import` and `replay` on large files."""

import os
import random
import shutil
import subprocess
import sys
import tempfile
import time
from datetime import datetime, timedelta
from decimal import Decimal
from pathlib import Path

from terminal.files.csv_text import write_csv
from terminal.files.workbook import Sheet, SheetColumn, write_workbook
from terminal.floor.calendar import why_closed
from tests.bench.measure import hardware
from tests.support.floors import MAKERS, SampleFloor
from tests.support.program import PROGRAM, ROOT

ROWS, PRINTS = 200_000, 50_000
GOAL_MB = 250
TITLES = ("Date/Time", "Symbol", "Badge", "Qty", "Price", "Note")


def rows(count):
    """As a broker gives them: no ids, a time, an option symbol and a signed quantity."""
    chance, start = random.Random(1), datetime.fromisoformat("2025-03-03 09:30")
    days = [ahead for ahead in range(300) if not why_closed(start.date() + timedelta(ahead))]
    for _ in range(count):
        moment = start + timedelta(days=chance.choice(days), seconds=chance.randrange(23_400))
        symbol = f"-XYZ271217{chance.choice('CP')}{chance.randrange(20, 200)}"
        size = chance.randrange(1, 500) * chance.choice((1, -1))
        yield moment, symbol, chance.choice(MAKERS), size, Decimal(chance.randrange(5, 2000)) / 100, "crowd"


def write_file(path, count):
    with path.open("wb") as stream:
        if path.suffix == ".csv":
            write_csv(stream, TITLES, rows(count))
        else:
            write_workbook(stream, [Sheet("Trades", [SheetColumn(title) for title in TITLES], rows(count))])


def write_tape(path, count):
    """One day of 200 series, with half of the prints inside the spread."""
    chance, start = random.Random(1), datetime.fromisoformat("2026-03-16 09:30")
    with path.open("w") as stream:
        stream.write("time,series,size,price,bid,ask\n")
        for number in range(count):
            moment, strike = start + timedelta(seconds=23_400 * number / count), chance.randrange(20, 220)
            bid = strike + chance.randrange(8)
            cents = (bid + chance.choice((0, 2, 3, 5)), bid, bid + 5)
            size = max(1, round(chance.lognormvariate(1.4, 1.4)))
            stream.write(f"{moment},XYZ271217C{strike},{size},{','.join(str(Decimal(c) / 100) for c in cents)}\n")


def measure(arguments, db, expected):
    """Wall-clock seconds, CPU seconds and peak megabytes of the whole program."""
    start = time.perf_counter()
    with subprocess.Popen([*PROGRAM, *arguments, "--db", db], cwd=ROOT, stdout=subprocess.PIPE) as program:
        printed = program.stdout.read().decode()
        _, status, usage = os.wait4(program.pid, 0)
    assert status == 0 and expected in printed, printed[-2000:]
    kilobytes = usage.ru_maxrss / (1024 if sys.platform == "darwin" else 1)
    return time.perf_counter() - start, usage.ru_utime + usage.ru_stime, kilobytes / 1024


def show(name, count, figures, goal_mb=GOAL_MB):
    wall, cpu, memory = figures
    verdict = "" if goal_mb is None else f"under {goal_mb}: {'met' if memory < goal_mb else 'MISSED'}"
    print(f"| {name} | {count:,} | {wall:.1f} | {cpu:.1f} | {memory:.0f} | {verdict} |", flush=True)


def main(folder):
    print(f"{hardware()}; one run each\n")
    print("| file | rows | seconds | CPU seconds | peak MB | goal |\n|---|--:|--:|--:|--:|---|")
    with SampleFloor(folder / "empty.db") as floor:
        floor.list_class()
    for form in ("csv", "xlsx"):
        path, db = folder / f"trades.{form}", shutil.copy(floor.path, folder / f"{form}.db")
        write_file(path, ROWS)
        show(form, ROWS, measure(["import", "trades", path], db, f"Imported {ROWS:,} trades."))
        if form == "csv":
            show("csv, a second time", ROWS, measure(["import", "trades", path], db, f"Nothing to add: {ROWS:,}"))
    write_tape(folder / "tape.csv", PRINTS)
    figures = measure(["replay", folder / "tape.csv"], folder / "tape.db", f"{PRINTS:,} prints of XYZ")
    show("a tape, replayed", PRINTS, figures, None)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
