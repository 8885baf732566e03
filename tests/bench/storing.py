"""How fast orders are stored: in a stream, and one at a time."""

import shutil
import sqlite3
from collections import deque
from contextlib import closing
from itertools import groupby
from statistics import median

import msgspec
from eventsourcing.application import Application
from eventsourcing.domain import Aggregate, event

from terminal.floor import commands as c
from terminal.host.engine import Engine
from terminal.host.local_desk import LocalDesk
from terminal.journal.records import reading
from terminal.journal.schema import DAY_TABLES
from tests.bench import workloads
from tests.bench.measure import Row, medians
from tests.bench.program import Program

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
    """`run --db` on a file of orders, and other ways to store as much."""

    def __init__(self, bench, workload, orders):
        self.bench, self.program, self.orders = bench, Program(bench), orders
        set_up, commands = workload(orders)
        self.start = self.program.new_floor(workloads.write_lines(bench.new_file("set-up.jsonl"), set_up))
        self.lines = workloads.write_lines(bench.new_file("commands.jsonl"), commands)
        with reading(self.start) as records:
            first = records.head()[0] + 1
        self.run()
        with reading(self.program.last_run) as records:
            self.events = records.value("SELECT sum(json_array_length(events)) FROM journal WHERE entry >= ?", first)
            self.commits = [{} for _ in range(first, records.head()[0] + 1, ENTRIES_PER_COMMIT)]
            for table in TABLES:
                cursor = records.execute(f"SELECT entry, * FROM {table} WHERE entry >= ?", [first])
                insert = f"INSERT INTO {table} VALUES ({','.join('?' * (len(cursor.description) - 1))})"
                for row in cursor:
                    self.commits[(row[0] - first) // ENTRIES_PER_COMMIT].setdefault(insert, []).append(row[1:])
        self.rows = sum(len(rows) for each in self.commits for rows in each.values())

    def run(self):
        return self.program.run_seconds(self.lines, self.start, self.orders)

    def same_rows(self):
        """Decodes each line, and stores our own rows in our own tables. It checks, decides and prints nothing."""

        def store():
            with self.lines.open("rb") as lines:
                deque(map(msgspec.json.decode, lines), maxlen=0)
            for rows in self.commits:
                commit(db, rows)

        with closing(durable(shutil.copy(self.start, self.bench.new_file("same.db")))) as db:
            return self.bench.seconds(store)

    def row(self, name, ours, bare):
        measure = f"`run --db`, {name}, {self.rows / self.orders:.1f} rows an order"
        baseline = f"decoding the same lines and storing the same rows: {self.orders / bare:,.0f}"
        return Row(measure, f"{self.orders / ours:,.0f} orders/s", baseline, bare / ours, least=0.25)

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


def stream(bench):
    ways = Stream(bench, workloads.one_series_stream, workloads.ORDERS)
    ours, bare, library = medians(ways.run, ways.same_rows, ways.library)
    yield ways.row("one series", ours, bare)
    rate, theirs = ways.events / ours, LIBRARY_EVENTS / library
    measure = "`run --db`, one series, stored events"
    yield Row(measure, f"{rate:,.0f} events/s", f"eventsourcing: {theirs:,.0f}", rate / theirs, least=3)


def large_stream(bench):
    ways = Stream(bench, workloads.large_stream, workloads.LARGE_ORDERS)
    yield ways.row("large floor", *medians(ways.run, ways.same_rows))


def lone_order(bench):
    """Only the orders are timed. On the large floor, what comes between two of them is sent beforehand."""
    for name, (set_up, commands) in {
        "one series": workloads.one_series_stream(LONE_ORDERS),
        "large floor": workloads.large_stream(LONE_ORDERS),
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
