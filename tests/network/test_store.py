"""The servers' store: its limit, trimming it, and a message that one server has damaged."""

import re
from datetime import timedelta
from secrets import token_hex

import pytest

from terminal.host.engine import Engine
from terminal.journal.ledger import Request, Submission
from terminal.journal.records import Records
from terminal.network.chunks import CHUNK_BYTES
from terminal.network.errors import NetworkError
from terminal.network.host import history, trimming
from terminal.network.host.capacity import NoRoom
from terminal.network.host.stream import Stream
from terminal.network.servers import Server
from terminal.network.states import ACTIVE, STANDING_BY
from terminal.views.queries import ReadFills
from tests.support.floors import series
from tests.support.networks import (
    Network,
    assert_same_floor,
    attachments,
    command,
    eventually,
    feed,
    head,
    make_floor,
    order,
    stop,
    table,
)
from tests.support.systems import needs_a_cluster


def store_ballast(host, id, size_bytes=50_000):
    """An order with an attachment that compresses to about this size."""
    return host.engine.apply(Submission([Request(order(id))], attachments=[("ballast", token_hex(size_bytes))]))


def fill_up(host):
    for n in range(100):
        store_ballast(host, f"B{n}")


def test_a_store_that_fills_is_warned_of_then_named_and_takes_more_once_raised(tmp_path, monkeypatch):
    monkeypatch.setattr(trimming, "UPKEEP_S", 0.05)
    make_floor(tmp_path / "host-1.db")
    with Network(tmp_path, store_mb=2) as network:
        warnings = []
        host = network.host(warn=warnings.append)
        eventually(lambda: "of 2.0 MB" in str(host._writer.capacity))
        store_ballast(host, "HALF", 1_000_000)
        assert host.warning() is None
        store_ballast(host, "MORE", 500_000)
        assert re.match(r"The servers' store holds 1\.\d MB of 2\.0 MB", eventually(lambda: warnings)[0])

        with pytest.raises(NoRoom, match=r"store is full \(1\.9 MB of 2\.0 MB\), so nothing was stored"):
            fill_up(host)
        before = head(host.engine)[0]
        assert host.state == ACTIVE
        assert feed(host).submit(command("close_day")).entry == before + 1

        network.site.update(8)
        network.kill_server()
        network.start_server()
        eventually(lambda: host.state == ACTIVE and host.warning() is None)
        assert feed(host).submit(command("open_day", date="2026-03-17")).refusal is None
        assert store_ballast(host, "AFTER", 500_000)[0].entry


def test_a_limit_that_the_host_was_not_told_of_is_named_too(tmp_path, monkeypatch):
    """As with release 1.0's configuration, where NATS chooses the limit."""
    make_floor(tmp_path / "host-1.db")
    monkeypatch.setattr(Stream, "limit_bytes", lambda stream: None)
    with Network(tmp_path, store_mb=1) as network, pytest.raises(NetworkError, match="the servers' store is full"):
        fill_up(network.host())


def test_a_limit_that_the_disk_cannot_hold_is_warned_of(network):
    assert network.site.update(2**30) and "has room for less" in Server.disk_warning(network.servers[1])
    assert network.site.update(1) and network.servers[1].disk_warning() is None


@pytest.fixture
def archived(monkeypatch):
    """The last entry that each host has archived, by the name of its file."""
    through = {}

    def of(records):
        path = records.execute("PRAGMA database_list").fetchone()[2]
        return next((entry for name, entry in through.items() if name in path), 0)

    monkeypatch.setattr(Records, "archived_through", of)
    monkeypatch.setattr(trimming, "UPKEEP_S", 0.1)
    monkeypatch.setattr(history, "PAGE_ENTRIES", 50)
    return through


def first_entry_kept(network):
    trim = Stream(network.bus("host-1")).last_trim()
    return trim.position.entry + 1 if trim else 1


def test_the_stream_is_trimmed_behind_the_slowest_host_and_a_new_one_still_joins(network, archived):
    first, second = network.host(), network.host("host-2", until=STANDING_BY)
    first.engine.apply(Submission([], attachments=[("fix:old", "set before the trim"), ("fix:gone", "1")]))
    entries = [store_ballast(first, f"O{n}", 2 * CHUNK_BYTES)[0].entry for n in range(2)]
    eventually(lambda: {peer.name for peer in first._peers.running()} == {"host-1", "host-2"})
    lagging = network.host("host-3", until=STANDING_BY)
    assert_same_floor(first.engine, lagging.engine)
    eventually(lambda: "host-3" in str(table(first.engine, "attachments")))
    stop(lagging)
    first.engine.apply(Submission([], attachments=[("fix:gone", None)]))
    entries += [store_ballast(first, f"O{n}", 2 * CHUNK_BYTES)[0].entry for n in range(2, 6)]
    full = network.stream_info().state.bytes

    archived.update({"host-1": entries[5], "host-2": entries[4]})
    eventually(lambda: min(peer.archived_through for peer in first._peers.running()) == entries[4])
    assert first_entry_kept(network) == 1  # The host that is away has archived nothing.
    clock = first.engine.clock
    first.engine.clock = lambda: clock() + timedelta(days=15)

    eventually(lambda: first_entry_kept(network) == entries[5] and network.stream_info().state.bytes < 0.6 * full)
    assert_same_floor(first.engine, network.host("host-3", until=STANDING_BY).engine)
    stop(second)
    for path in network.folder.glob("host-2.db*"):
        path.unlink()
    rebuilt = network.host("host-2", until=STANDING_BY)
    assert_same_floor(first.engine, rebuilt.engine)
    assert attachments(rebuilt.engine).keys() == {"fix:old", "ballast"}


def test_hosts_that_archive_after_each_close_shrink_the_stream_and_a_third_gets_every_day(tmp_path, monkeypatch):
    monkeypatch.setattr(trimming, "UPKEEP_S", 0.1)
    make_floor(tmp_path / "host-1.db")
    with Network(tmp_path) as network:
        first, second = network.host(), network.host("host-2", until=STANDING_BY)
        commands = [command("set_floor", archive=True)]
        for day in ("2026-03-17", "2026-03-18"):
            quote = command("quote", series=series(), bid="1.00", ask="1.20")
            commands += [order("O1"), command("close_day"), command("open_day", date=day), quote]
        assert [feed(first).submit(each).refusal for each in commands] == [None] * len(commands)
        first_close = table(first.engine, "days")[0]["close_entry"]

        eventually(lambda: first_entry_kept(network) == first_close + 1)
        third = network.host("host-3", until=STANDING_BY)

        assert_same_floor(first.engine, third.engine)
        stop(second)
        stop(first)
        desk = network.feed(user="OFF1")
        assert {each.fill.day.day for each in desk.ask(ReadFills()).rows} == {16, 17}
        assert desk.submit(order("O2")).refusal is None


def test_a_new_stream_is_spared_the_archives_and_a_new_host_waits_for_one_that_has_them(network, archived):
    archived["host-1"] = 60
    stop(network.host())
    entries = [each.entry for each in Stream(network.bus("host-1")).read(0)]
    assert entries[:2] == [60, 71]
    assert set(entries[2:]) <= {71}  # Its upkeep may have had time for commits of its own, which add no entry.

    second = network.host("host-2", until="waiting: the floor's earlier days are no longer in the stream")
    assert head(second.engine)[0] == 0
    first = network.host(until="")

    assert_same_floor(first.engine, second.engine)


def test_another_floors_file_is_refused_behind_a_trim(network, archived):
    make_floor(network.folder / "host-2.db")
    with Engine(network.folder / "host-2.db") as other:
        other.apply(Submission([Request(order("ELSEWHERE"))]))
    with Engine(network.folder / "host-1.db") as engine:
        archived["host-1"] = engine.apply(Submission([Request(order("O1")), Request(order("O2"))]))[0].entry
    network.host()

    with pytest.raises(NetworkError, match="not this network's floor"):
        network.host("host-2", until=STANDING_BY)


@needs_a_cluster
def test_a_message_that_servers_have_damaged_is_read_from_another(tmp_path, monkeypatch):
    monkeypatch.setattr(history, "PAGE_ENTRIES", 10)
    make_floor(tmp_path / "host-1.db")
    with Network(tmp_path, servers=3) as network:
        first = network.host()
        stream, last = Stream(network.bus("host-1")), head(first.engine)
        stop(first)
        # Each server loses another message, so that no one of them can serve the whole stream.
        damaged = {number: eventually(lambda n=number: stream.at(3 * n)).chunk.data for number in network.servers}
        blocks = {n: network.site.folder / f"data/server-{n}/jetstream/WHEEL/streams/WHEEL/msgs/1.blk" for n in damaged}
        eventually(lambda: all(data in blocks[n].read_bytes() for n, data in damaged.items()))
        for server in network.servers.values():
            server.close()
        for number, data in damaged.items():
            content = bytearray(blocks[number].read_bytes())
            content[content.index(data) + 20] ^= 1
            blocks[number].write_bytes(content)
            network.start_server(number)

        second = network.host("host-2")

        assert head(second.engine) == last
        assert feed(second).submit(order("O1")).refusal is None
