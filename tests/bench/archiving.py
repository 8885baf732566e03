"""What an order takes on the disk, and whether a floor that archives slows down as it ages."""

import os
import shutil
import subprocess
import sys
from datetime import date
from functools import partial

from terminal.demo.large_floor import SMALL, LargeFloor
from terminal.floor import commands as c
from terminal.floor.parsing import parse_fields
from terminal.host.engine import Engine
from terminal.host.file_reader import read_floor
from terminal.host.local_desk import LocalDesk
from terminal.journal.archive import reader as cache
from terminal.journal.records import reading
from terminal.views import queries as q
from tests.bench import workloads
from tests.bench.measure import Row, cpu_clock, medians
from tests.bench.scaling import DAYS, ORDERS_A_DAY
from tests.support.archives import archive
from tests.support.program import ROOT

ONE_SERIES_ORDERS, LARGE_ORDERS = 100_000, 30_000
YEAR, WEEK = 252, 5
THIN = SMALL.with_orders(200)
"""A day of the year: 200 orders in 8 classes, where a full day has 100,000 in 40."""


def _folder(bench, name):
    shutil.rmtree(folder := bench.folder / name, ignore_errors=True)
    folder.mkdir()
    return folder


def size(bench):
    """What a day adds to a floor that was set up, so its trades, sign-ons and snapshots count too."""
    large = workloads.large_floor(LARGE_ORDERS)
    day = [*workloads.opening(), *workloads.orders(ONE_SERIES_ORDERS), {"do": "close_day"}]
    for name, orders, set_up, commands in (
        ("one series", ONE_SERIES_ORDERS, _parsed([*workloads.members(), *workloads.model_class()]), _parsed(day)),
        ("large floor", LARGE_ORDERS, large.set_up(), large.day(workloads.FIRST_DAY)),
    ):
        path, sizes = _folder(bench, "size") / "floor.db", []
        for stream in (set_up, commands):
            with LocalDesk(Engine(path, backups=False)) as desk:
                workloads.submit_stream(desk, stream)
            sizes.append(path.stat().st_size)
        [archived] = archive(path)
        live, packed = (sizes[1] - sizes[0]) / orders, archived.bytes / orders
        stays = (path.stat().st_size - sizes[0]) / orders
        yield Row(f"an order, live: {name}", f"{live:,.0f} bytes", "1,200 bytes", live / 1200, most=1)
        yield Row(f"an order, archived: {name}", f"{packed:,.0f} bytes", "200 bytes", packed / 200, most=1)
        yield Row(
            f"what stays live of it: {name}", f"{max(0, stays):,.0f} bytes", "its live size", max(0, stays) / live
        )


def _parsed(commands):
    return map(parse_fields, commands)


class AgedFloor:
    """A floor that has archived and backed up each of its closes, and whose last day is ready to be closed."""

    def __init__(self, bench, name, set_up, days):
        """`days` has each day's commands, without its close."""
        self.bench, self.path = bench, _folder(bench, name) / "floor.db"
        *closed, today = days
        with LocalDesk(Engine(self.path, backups=False)) as desk:
            workloads.submit_stream(desk, [*set_up, c.SetFloor(archive=True)])
            for day in closed[:-1]:
                self._trade_and_close(desk, day)
        with LocalDesk(Engine(self.path)) as desk:
            self._trade_and_close(desk, closed[-1])
            workloads.submit_stream(desk, today)

    def _trade_and_close(self, desk, day):
        workloads.submit_stream(desk, day)
        self._close(desk)

    def _close(self, desk):
        assert desk.submit(c.CloseDay()).entry
        desk.engine.upkeep.wait()
        assert not desk.engine.upkeep.failures

    def _copy(self):
        copy = shutil.copytree(self.path.parent, _folder(self.bench, "copy"), dirs_exist_ok=True) / self.path.name
        os.sync()  # Or the next flush would wait for the copy.
        return copy

    def close(self):
        """Until the day before is archived, and the backup is on the disk."""
        with LocalDesk(Engine(self._copy())) as desk:
            return self.bench.seconds(self._close, desk)

    def close_until_stored(self):
        """What the person who closes the day waits for."""
        with LocalDesk(Engine(self._copy())) as desk:
            return self.bench.seconds(desk.submit, c.CloseDay())

    def open_day(self):
        with LocalDesk(Engine(self._copy(), backups=False)) as desk:
            self._close(desk)
            day = desk.ask(q.GetBoard()).next_day
            return self.bench.seconds(workloads.submit, desk, [{"do": "open_day", "date": day}])

    def open_file(self):
        clock = "cpu" if self.bench.clock is cpu_clock else "wall"
        command = [sys.executable, "-m", "tests.bench.opening", self.path, clock]
        return float(subprocess.run(command, capture_output=True, cwd=ROOT, check=True).stdout.split()[0])

    def explain(self, day_number):
        """Ten fills from all through that day, each on a newly opened file and with no archive in memory."""
        with reading(self.path) as records:
            day = records.days()[day_number]
        ids = [day.first_fill + (day.last_fill - day.first_fill) * tenth // 10 for tenth in range(10)]

        def explain_each():
            for id in ids:
                cache._kept.clear()
                with read_floor(self.path) as reader:
                    assert reader.ask(q.ExplainFill(id)).subject.id == id

        return self.bench.seconds(explain_each) / len(ids)


def _row(measure, old, young, baseline, most):
    return Row(measure, f"{old * 1000:,.1f} ms", f"{baseline}: {young * 1000:,.1f} ms", old / young, most=most)


def _one_series_day(day):
    trades = [workloads.trade(f"{day}-{n}", member, 5 + n) for n, member in enumerate(workloads.HOLDERS * 5)]
    return _parsed([*workloads.opening(day), *workloads.orders(ORDERS_A_DAY), *trades])


def _large_days(floor, count):
    return [floor.day(day, close=False) for day in floor.dates(count)]


def closing(bench):
    one_series, large = [], []
    for days in (10 * DAYS, DAYS):
        set_up = _parsed([*workloads.members(), *workloads.model_class()])
        one_series.append(
            AgedFloor(bench, f"one-{days}", set_up, [*map(_one_series_day, workloads.trading_days(days))])
        )
        floor = LargeFloor(SMALL.with_orders(ORDERS_A_DAY))
        large.append(AgedFloor(bench, f"large-{days}", floor.set_up(), _large_days(floor, days)))
    for name, floors in (("one series", one_series), ("8 classes", large)):
        old, young = medians(*(floor.close for floor in floors), rounds=9)
        yield _row(f"the close with its archive and backup, day {10 * DAYS}: {name}", old, young, f"day {DAYS}", 1.2)


def year(bench):
    """The new floor is in its first week, and the day whose fills it explains is still live."""
    floor = LargeFloor(THIN, first_day=date(2025, 3, 17))  # So that its last day has come, and can be opened.
    old, young = (AgedFloor(bench, f"year-{days}", floor.set_up(), _large_days(floor, days)) for days in (YEAR, WEEK))
    for name, contenders in {
        "opening the file": (old.open_file, young.open_file),
        "opening a day": (old.open_day, young.open_day),
        "closing a day": (old.close_until_stored, young.close_until_stored),
        "the close with its archive and backup": (old.close, young.close),
        "explaining a fill of its fourth day": (partial(old.explain, WEEK - 2), partial(young.explain, WEEK - 2)),
    }.items():
        yield _row(f"after {YEAR} days, {name}", *medians(*contenders, rounds=7), f"after {WEEK}", 1.5)
