"""What grows with history, and with the number of classes."""

import subprocess
import sys
from contextlib import ExitStack
from functools import partial
from itertools import count

from terminal.floor.parsing import parse_fields
from terminal.host.engine import Engine
from terminal.host.local_desk import LocalDesk
from tests.bench import workloads
from tests.bench.measure import Row, cpu_clock, medians
from tests.support.program import ROOT

DAYS, ORDERS_A_DAY, ORDERS_TODAY = 5, 2000, 300
CLASSES = 200


def floor_with_history(bench, days):
    path = bench.new_file(f"history-{days}.db")
    *closed, today = workloads.trading_days(days + 1)
    with LocalDesk(Engine(path, backups=False)) as desk:
        workloads.submit(desk, [*workloads.members(), *workloads.model_class()])
        for day in closed:
            trades = [workloads.trade(f"{day}-{n}", member, 5 + n) for n, member in enumerate(workloads.HOLDERS * 5)]
            orders = workloads.orders(ORDERS_A_DAY)
            workloads.submit(desk, [*workloads.opening(day), *orders, *trades, {"do": "close_day"}])
        workloads.submit(desk, [*workloads.opening(today), *workloads.orders(ORDERS_TODAY)])
    return path


def history(bench):
    def opened(path, figure):
        command = [sys.executable, "-m", "tests.bench.opening", path, "cpu" if bench.clock is cpu_clock else "wall"]
        return float(subprocess.run(command, capture_output=True, cwd=ROOT, check=True).stdout.split()[figure])

    paths = [floor_with_history(bench, days) for days in (10 * DAYS, DAYS)]
    large_mb, small_mb = (f"{path.stat().st_size / 1e6:.0f} MB" for path in paths)
    for figure, (name, scale, unit) in enumerate([("time", 1e3, "ms"), ("peak memory", 1e-6, "MB")]):
        large, small = (each * scale for each in medians(*(partial(opened, path, figure) for path in paths)))
        measure, baseline = f"opening {10 * DAYS} days ({large_mb}), {name}", f"{DAYS} days ({small_mb}): {small:.1f}"
        yield Row(measure, f"{large:.1f} {unit}", f"{baseline} {unit}", large / small, most=1.5)


class ManyClasses:
    def __init__(self, bench, desk, classes):
        self.bench, self.desk = bench, desk
        self.symbols = [f"C{number}" for number in range(classes)]
        self.days, self.trades = workloads.trading_days(10), count()
        workloads.submit(desk, workloads.members())
        workloads.submit(desk, [command for symbol in self.symbols for command in workloads.model_class(symbol)])

    def open_day(self):
        if self.desk.engine.inspect(lambda floor: floor.state.is_open):
            workloads.submit(self.desk, [{"do": "close_day"}])
        return self.bench.seconds(workloads.submit, self.desk, [{"do": "open_day", "date": next(self.days)}])

    def record_trade(self):
        number = next(self.trades)
        symbol = self.symbols[number * 7919 % len(self.symbols)]  # A prime step visits the classes all over.
        trade = parse_fields(workloads.trade(f"T{number}", "M01", 10, symbol))
        start = self.bench.clock()
        assert self.desk.submit(trade).entry
        return self.bench.clock() - start


def classes(bench):
    """Linear is 10 times and constant is 1; each goal allows a quarter more."""
    with ExitStack() as stack:
        floors = []
        for size in (10 * CLASSES, CLASSES):
            engine = stack.enter_context(Engine(bench.new_file(f"classes-{size}.db"), backups=False))
            floors.append(ManyClasses(bench, LocalDesk(engine), size))
        opening = medians(*(floor.open_day for floor in floors))
        trading = medians(*(floor.record_trade for floor in floors), rounds=500)
    for name, (many, few), most in (("opening a day", opening, 12.5), ("recording a trade", trading, 1.25)):
        measure, baseline = f"{name}, {10 * CLASSES:,} classes", f"{CLASSES} classes: {few * 1000:,.2f} ms"
        yield Row(measure, f"{many * 1000:,.2f} ms", baseline, many / few, most=most)
