"""`python -m tests.bench.network`: from a fill to other desks' screens, and a standby's takeover.

The floor is the large one. Three servers, two hosts and every desk run on this machine, with TLS and synced writes.
"""

import multiprocessing
import os
import tempfile
import threading
import time
from itertools import cycle, islice
from pathlib import Path
from statistics import median, quantiles

import click
from msgspec.structs import replace

from terminal.demo.large_floor import FULL, LargeFloor
from terminal.floor import events as e
from terminal.host.engine import Engine
from terminal.host.local_desk import LocalDesk
from terminal.network.desk.joining import join
from terminal.network.states import ACTIVE, STANDING_BY
from terminal.views import queries as q
from terminal.views.updates import Update
from tests.bench import workloads
from tests.bench.measure import Row, hardware, print_table
from tests.bench.network_floors import BOOK_OFFICIAL, SUPERVISOR, large_floor_file
from tests.support.networks import HOSTS, Network, command, eventually, passphrase_of

TAKEOVER_GOAL_S, DELAY_GOAL_MS = 5, 100
LEAST_REFRESH_S = 0.1  # As in the window, which these desks do not load.


def follow(credentials, copy, member, symbol, pipe):
    """A market maker's desk with no window, which asks the host what a window's first page would.

    It notes when it is told of each of its firm's fills. All processes share one clock.
    """
    told, woken, viewed_at, latest = {}, threading.Event(), 0, 0
    with join(credentials, copy) as desk:
        desk.log_in(member, passphrase_of(member))
        subscription = desk.subscribe(woken.set)
        pipe.send("ready")
        while not pipe.poll():
            woken.wait(0.5)
            woken.clear()
            update, now = subscription.take() or Update(), time.monotonic()
            told.update((event.order, now) for event in update.events if type(event) is e.Fill)
            if update.affects(fills := q.FindFills(q.Filter(option_class=symbol), after=latest)):
                latest = desk.ask(fills).last
            if update.affects(view := q.GetClass(symbol)) and now > viewed_at + LEAST_REFRESH_S:
                viewed_at = now
                desk.ask(view)
        pipe.send(told)


def watch(credentials, copy, member, symbol, pipe):
    """A desk with the real window. It notes when the table of fills first paints with each order's fills in it."""
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    from tests.bench.network_window import painted_fills

    with join(credentials, copy) as desk:
        desk.log_in(member, passphrase_of(member))
        pipe.send(painted_fills(desk, symbol, copy.with_suffix(".ini"), pipe))


def start_desks(network, members, symbol):
    """A pipe to each desk's process, once all have logged in. The first has the window."""
    can_fork = "forkserver" in multiprocessing.get_all_start_methods()
    context, pipes = multiprocessing.get_context("forkserver" if can_fork else "spawn"), []
    context.set_forkserver_preload(["tests.bench.network_floors", "tests.support.networks"])
    for number, member in enumerate(members):
        ours, theirs = context.Pipe()
        name = f"desk-{number}"
        arguments = (network.credentials(name), network.folder / f"{name}.db", member, symbol, theirs)
        process = context.Process(target=follow if number else watch, args=arguments, daemon=True)
        process.start()
        theirs.close()
        network.callback(process.kill)
        pipes.append(ours)
        if number:
            pipes[-2].poll(None)  # Two start at a time: more would only slow each other past their time limits.
    for pipe in pipes:
        pipe.recv()
    return pipes


def delays(sender, pipes, orders, rate):
    """In ms from when each order was due: to its acknowledgement, to its fills' desks, and to the window's paint."""
    sent, acknowledged, start = {}, {}, time.monotonic()
    for n, order in enumerate(orders):
        sent[order.id] = start + n / rate  # So that a stall counts against every order that it holds up.
        time.sleep(max(0, sent[order.id] - time.monotonic()))
        assert any(type(event) is e.Fill for event in sender.submit(order).events)
        acknowledged[order.id] = time.monotonic()
    time.sleep(1)
    for pipe in pipes:
        pipe.send(orders[-1].id)
    window, *others = (pipe.recv() for pipe in pipes)
    return [
        [1000 * (at - sent[id]) for times in group for id, at in times.items()]
        for group in ([acknowledged], others, [window])
    ]


def quoted_orders(path, symbol, count):
    """Market orders in a hundred of the class's series, with quotes that no other market betters."""
    names = [f"{symbol}281215C{strike * 1000:08}" for strike in range(1, 101)]
    with LocalDesk(Engine(path, backups=False), trusted=True) as desk:
        workloads.submit(desk, [{"do": "quote", "series": name, "bid": "1.00", "ask": "1.20"} for name in names])
    return [command("order", id=f"D{n}", series=names[n % 100], side="buy", contracts=7) for n in range(count)]


def takeovers(network, hosts, sender, order, rounds):
    """Seconds from SIGKILL of the active host until an order sent just after it is acknowledged."""
    for n in range(rounds):
        eventually(lambda: any(host.is_now(STANDING_BY) for host in hosts.values()))
        active = eventually(lambda: next((host for host in hosts.values() if host.is_now(ACTIVE)), None))
        sender.submit(order(f"B{n}"))
        start = time.monotonic()
        active.kill()
        assert sender.submit(order(f"T{n}")).refusal is None
        yield time.monotonic() - start
        hosts[active.name] = network.host_program(active.name)
        eventually(lambda name=active.name: hosts[name].is_now(STANDING_BY))


def outage(network, sender, order):
    """Seconds from SIGKILL of the server that leads the stream until an order is acknowledged."""
    leader = int(network.stream_info().cluster.leader.removeprefix("server-"))
    start = time.monotonic()
    network.kill_server(leader)
    assert sender.submit(order("L")).refusal is None
    return time.monotonic() - start


def delay_row(measure, delays_ms, goal=None):
    p99 = quantiles(delays_ms, n=100, method="inclusive")[98]
    result = f"p99 {p99:.0f} ms, median {median(delays_ms):.0f} ms"
    return Row(measure, result, f"{DELAY_GOAL_MS} ms", p99 / DELAY_GOAL_MS, most=goal)


@click.command()
@click.option("--desks", type=click.IntRange(2), default=20, show_default=True, help="Following; one has a window.")
@click.option("--orders", type=click.IntRange(2), default=600, show_default=True)
@click.option("--rate", default=20.0, show_default=True, help="Orders a second.")
@click.option("--rounds", type=click.IntRange(1), default=5, show_default=True, help="Takeovers.")
def main(desks, orders, rate, rounds):
    names, floor = [f"desk-{n}" for n in range(desks)], LargeFloor(FULL.with_orders(100), timed=False)
    symbol, makers = floor.classes[0].option_class, floor.classes[0].market_makers
    with tempfile.TemporaryDirectory() as folder, Network(Path(folder), 3, [*names, "sender"]) as network:
        large_floor_file(network.folder / "host-1.db", floor, makers)
        flow = quoted_orders(network.folder / "host-1.db", symbol, orders)

        def order(id):
            return replace(flow[0], id=id)

        hosts = {HOSTS[0]: network.host_program(HOSTS[0])}
        eventually(lambda: hosts[HOSTS[0]].is_now(ACTIVE))
        hosts[HOSTS[1]] = network.host_program(HOSTS[1])
        eventually(lambda: hosts[HOSTS[1]].is_now(STANDING_BY))
        pipes = start_desks(network, [SUPERVISOR, *islice(cycle(makers), desks - 1)], symbol)
        sender = network.feed("sender", BOOK_OFFICIAL, lease_ms=2000)
        acknowledged, told, window = delays(sender, pipes, flow, rate)
        seconds = list(takeovers(network, hosts, sender, order, rounds))
        outage_s = outage(network, sender, order)
    goal, worst = f"{TAKEOVER_GOAL_S} s", f"worst {max(seconds):.1f} s, median {median(seconds):.1f} s"
    print(f"{hardware()}; {desks} desks following, {orders} orders at {rate:g} a second, {rounds} takeovers\n")
    print_table(
        [
            delay_row("order sent to acknowledged", acknowledged),
            delay_row("order sent to each fill told to its firm's desks", told),
            delay_row("order sent to its fills painted on another desk's screen", window, goal=1),
            Row("takeover after the host is killed", worst, goal, max(seconds) / TAKEOVER_GOAL_S, most=1),
            Row("pause after the leading server is killed", f"{outage_s:.1f} s", goal, outage_s / TAKEOVER_GOAL_S),
        ]
    )


if __name__ == "__main__":
    main()
