"""Real NATS servers on loopback, with hosts and desks, all of which are stopped at the end."""

import subprocess
import time
from contextlib import ExitStack, closing
from datetime import UTC, datetime

from msgspec.structs import replace

from terminal.floor.parsing import parse_fields
from terminal.host.engine import Engine
from terminal.host.local_desk import LocalDesk
from terminal.journal.verify import verify
from terminal.network import subjects
from terminal.network.addresses import spare_on_loopback
from terminal.network.bus import Bus
from terminal.network.credentials import read_credentials
from terminal.network.desk.joining import join, join_as_feed
from terminal.network.errors import Unreachable
from terminal.network.host.host import Host
from terminal.network.servers import Server
from terminal.network.site import Site
from terminal.network.states import ACTIVE, STANDING_BY
from tests.support.floors import MAKERS, SampleFloor, series
from tests.support.program import PROGRAM, ROOT
from tests.support.systems import ask_to_stop

PATIENCE_S = 90
LONG_LEASE_MS = 30_000  # So that a busy machine is not taken for a fault.
SEED = 918273645546372819
HOSTS, DESKS = ("host-1", "host-2", "host-3"), ("desk-1", "desk-2", "desk-3")


def eventually(condition, patience_s=PATIENCE_S):
    deadline = time.monotonic() + patience_s
    while True:
        try:
            if found := condition():
                return found
        except Unreachable:
            pass
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)


def passphrase_of(member):
    return f"words of {member}"


def make_floor(path):
    """An open day on the Model, with units that differ, and with passphrases."""
    with SampleFloor(path) as floor:
        floor.now = datetime.now(UTC)  # So that hosts on the real clock trade in this day, as in a replay.
        floor.list_class()
        for size, member in enumerate(("S", *MAKERS), 1):
            floor.trades(member, [5] * 5 * size)
        floor.open(seed=SEED)
        for member in ("OFF1", "OBO", "BROKER", "A", "B"):
            floor.do("set_passphrase", member=member, passphrase=passphrase_of(member))
    return path


def command(do, on=None, **fields):
    return parse_fields({"do": do, **({"class": on} if on else {}), **fields})


def order(id, contracts=7):
    return command("order", id=id, series=series(), side="buy", contracts=contracts)


def _records(source):
    """Of an engine, or of a reader of a floor file."""
    return getattr(source, "store", source).records()


def table(source, name):
    with _records(source) as records:
        return list(records.rows(f"SELECT * FROM {name} ORDER BY rowid"))


def head(source):
    with _records(source) as records:
        return records.head()


class HostProgram:
    """`serve`, in a process of its own."""

    def __init__(self, network, name, *options):
        self.name, self.path = name, network.folder / f"{name}.db"
        self._output = network.folder / f"{name}.out"
        arguments = ["serve", "--db", self.path, "--connect", network.site.path_of("host", name), *options]
        with self._output.open("wb") as output:
            self.process = subprocess.Popen([*PROGRAM, *map(str, arguments)], cwd=ROOT, stdout=output, stderr=output)

    @property
    def output(self):
        return self._output.read_text(encoding="utf-8")

    def is_now(self, state):
        assert self.process.poll() is None, self.output
        return self.output.endswith(f"{self.name}: {state}\n")

    def stop(self):
        ask_to_stop(self.process)
        return self.process.wait(PATIENCE_S)

    def kill(self):
        self.process.kill()
        self.process.wait()


class Network(ExitStack):
    def __init__(self, folder, servers=1, desks=DESKS, store_mb=None):
        super().__init__()
        self.folder, self.site, self.servers = folder, Site(folder / "site"), {}
        self.site.create(spare_on_loopback(servers), HOSTS, desks, store_mb)

    def __enter__(self):
        with ExitStack() as on_failure:
            on_failure.push(self)
            for number in self.site.server_numbers():
                self.start_server(number)
            on_failure.pop_all()
        return self

    def start_server(self, number=1):
        if not self.servers:  # So that they are stopped last, whenever they were started.
            self.callback(lambda: [self.kill_server(each) for each in self.servers])
        self.servers[number] = Server(self.site, number)

    def kill_server(self, number=1):
        self.servers[number].process.kill()
        self.servers[number].process.wait()

    def credentials(self, name, **changes):
        return replace(read_credentials(self.site.path_of("host" if name in HOSTS else "desk", name)), **changes)

    def host(self, name="host-1", until=ACTIVE, **options):
        """One in this process, on the file of its name. A standby takes over only from one that takes its leave."""
        lease_ms = LONG_LEASE_MS if until == STANDING_BY else 2000
        engine = self.enter_context(Engine(self.folder / f"{name}.db", backups=False))
        host = self.enter_context(Host(engine, self.credentials(name, lease_ms=lease_ms), **options))
        eventually(lambda: host.state.startswith(until) or host.require_running())
        return host

    def host_program(self, name, *options):
        program = HostProgram(self, name, *options)
        self.callback(program.kill)
        return program

    def desk(self, name="desk-1", user=None, lease_ms=LONG_LEASE_MS, **options):
        desk = self.enter_context(
            join(self.credentials(name, lease_ms=lease_ms), self.folder / f"{name}.db", **options)
        )
        if user:
            desk.log_in(user, passphrase_of(user))
        return desk

    def feed(self, name="desk-1", user=None, lease_ms=LONG_LEASE_MS):
        """A desk that keeps no copy, as `network run` opens."""
        desk = self.enter_context(join_as_feed(self.credentials(name, lease_ms=lease_ms)))
        if user:
            desk.log_in(user, passphrase_of(user))
        return desk

    def bus(self, name):
        bus = self.enter_context(closing(Bus(self.credentials(name, lease_ms=LONG_LEASE_MS))))
        eventually(lambda: bus.connected)
        return bus

    def stream_info(self):
        with closing(Bus(self.credentials(HOSTS[0]))) as bus:
            return eventually(lambda: bus.run(lambda client: client.jetstream(timeout=2).stream_info(subjects.STREAM)))


def attachments(engine):
    rows = table(engine, "attachments")
    return {row["key"]: row["value"] for row in rows if not row["key"].startswith("network:")}


def assert_same_floor(one, other):
    eventually(lambda: head(one) == head(other) and attachments(one) == attachments(other))
    assert table(one, "secrets") == table(other, "secrets")
    with other.records() as records:
        assert verify(records).problem is None


def feed(host):
    return LocalDesk(host.engine, trusted=True)


def stop(host):
    host.close()
    host.engine.close()


def without_sender(fill):
    """As the firm that took the other side is told of it."""
    return replace(fill, order_by=None, order_source=None)
