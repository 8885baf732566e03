"""`python -m tests.bench.importing`: how the time and memory of `wheel-terminal import` grow with the file."""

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
from statistics import median

from terminal.files.csv_text import write_csv
from terminal.files.workbook import Column, Sheet, write_workbook
from tests.bench.measure import hardware
from tests.support.floors import MAKERS, SampleFloor
from tests.support.program import PROGRAM, ROOT

SIZES = (50_000, 200_000)
ROUNDS = 3
TITLES = ("Date/Time", "Symbol", "Badge", "Qty", "Price", "Note")


def rows(count):
    """As a broker gives them: no ids, a time, an option symbol and a signed quantity."""
    chance, start = random.Random(1), datetime.fromisoformat("2025-03-03 09:30")
    for _ in range(count):
        moment = start + timedelta(days=chance.randrange(300), seconds=chance.randrange(23_400))
        symbol = f"-XYZ271217{chance.choice('CP')}{chance.randrange(20, 200)}"
        size = chance.randrange(1, 500) * chance.choice((1, -1))
        yield moment, symbol, chance.choice(MAKERS), size, Decimal(chance.randrange(5, 2000)) / 100, "crowd"


def write_file(path, count):
    with path.open("wb") as stream:
        if path.suffix == ".csv":
            write_csv(stream, TITLES, rows(count))
        else:
            write_workbook(stream, [Sheet("Trades", [Column(title) for title in TITLES], rows(count))])


def measure(path, db, expected):
    """Wall-clock seconds, CPU seconds and peak megabytes of the whole program."""
    start = time.perf_counter()
    with subprocess.Popen(
        [*PROGRAM, "import", "trades", path, "--db", db], cwd=ROOT, stdout=subprocess.PIPE
    ) as program:
        printed = program.stdout.read().decode()
        _, status, usage = os.wait4(program.pid, 0)
    assert status == 0 and expected in printed, printed
    kilobytes = usage.ru_maxrss / (1024 if sys.platform == "darwin" else 1)
    return time.perf_counter() - start, usage.ru_utime + usage.ru_stime, kilobytes / 1024


def show(name, count, figures):
    wall, cpu, memory = map(median, zip(*figures, strict=True))
    print(f"| {name} | {count:,} | {wall:.1f} | {cpu:.1f} | {memory:.0f} |", flush=True)


def main(folder):
    print(f"{hardware()}; medians of {ROUNDS}\n")
    print("| import | rows | seconds | CPU seconds | peak MB |\n|---|--:|--:|--:|--:|")
    with SampleFloor(folder / "empty.db") as floor:
        floor.list_class()
    for form in ("csv", "xlsx"):
        for count in SIZES:
            path, first, again = folder / f"trades.{form}", [], []
            write_file(path, count)
            for _ in range(ROUNDS):
                db = shutil.copy(floor.path, folder / "floor.db")
                first.append(measure(path, db, f"Imported {count:,} trades."))
                if form == "csv":
                    again.append(measure(path, db, f"Nothing to add: {count:,}"))
            show(form, count, first)
            if again:
                show(f"{form}, a second time", count, again)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
