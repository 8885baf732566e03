"""How fast orders are stored: in a stream, and one at a time."""

import os
import shutil
import sqlite3
import subprocess
from contextlib import closing
from itertools import chain, groupby
from statistics import median

from eventsourcing.application import Application
from eventsourcing.domain import Aggregate, event

from terminal.floor import commands as c
from terminal.floor.parsing import parse_fields
from terminal.host.engine import Engine
from terminal.host.local_desk import LocalDesk
from terminal.journal.records import reading
from terminal.journal.schema import DAY_TABLES
from tests.bench import workloads
from tests.bench.measure import Row, medians
from tests.support.program import PROGRAM, ROOT

ORDERS, LARGE_ORDERS = 100_000, 10_000
ENTRIES_PER_COMMIT = 500
LIBRARY_EVENTS, EVENTS_PER_COMMIT = 20_000, 100
LONE_ORDERS = 5000
TABLES = ("journal", *DAY_TABLES)
PLAIN_TABLE = "CREATE TABLE log (n INTEGER PRIMARY KEY, at, id, series, side, member, contracts, price)"
PLAIN_INSERT = "INSERT INTO log VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)"
PLAIN_ROW = ("2026-03-16T14:00:00.000Z", "O0000001", workloads.series(), "buy", "M01", 5, "1.20")


def durable(path):
    db = sqlite3.connect(path, isolation_level=None)
    db.executescript("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON")
    return db


def commit(db, rows_by_statement):
    db.execute("BEGIN IMMEDIATE")
    for statement, rows in rows_by_statement.items():
        db.executemany(statement, rows)
    db.execute("COMMIT")


class Allocations(Aggregate):
    @event("Filled")
    def fill(self, at, order, series, side, member, contracts, price):
        self.last_member = member


class Stream:
    """`run --db` on a file of orders, and three other ways to store as much."""

    def __init__(self, bench, set_up, commands):
        self.bench = bench
        self.start, self.commands = bench.new_file("start.db"), bench.new_file("commands.jsonl")
        with LocalDesk(Engine(self.start)) as desk:
            workloads.submit_stream(desk, set_up)
            first = desk.engine.ledger.journal.last_entry + 1
        workloads.write_lines(self.commands, commands)
        self.run()
        with reading(bench.folder / "run.db") as records:
            self.orders = records.value("SELECT count(*) FROM orders")
            self.events = records.value("SELECT sum(json_array_length(events)) FROM journal WHERE entry >= ?", first)
            self.commits = [{} for _ in range(first, records.head()[0] + 1, ENTRIES_PER_COMMIT)]
            for table in TABLES:
                cursor = records.execute(f"SELECT entry, * FROM {table} WHERE entry >= ?", [first])
                insert = f"INSERT INTO {table} VALUES ({','.join('?' * (len(cursor.description) - 1))})"
                for row in cursor:
                    self.commits[(row[0] - first) // ENTRIES_PER_COMMIT].setdefault(insert, []).append(row[1:])
        self.rows = [sum(map(len, each.values())) for each in self.commits]

    def run(self):
        path = shutil.copy(self.start, self.bench.new_file("run.db"))
        command = [*PROGRAM, "run", self.commands, "--db", path]
        # As in an installed copy, modules are compiled once. That happens in the first run, which is not timed.
        compiled = {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(self.bench.folder / "compiled")}

        def run():  # Status 1 is for a refusal, which a cancel that comes too late gets.
            done = subprocess.run(command, stdout=subprocess.DEVNULL, cwd=ROOT, env=os.environ | compiled)
            assert done.returncode in (0, 1)

        return self.bench.seconds(run)

    def same_rows(self):
        with closing(durable(shutil.copy(self.start, self.bench.new_file("same.db")))) as db:
            return self.bench.seconds(lambda: [commit(db, rows) for rows in self.commits])

    def plain_rows(self):
        with closing(durable(self.bench.new_file("plain.db"))) as db:
            db.execute(PLAIN_TABLE)
            return self.bench.seconds(lambda: [commit(db, {PLAIN_INSERT: [PLAIN_ROW] * rows}) for rows in self.rows])

    def library(self):
        path = self.bench.new_file("library.db")
        application = Application(env={"PERSISTENCE_MODULE": "eventsourcing.sqlite", "SQLITE_DBNAME": str(path)})
        allocations = Allocations()

        def store():
            for _ in range(LIBRARY_EVENTS // EVENTS_PER_COMMIT):
                for _ in range(EVENTS_PER_COMMIT):
                    allocations.fill(*PLAIN_ROW)
                application.save(allocations)

        with closing(application):
            return self.bench.seconds(store)


def _one_series(orders):
    return map(parse_fields, workloads.open_model_floor()), map(parse_fields, workloads.orders(orders))


def _large_floor(orders):
    """The commands up to the day's first order, and those from there on."""
    floor = workloads.large_floor(orders)
    commands, set_up = floor.day(workloads.FIRST_DAY, close=False), list(floor.set_up())
    while not isinstance(command := next(commands), c.Order):
        set_up.append(command)
    return set_up, chain([command], commands)


def _stream_rows(name, ways, orders):
    assert ways.orders == orders
    ours, same, plain, library = medians(ways.run, ways.same_rows, ways.plain_rows, ways.library)
    measure, result = (
        f"`run --db`, {name}, {sum(ways.rows) / orders:.1f} rows an order",
        f"{orders / ours:,.0f} orders/s",
    )
    yield Row(measure, result, f"bare sqlite3, the same rows: {orders / same:,.0f}", same / ours, least=0.25)
    yield Row(measure, result, f"bare sqlite3, as many short rows: {orders / plain:,.0f}", plain / ours, least=0.25)
    rate, theirs = ways.events / ours, LIBRARY_EVENTS / library
    measure = f"`run --db`, {name}, stored events"
    yield Row(measure, f"{rate:,.0f} events/s", f"eventsourcing: {theirs:,.0f}", rate / theirs, least=3)


def stream(bench):
    return _stream_rows("one series", Stream(bench, *_one_series(ORDERS)), ORDERS)


def large_stream(bench):
    return _stream_rows("large floor", Stream(bench, *_large_floor(LARGE_ORDERS)), LARGE_ORDERS)


def lone_order(bench):
    """Only the orders are timed. On the large floor, what comes between two of them is sent beforehand."""
    for name, (set_up, commands) in {
        "one series": _one_series(LONE_ORDERS),
        "large floor": _large_floor(LONE_ORDERS),
    }.items():
        with LocalDesk(Engine(bench.new_file("lone.db"))) as desk, closing(durable(bench.new_file("bare.db"))) as db:
            workloads.submit_stream(desk, set_up)
            db.execute(PLAIN_TABLE)
            ours, bare = [], []
            for are_orders, some in groupby(commands, lambda command: isinstance(command, c.Order)):
                if not are_orders:
                    workloads.submit_stream(desk, some)
                    continue
                for order in some:
                    ours.append(bench.seconds(desk.submit, order))
                    bare.append(bench.seconds(commit, db, {PLAIN_INSERT: [PLAIN_ROW]}))
            with desk.engine.records() as records:
                assert records.value("SELECT count(*) FROM orders") == LONE_ORDERS
        ours_ms, bare_ms = median(ours) * 1000, median(bare) * 1000
        measure, baseline = f"a lone order, submit to stored: {name}", f"one bare commit: {bare_ms:.2f} ms"
        yield Row(measure, f"{ours_ms:.2f} ms", baseline, ours_ms / bare_ms, most=1.75)
