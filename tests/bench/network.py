"""`python -m tests.bench.network`: from a fill to other desks' screens, and a standby's takeover.

Three servers, two hosts and every desk run on this one machine, with TLS and a sync of each write.
"""

import multiprocessing
import os
import tempfile
import time
from pathlib import Path
from statistics import median, quantiles

import click

from terminal.floor import events as e
from terminal.network.desk.joining import join
from terminal.network.states import ACTIVE, STANDING_BY
from tests.bench.measure import Row, hardware, print_table
from tests.support.networks import HOSTS, Network, eventually, make_floor, order, passphrase_of

TAKEOVER_GOAL_S, DELAY_GOAL_MS = 5, 100


def follow(credentials, copy, pipe):
    """A desk with no window. It notes when each order's fills are in its copy. All processes share one clock."""
    seen = {}

    def note(outcomes):
        now = time.monotonic()
        seen.update((event.order, now) for each in outcomes for event in each.events if type(event) is e.Fill)

    with join(credentials, copy) as desk:
        desk.engine.follow(note)
        pipe.send("ready")
        last = pipe.recv()
        eventually(lambda: last in seen)
        pipe.send(seen)


def watch(credentials, copy, pipe):
    """A desk with the real window. It notes when the table of fills first paints with each order's fills in it."""
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    from tests.bench.network_window import painted_fills

    with join(credentials, copy) as desk:
        desk.log_in("OFF1", passphrase_of("OFF1"))
        pipe.send(painted_fills(desk, copy.with_suffix(".ini"), pipe))


def delays(network, desks, orders, rate):
    """In ms from just before the order is sent: to its acknowledgement, to each copy, and to the window's paint."""
    context, pipes = multiprocessing.get_context("spawn"), []
    for number, name in enumerate(desks):
        ours, theirs = context.Pipe()
        arguments = (network.credentials(name), network.folder / f"{name}.db", theirs)
        process = context.Process(target=follow if number else watch, args=arguments, daemon=True)
        process.start()
        theirs.close()
        network.callback(process.kill)
        ours.recv()
        pipes.append(ours)
    sender, sent, acknowledged = network.desk("sender", "BROKER", lease_ms=2000), {}, {}
    start = time.monotonic()
    for n in range(orders):
        time.sleep(max(0, start + n / rate - time.monotonic()))
        sent[f"D{n}"] = (
            start + n / rate
        )  # When it was due, so that a stall counts against every order that it holds up.
        assert sender.submit(order(f"D{n}")).refusal is None
        acknowledged[f"D{n}"] = time.monotonic()
    for pipe in pipes:
        pipe.send(f"D{orders - 1}")
    window, *copies = (pipe.recv() for pipe in pipes)
    return sender, [
        [1000 * (times[id] - sent[id]) for times in group for id in sent]
        for group in ([acknowledged], copies, [window])
    ]


def takeovers(network, hosts, sender, rounds):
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


def outage(network, sender):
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
    names = [f"desk-{n}" for n in range(desks)]
    with tempfile.TemporaryDirectory() as folder, Network(Path(folder), 3, [*names, "sender"]) as network:
        make_floor(network.folder / "host-1.db")
        hosts = {HOSTS[0]: network.host_program(HOSTS[0])}
        eventually(lambda: hosts[HOSTS[0]].is_now(ACTIVE))
        hosts[HOSTS[1]] = network.host_program(HOSTS[1])
        sender, (acknowledged, copies, window) = delays(network, names, orders, rate)
        seconds = list(takeovers(network, hosts, sender, rounds))
        outage_s = outage(network, sender)
    goal, worst = f"{TAKEOVER_GOAL_S} s", f"worst {max(seconds):.1f} s, median {median(seconds):.1f} s"
    print(f"{hardware()}; {desks} desks following, {orders} orders at {rate:g} a second, {rounds} takeovers\n")
    print_table(
        [
            delay_row("order sent to acknowledged", acknowledged),
            delay_row("order sent to its fills in another desk's copy", copies),
            delay_row("order sent to its fills painted on another desk's screen", window, goal=1),
            Row("takeover after the host is killed", worst, goal, max(seconds) / TAKEOVER_GOAL_S, most=1),
            Row("pause after the leading server is killed", f"{outage_s:.1f} s", goal, outage_s / TAKEOVER_GOAL_S),
        ]
    )


if __name__ == "__main__":
    main()
