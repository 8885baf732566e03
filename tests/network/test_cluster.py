"""Three servers, two hosts in processes of their own, and three desks."""

import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from itertools import count

import pytest
from nats.aio.client import Client

from terminal.floor import events as e
from terminal.host.file_reader import read_floor
from terminal.journal.verify import verify
from terminal.network import subjects
from terminal.network.certificates import make_certificates
from terminal.network.desk.joining import join
from terminal.network.desk.remote_desk import RemoteDesk
from terminal.network.errors import NetworkError
from terminal.network.host.host import Host
from terminal.network.states import ACTIVE, STANDING_BY
from terminal.views import queries as q
from tests.support.floors import only, series
from tests.support.networks import (
    DESKS,
    PATIENCE_S,
    Network,
    command,
    eventually,
    head,
    make_floor,
    order,
    table,
    without_sender,
)
from tests.support.systems import needs_a_cluster, suspended


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with Network(tmp_path_factory.mktemp("cluster"), servers=3) as network:
        yield network


class Flow:
    """A desk that sends without a break. Quotes have no id, so only the retry's own can keep one from doubling."""

    def __init__(self, desk, number):
        self.desk, self.number, self.acknowledged = RemoteDesk(desk.client, patience_s=PATIENCE_S), number, []
        self.desk.log_in("OBO", "words of OBO")

    def run(self, stopping):
        for n in count(1):
            quote = command("quote", series=series(), market=f"M{self.number}-{n % 3}", bid="0.50", ask=f"{2 + n}")
            for sent in (order(f"{self.number}-{n}", 1 + n % 23), quote):
                outcome = self.desk.submit(sent)
                assert outcome.refusal is None
                self.acknowledged.append(outcome)
            if stopping.wait(0.01):
                return


@needs_a_cluster
def test_nothing_acknowledged_is_lost_or_doubled_by_a_dead_host_a_dead_server_or_a_pause(cluster):
    with read_floor(make_floor(cluster.folder / "host-1.db")) as original:
        history = table(original, "journal")
    hosts = {name: cluster.host_program(name) for name in ("host-1", "host-2")}
    eventually(lambda: hosts["host-1"].is_now(ACTIVE) or hosts["host-2"].is_now(ACTIVE))
    desks = [cluster.desk(name, member, lease_ms=3000) for name, member in zip(DESKS, ("OFF1", "A", "B"), strict=True)]
    flows, stopping = [Flow(desk, n) for n, desk in enumerate(desks)], threading.Event()
    for flow in flows:
        cluster.callback(flow.desk.close)

    with ThreadPoolExecutor(len(flows)) as pool:
        sending = [pool.submit(flow.run, stopping) for flow in flows]

        def flow_goes_on():
            for flow, sender, goal in [(f, s, len(f.acknowledged) + 20) for f, s in zip(flows, sending, strict=True)]:
                eventually(lambda f=flow, s=sender, goal=goal: len(f.acknowledged) > goal or (s.done() and s.result()))

        def active_and_standby():
            pair = sorted(hosts.values(), key=lambda host: host.is_now(STANDING_BY))
            return pair[0].is_now(ACTIVE) and pair[1].is_now(STANDING_BY) and pair

        try:
            flow_goes_on()
            active, standby = eventually(active_and_standby)
            active.kill()
            eventually(lambda: standby.is_now(ACTIVE))
            flow_goes_on()
            hosts[active.name] = cluster.host_program(active.name)
            eventually(active_and_standby)

            leader = int(eventually(lambda: cluster.stream_info().cluster.leader).removeprefix("server-"))
            cluster.kill_server(leader)
            flow_goes_on()

            active, standby = eventually(active_and_standby)
            with suspended(active.process):
                eventually(lambda: standby.is_now(ACTIVE))
                flow_goes_on()
            eventually(lambda: "stepped down" in active.output and active.is_now(STANDING_BY))
            flow_goes_on()
        finally:
            stopping.set()
    for sender in sending:
        sender.result()

    acknowledged = sorted((outcome for flow in flows for outcome in flow.acknowledged), key=lambda each: each.entry)
    last = (acknowledged[-1].entry, acknowledged[-1].hash)
    assert [outcome.entry for outcome in acknowledged] == list(range(len(history) + 1, last[0] + 1))
    fills = [fill for outcome in acknowledged for fill in only(outcome.events, e.Fill)]
    filled = Counter()
    for fill in fills:
        filled[fill.order] += fill.contracts

    def head_of(host):
        with read_floor(host.path) as reader:
            return head(reader)

    eventually(lambda: set(map(head_of, hosts.values())) == {last})
    assert [record.fill for record in desks[0].ask(q.ReadFills()).rows] == fills
    for desk, firm in zip(desks[1:], ("FA", "FB"), strict=True):
        own = [without_sender(fill) for fill in fills if fill.firm == firm]
        eventually(lambda c=desk.copy, own=own: [each.fill for each in c.fills(c.fill_ids(q.Filter()))] == own != [])
    for host in hosts.values():
        assert host.stop() == 0
        with read_floor(host.path) as reader, reader.store.records() as records:
            journal = table(reader, "journal")
            assert journal[: len(history)] == history
            assert [row["hash"] for row in journal[len(history) :]] == [each.hash for each in acknowledged]
            assert (
                filled == {row["id"]: row["contracts"] for row in table(reader, "orders") if row["id"] in filled} != {}
            )
            # An engine that never failed gives the same fills: each takeover went on from the very same contract.
            assert verify(records)[:3] == (*last, None)
    assert cluster.stream_info().config.num_replicas == 3
    cluster.start_server(leader)


def violations(cluster, name, attempt):
    """What the server says to `attempt`, made under this name."""
    credentials, said = cluster.credentials(name), []

    async def note(error):
        said.append(str(error))

    async def visit(_):
        client = Client()
        options = {"user": name, "password": credentials.password, "tls": credentials.tls(), "error_cb": note}
        await client.connect(list(credentials.servers), connect_timeout=PATIENCE_S, **options)
        await attempt(client)
        for _ in range(2):  # A ping can overtake what is still buffered.
            await client.flush(PATIENCE_S)
        await client.close()

    cluster.bus(name).run(visit)
    return [text for text in said if "permissions violation" in text]


FORBIDDEN_PUBLISHES = (
    subjects.COMMITS,
    subjects.CLAIMS,
    subjects.HEARTBEATS,
    subjects.calls("desk-2", "any"),
    subjects.calls("desk-1", "any", "host"),
    subjects.NEW_FLOOR,
    subjects.history_requests("host-1"),
    "$JS.API.STREAM.PURGE.WHEEL",
    subjects.answers("desk-2"),
    subjects.answers("desk-1"),
    "$JS.API.DIRECT.GET.WHEEL",
    "$JS.API.STREAM.MSG.GET.WHEEL",
    "$JS.API.CONSUMER.CREATE.WHEEL",
    "$JS.API.STREAM.SNAPSHOT.WHEEL",
    "$JS.API.STREAM.DELETE.WHEEL",
)
FORBIDDEN_SUBSCRIPTIONS = (
    subjects.COMMITS,
    subjects.JOURNAL,
    subjects.calls("desk-2", "*"),
    subjects.calls("desk-1", "*"),
    subjects.HOST_STATUS,
    subjects.history_replies("host-1"),
    subjects.answers("host-1"),
    subjects.answers("desk-2"),
    subjects.answers("*"),
    "_INBOX.>",
    "wheel.>",
    ">",
)


def test_a_desk_may_publish_its_own_calls_and_nothing_else(cluster):
    async def publish(client):
        for subject in (subjects.calls("desk-1", "any"), *FORBIDDEN_PUBLISHES):
            await client.publish(subject, b"{}")

    assert violations(cluster, "desk-1", publish) == [
        f'nats: permissions violation for publish to "{subject.lower()}"' for subject in FORBIDDEN_PUBLISHES
    ]


def test_a_desk_may_hear_the_heartbeats_and_its_own_answers_and_nothing_else(cluster):
    async def subscribe(client):
        for subject in (subjects.HEARTBEATS, subjects.answers("desk-1"), *FORBIDDEN_SUBSCRIPTIONS):
            await client.subscribe(subject)

    assert [text.split('"')[1] for text in violations(cluster, "desk-1", subscribe)] == [
        subject.lower() for subject in FORBIDDEN_SUBSCRIPTIONS
    ]


def test_even_a_host_cannot_delete_the_stream_or_change_it(cluster):
    async def destroy(client):
        for call in ("DELETE", "UPDATE", "MSG.DELETE"):
            await client.publish(f"$JS.API.STREAM.{call}.WHEEL", b"{}")

    assert len(violations(cluster, "host-1", destroy)) == 3


def test_a_wrong_password_or_an_unknown_certificate_is_named(cluster, floor, tmp_path):
    for change, complaint in (
        ({"password": "a guess"}, "does not accept these credentials"),
        ({"authority": make_certificates(["127.0.0.1"]).authority}, "not one that these credentials trust"),
    ):
        with pytest.raises(NetworkError, match=complaint):
            join(cluster.credentials("desk-1", **change), tmp_path / "copy.db")
        with Host(floor.engine, cluster.credentials("host-1", **change)) as host:
            assert complaint in eventually(lambda host=host: host.failure)
