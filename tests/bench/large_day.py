"""A whole day of the large floor through `run --db` and `verify`, and then past an audit of every contract."""

import subprocess

from tests.bench import workloads
from tests.bench.measure import Row
from tests.support.audit.large_day import audit_stream, refused_lines, stored_steps
from tests.support.program import PROGRAM, ROOT

TRADING_SECONDS = 6.5 * 3600


def whole_day(bench, floor=None):
    floor = floor or workloads.large_floor()
    db, printed = bench.new_file("day.db"), bench.new_file("events.jsonl")
    lines = workloads.write_lines(bench.new_file("day.jsonl"), floor.commands())

    def program(*arguments, statuses):
        with printed.open("wb") as output:
            assert subprocess.run([*PROGRAM, *arguments, "--db", db], stdout=output, cwd=ROOT).returncode in statuses

    running = bench.seconds(lambda: program("run", lines, statuses=(0, 1)))
    with printed.open("rb") as events:
        refused = refused_lines(events)
    verifying = bench.seconds(lambda: program("verify", statuses=(0,)))
    audit = audit_stream(stored_steps(floor.commands(), refused, db))
    orders, contracts = floor.scale.orders, audit.contracts
    size = f"{orders:,} orders and {orders * floor.scale.quotes_per_order:,} quotes"
    yield Row(f"`run --db`, {size}", f"{running:.0f} s", "the trading day", running / TRADING_SECONDS)
    yield Row("`verify` of that day", f"{verifying:.0f} s", f"`run --db`: {running:.0f} s", verifying / running)
    resting = sum(order.contracts for order in audit.orders.values())
    ends = f"{contracts['filled']:,} filled, {contracts['cancelled']:,} cancelled, {resting:,} resting"
    accounted = (contracts["filled"] + contracts["cancelled"] + resting) / contracts["arrived"]
    yield Row("its contracts, by the audit", ends, f"{contracts['arrived']:,} arrived", accounted, least=1, most=1)
