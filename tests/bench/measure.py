"""Time a thing against its baseline, and print the result as a row of a table."""

import os
import platform
import sqlite3
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import NamedTuple

import psutil

ROUNDS = 5


class Row(NamedTuple):
    measure: str
    result: str
    baseline: str
    ratio: float
    least: float | None = None
    most: float | None = None

    @property
    def goal(self):
        return f"at least {self.least:g}" if self.least else f"at most {self.most:g}" if self.most else "none"

    @property
    def verdict(self):
        if self.least is None and self.most is None:
            return ""
        return "met" if (self.least or 0) <= self.ratio <= (self.most or self.ratio) else "**missed**"


def print_table(rows):
    print("| measure | result | baseline | ratio | goal | |\n|---|--:|---|--:|---|---|")
    for row in rows:
        print(
            f"| {row.measure} | {row.result} | {row.baseline} | {row.ratio:.2f} | {row.goal} | {row.verdict} |",
            flush=True,
        )


def cpu_clock(process=None):
    """A running process's time, or this one's and its ended children's. It leaves out waiting, as for the disk."""
    if process:
        return sum(psutil.Process(process).cpu_times()[:2])
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


def stolen_s():
    """For how long, since it started, this virtual machine's cores have waited for real ones. Only Linux says."""
    stat = Path("/proc/stat")
    return int(stat.read_text().split()[8]) / os.sysconf("SC_CLK_TCK") if stat.exists() else 0


class Bench(NamedTuple):
    folder: Path
    clock: Callable[[], float] = time.perf_counter

    def seconds(self, work, *arguments):
        start = self.clock()
        work(*arguments)
        return self.clock() - start

    def new_file(self, name):
        for old in self.folder.glob(f"{name}*"):
            if old.is_file():
                old.unlink()
        return self.folder / name


def medians(*contenders, rounds=ROUNDS):
    """Each returns one figure a call. They take turns, so that a slow spell of the machine falls on all."""
    figures = [[] for _ in contenders]
    for _ in range(rounds):
        for contender, its_figures in zip(contenders, figures, strict=True):
            its_figures.append(contender())
    return [median(each) for each in figures]


def hardware():
    cpu, info = platform.processor(), Path("/proc/cpuinfo")
    if info.exists():
        names = (line.partition(":")[2].strip() for line in info.read_text().splitlines() if "model name" in line)
        cpu = next(names, cpu)
    software = f"Python {platform.python_version()}, SQLite {sqlite3.sqlite_version}"
    return f"{os.cpu_count()} cores of {cpu}, {platform.system()}, {software}"
