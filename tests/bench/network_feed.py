"""`python -m tests.bench.network_feed`: a feed over the network against `run --db`, and joining as history grows."""

import os
import random
import shutil
import subprocess
import tempfile
import time
from contextlib import ExitStack
from functools import partial
from itertools import count
from pathlib import Path

import click
import msgspec
from msgspec.structs import replace

from terminal.cli.common import PASSPHRASE_VARIABLE
from terminal.demo.large_floor import FULL, LargeFloor
from terminal.floor import commands as c
from terminal.journal.archive.folder import own_folder
from terminal.network.desk.joining import join
from terminal.network.host.leadership import HEARTBEAT_S
from terminal.network.states import ACTIVE, STANDING_BY
from terminal.views import queries as q
from tests.bench import workloads
from tests.bench.measure import Row, hardware, medians, print_table
from tests.bench.network_floors import BOOK_OFFICIAL, large_floor_file, one_series_file
from tests.support.networks import Network, eventually, passphrase_of
from tests.support.program import PROGRAM, ROOT

FOLDERS = count()


def hosted(stack, scratch, floor_file, servers=1):
    """A network on a copy of the floor. With three servers it also has a standby."""
    folder = scratch / f"network-{next(FOLDERS)}"
    folder.mkdir()
    stack.callback(shutil.rmtree, folder)
    shutil.copy(floor_file, folder / "host-1.db")
    if own_folder(floor_file).exists():
        shutil.copytree(own_folder(floor_file), own_folder(folder / "host-1.db"))
    network = stack.enter_context(Network(folder, servers))
    for name, state in (("host-1", ACTIVE), ("host-2", STANDING_BY))[: 1 if servers == 1 else 2]:
        host = network.host_program(name)
        eventually(lambda host=host, state=state: host.is_now(state))
    return network


def seconds_to_run(*arguments):
    environment = os.environ | {PASSPHRASE_VARIABLE: passphrase_of(BOOK_OFFICIAL)}
    command, start = [*PROGRAM, *arguments, "--user", BOOK_OFFICIAL], time.perf_counter()
    status = subprocess.run(command, stdout=subprocess.DEVNULL, cwd=ROOT, env=environment).returncode
    assert status < 2
    return time.perf_counter() - start


def feed_rows(scratch, floor_file, lines, orders, rounds, what, clusters):
    def alone():
        return seconds_to_run("run", lines, "--db", shutil.copy(floor_file, scratch / f"alone-{next(FOLDERS)}.db"))

    def networked(servers):
        with ExitStack() as stack:
            credentials = hosted(stack, scratch, floor_file, servers).site.path_of("desk", "desk-1")
            return seconds_to_run("network", "run", lines, "--connect", credentials)

    single, *others = medians(alone, *(partial(networked, servers) for servers in clusters), rounds=rounds)
    for servers, seconds in zip(clusters, others, strict=True):
        measure = f"`network run`, {what}, {'one server' if servers == 1 else 'three servers and a standby'}"
        rates = (f"{orders / seconds:,.0f} orders/s", f"`run --db`: {orders / single:,.0f}")
        yield Row(measure, *rates, single / seconds, least=0.5)


def one_series_feed(scratch, orders, rounds):
    floor_file, lines = scratch / "one-series.db", scratch / "one-series.jsonl"
    one_series_file(floor_file)
    lines.write_bytes(msgspec.json.Encoder().encode_lines(workloads.orders(orders)))
    yield from feed_rows(scratch, floor_file, lines, orders, rounds, "one series", (1, 3))


def large_feed(scratch, orders, rounds):
    """The day's quotes, orders, replacements and cancels, which are what a book official's feed may send."""
    floor, floor_file = LargeFloor(FULL.with_orders(orders), timed=False), scratch / "large.db"
    large_floor_file(floor_file, floor)
    kinds = (c.FeedQuotes, c.Order, c.ReplaceOrder, c.CancelOrder)
    flow = (replace(each, by=None) for each in floor.day(floor.first_day) if isinstance(each, kinds))
    lines = workloads.write_lines(scratch / "large.jsonl", flow)
    yield from feed_rows(scratch, floor_file, lines, orders, rounds, "the large floor", (1,))


def joining(scratch, orders_a_day, rounds):
    """From no connection and no copy, to a market maker's first board, class and page of fills."""
    floor = LargeFloor(FULL.with_orders(orders_a_day)._replace(quotes_per_order=1), timed=False)
    symbol, member = floor.classes[0].option_class, floor.classes[0].market_makers[0]

    def contender(stack, days):
        large_floor_file(scratch / f"{days}-days.db", floor, [member], days)
        credentials = hosted(stack, scratch, scratch / f"{days}-days.db").credentials("desk-1")

        def seconds():
            time.sleep(random.uniform(0, HEARTBEAT_S))  # Joining waits for a heartbeat, and must not keep step with it.
            start = time.perf_counter()
            with join(credentials, scratch / f"copy-{next(FOLDERS)}.db") as desk:
                desk.log_in(member, passphrase_of(member))
                board = desk.ask(q.GetBoard())
                desk.ask(q.GetClass(symbol))
                desk.ask(q.FindFills(q.Filter(board.day, option_class=symbol)))
                return time.perf_counter() - start

        return seconds

    with ExitStack() as stack:
        short, long = medians(contender(stack, 1), contender(stack, 10), rounds=15 * rounds)
    measure = f"joining and logging in, after 10 days of {orders_a_day:,} orders"
    yield Row(measure, f"{1000 * long:.0f} ms", f"after one day: {1000 * short:.0f} ms", long / short, most=1.2)


@click.command()
@click.option("--orders", default=100_000, show_default=True, help="In the feed of one series. 0 leaves it out.")
@click.option("--large-orders", default=5000, show_default=True, help="In the large floor's feed. Likewise.")
@click.option("--orders-a-day", default=5000, show_default=True, help="In the history that is joined. Likewise.")
@click.option("--rounds", type=click.IntRange(1), default=3, show_default=True)
def main(orders, large_orders, orders_a_day, rounds):
    print(f"{hardware()}; every server, host and desk on this machine\n")
    with tempfile.TemporaryDirectory() as folder:
        chosen = ((one_series_feed, orders), (large_feed, large_orders), (joining, orders_a_day))
        print_table(row for benchmark, size in chosen if size for row in benchmark(Path(folder), size, rounds))


if __name__ == "__main__":
    main()
