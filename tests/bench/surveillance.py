"""Surveillance: the cheats that it finds in simulated months, and its speed on a month of the large floor."""

import shutil
import sqlite3
from collections import Counter
from contextlib import closing
from datetime import date
from random import Random

from terminal.floor import commands as c
from terminal.floor.calendar import next_trading_day
from terminal.host.engine import Engine
from terminal.host.local_desk import LocalDesk
from terminal.journal.journal import Journal
from terminal.journal.recovery import save_snapshot
from terminal.rules.series import parse_series
from terminal.views import queries as q
from tests.bench import workloads
from tests.bench.measure import Row
from tests.support.archives import archive
from tests.support.month.cheats import CHEATS, STRENGTHS, surveyed

SEEDS = range(101, 106)
"""The thresholds and the searches were settled on seeds below 10."""
DAYS = 21
_COPIED = (
    *("orders", "fills", "manual_orders", "replacements", "trades", "tickets", "sign_ons", "decisions"),
    *("entitlements", "periods", "given_times", "days"),
)


def cheats(bench):
    flagged = measured = 0
    for seed in SEEDS:
        findings, _ = surveyed(seed)
        flagged, measured = flagged + sum(each.is_flagged for each in findings), measured + len(findings)
    yield Row(f"flags in {len(SEEDS)} honest months", f"{flagged}", f"{measured:,} things measured", flagged / measured)
    for strength in STRENGTHS:
        missed, planted = Counter(), len(SEEDS) * len(CHEATS)
        for seed in SEEDS:
            findings, ids = surveyed(seed, strength)
            flags = {each.id for each in findings if each.is_flagged}
            missed.update(kind for kind, id in ids.items() if id not in flags)
        found, which = planted - missed.total(), ", ".join(f"{kind} {count}" for kind, count in missed.items())
        yield Row(
            f"{strength} cheats found", f"{found}", f"{planted} planted; missed: {which or 'none'}", found / planted
        )


def month(bench, orders=100_000):
    """One day is really played. Its rows are then copied to the others, in every table that surveillance reads."""
    path, archived = bench.new_file("day.db"), bench.new_file("archived.db")
    with Engine(path, backups=False) as engine:
        stream = workloads.large_floor(orders=orders, quotes_per_order=4).commands()
        workloads.submit_stream(LocalDesk(engine, trusted=True), _with_senders(stream))
        state = engine.ledger.floor.state
    archive(shutil.copy(path, archived))
    live_day, archived_day = (_seconds(bench, each, q.ListFindings())[0] for each in (path, archived))
    yield Row(
        "surveillance of one archived day", f"{archived_day:.2f} s", f"live: {live_day:.2f} s", archived_day / live_day
    )
    with closing(sqlite3.connect(path, isolation_level=None)) as db:
        _repeat_the_day(db, state)
        counts = (
            db.execute(f"SELECT count(*) FROM {table}").fetchone()[0] for table in ("orders", "trades", "sign_ons")
        )
        size = "{:,} orders, {:,} trades and {:,} sign-ons and sign-offs".format(*counts)
    evidence_query = q.ExplainFinding("time_on/class=LAA/member=SP01")
    seconds, again, evidence = _seconds(bench, path, q.ListFindings(), q.ListFindings(), evidence_query)
    yield Row(f"{DAYS} live days: {size}", f"{seconds:.1f} s", f"one day: {live_day:.2f} s", seconds / live_day)
    yield Row("the same search again", f"{again:.1f} s", "the first", again / seconds)
    yield Row("one member's time on the wheel, as evidence", f"{evidence:.1f} s", "the month", evidence / seconds)


def _with_senders(stream):
    """Every order is given a sender, which is the most work: a feed, or for one in four its class's specialist."""
    random, specialists = Random(1), {}
    for command in stream:
        if isinstance(command, c.ListClass):
            specialists[command.option_class] = command.specialist
        elif isinstance(command, c.Order) and command.by is command.source is None:
            if random.random() < 0.25:
                command.by = specialists[parse_series(command.series).root]
            else:
                command.source = random.choice(("RETAIL", "ROUTER"))
        yield command


def _seconds(bench, path, *queries):
    """Each in turn. A new engine has a new worker, which has kept nothing from an earlier search."""
    with LocalDesk(Engine(path, backups=False), trusted=True) as desk:
        return [bench.seconds(desk.ask, query) for query in queries]


def _repeat_the_day(db, state):
    """Of the journal, only each open and close is copied. So the file can be read, but would not verify."""
    opened, first, closed = db.execute("SELECT entry, date, close_entry FROM days").fetchone()
    day, (fills,) = date.fromisoformat(first), db.execute("SELECT max(id) FROM fills").fetchone()
    db.execute("BEGIN")
    for number in range(1, DAYS):
        day, shift = next_trading_day(day), number * closed
        cells = {name: f"{name} + {shift}" for name in ("entry", "close_entry", "void_entry", "confirm_entry")}
        cells |= {name: f"replace({name}, '{first}', '{day}')" for name in ("at", "day", "date")} | {"n": "NULL"}
        for table in (*_COPIED, "journal"):
            columns = [row[1] for row in db.execute(f"PRAGMA table_info({table})")]
            ids = {"trades": f"'{number}/' || id", "fills": f"id + {number * fills}"}
            own = cells | {"id": ids.get(table, "id"), "first_fill": f"first_fill + {number * fills}"}
            values = ", ".join(own.get(name, f'"{name}"') for name in columns)
            rows = f"IN ({opened}, {closed})" if table == "journal" else f"BETWEEN {opened} AND {closed}"
            db.execute(f"INSERT INTO {table} SELECT {values} FROM {table} WHERE entry {rows}")
    db.execute("UPDATE head SET entry = ?", [DAYS * closed])
    journal, state.day = Journal(db), day
    save_snapshot(journal, journal.last_entry, journal.last_hash, state)
    db.execute("COMMIT")
