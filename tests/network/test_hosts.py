"""Moving a floor onto the network, standing by, being deposed, and recovery."""

import math
import shutil
import threading
from contextlib import contextmanager
from secrets import token_hex

import pytest

from terminal.cli.window import window_desk
from terminal.desk.controls import BackUp, HostOnNetwork
from terminal.floor.refusal import Refusal
from terminal.host.engine import Engine
from terminal.host.local_desk import LocalDesk
from terminal.host.process_desk import open_apart
from terminal.journal.entries import NETWORK_POSITION, Commit, encode
from terminal.journal.ledger import Request, Submission
from terminal.network import subjects
from terminal.network.chunks import CHUNK_BYTES, split
from terminal.network.errors import NetworkError, Unreachable
from terminal.network.host import history, leadership
from terminal.network.host.host import Host
from terminal.network.host.stream import Stream
from terminal.network.host.stream_messages import Claim, Position, StoredCommit
from terminal.network.host.writer import Writer
from terminal.network.states import ACTIVE, NO_FLOOR, STANDING_BY, UPLOADING
from terminal.network.status import status_of
from tests.support.floors import SampleFloor
from tests.support.networks import (
    assert_same_floor,
    attachments,
    command,
    eventually,
    feed,
    head,
    order,
    passphrase_of,
    stop,
    table,
)


def test_a_single_file_floor_moves_whole_even_if_an_empty_host_started_first(network, monkeypatch):
    monkeypatch.setattr(history, "PAGE_ENTRIES", 20)
    with Engine(network.folder / "host-1.db") as alone:
        alone.apply(Submission([Request(order("OLD"))], attachments=[("fix:A", "1"), ("fix:B", "2")]))
        journal = table(alone, "journal")
    empty = network.host("host-2", until=NO_FLOOR)
    assert status_of(network.credentials("desk-1")) == (False, [f"The floor is out of reach: host-2 is {NO_FLOOR}."])
    with pytest.raises(NetworkError, match="not the active one"):
        feed(empty).submit(command("add_member", id="FIRST", firm="X", role="floor_official"))

    founder = network.host()
    founder.engine.apply(Submission([], attachments=[("fix:A", None), ("fix:B", "3")]))

    assert_same_floor(founder.engine, empty.engine)
    assert table(empty.engine, "journal") == journal
    assert attachments(empty.engine) == {"fix:B": "3"}
    eventually(lambda: empty.state == STANDING_BY)
    with pytest.raises(NetworkError, match="not the active one"):
        feed(empty).submit(order("O1"))


def test_half_a_history_is_never_served_and_the_move_resumes(network, monkeypatch):
    monkeypatch.setattr(history, "PAGE_ENTRIES", 20)
    stream, interrupted = Stream(network.bus("host-1")), threading.Event()
    stream.ensure()
    with Engine(network.folder / "host-1.db") as engine, pytest.raises(Unreachable, match="was interrupted"):
        Writer(engine, stream, Position()).claim("host-1", interrupted, lambda share: interrupted.set())
    standby = network.host("host-2", until=STANDING_BY)
    assert head(standby.engine)[0] == 20
    assert not standby._replica.may_lead()

    assert_same_floor(network.host().engine, standby.engine)


def test_status_says_how_far_the_upload_of_history_has_got(network, monkeypatch):
    monkeypatch.setattr(history, "PAGE_ENTRIES", 20)
    go_on, append = threading.Event(), Stream.append

    def held_up(stream, subject, chunk, after, *rest):
        assert after < 3 or go_on.wait(60)
        return append(stream, subject, chunk, after, *rest)

    monkeypatch.setattr(Stream, "append", held_up)
    host = network.host(until=UPLOADING)
    eventually(lambda: network.stream_info().state.last_seq == 3)

    is_active, (line,) = status_of(network.credentials("desk-1"))
    go_on.set()

    assert not is_active
    assert line == f"The floor is out of reach: host-1 is {UPLOADING} ({41 / head(host.engine)[0]:.0%})."
    eventually(lambda: host.state == ACTIVE)


def test_a_deposed_host_keeps_nothing_that_the_stream_refused(network, monkeypatch):
    host, rival = network.host(), Stream(network.bus("host-2"))
    before, claim = head(host.engine), rival.last_claim()
    monkeypatch.setattr(host._stream, "last_claim", lambda: claim)  # It has not noticed yet.
    (chunk,) = split(encode(Claim("host-2", before[0])))
    assert rival.append(subjects.CLAIMS, chunk, rival.last_sequence(), threading.Event())

    with pytest.raises(NetworkError, match="another host has written"):
        feed(host).submit(order("O1"))

    assert head(host.engine) == before
    assert host.engine.inspect(lambda floor: floor.state.fills) == 0


def test_an_unfinished_commit_and_a_message_out_of_place_count_for_nothing(network):
    first, bus = network.host(), network.bus("host-1")
    stop(first)
    stream = Stream(bus)
    unfinished = next(split(StoredCommit(attachments=[("half", token_hex(2 * CHUNK_BYTES))]).encode()))
    assert stream.append(subjects.COMMITS, unfinished, stream.last_sequence(), threading.Event())
    (stray,) = split(encode(StoredCommit(attachments=[("stray", "x")])))
    bus.run(lambda client: client.jetstream().publish(subjects.COMMITS, stray.data, headers=stray.headers()))

    second = network.host("host-2")

    assert feed(second).submit(order("O1")).refusal is None
    assert attachments(second.engine) == {}
    assert_same_floor(second.engine, network.host(until=STANDING_BY).engine)


def test_the_gateway_runs_only_while_active_and_is_tried_again(network):
    happened = []

    def gateway_of(name, failures):
        @contextmanager
        def gateway():
            if failures:
                raise failures.pop()
            happened.append(f"{name} on")
            yield
            happened.append(f"{name} off")

        return gateway

    first, states = network.host(gateway=gateway_of("first", [])), []
    gateway = gateway_of("second", [OSError("port in use")])
    second = network.host("host-2", until=STANDING_BY, gateway=gateway, report=states.append)
    assert happened == ["first on"]

    stop(first)

    eventually(lambda: second.state == ACTIVE)
    assert happened == ["first on", "first off", "second on"]
    assert "active, but still trying to start its gateway: port in use" in states


def test_a_host_that_is_cut_off_says_so_gives_up_its_gateway_and_comes_back(network, monkeypatch):
    gateway_is_up = threading.Event()

    @contextmanager
    def gateway():
        gateway_is_up.set()
        yield
        gateway_is_up.clear()

    monkeypatch.setattr(leadership, "APPEND_S", math.inf)
    host = network.host(gateway=gateway)
    network.kill_server()
    eventually(lambda: host.state == "active, but cut off: no server can be reached")
    assert gateway_is_up.is_set()

    with monkeypatch.context() as impatient:
        impatient.setattr(leadership, "APPEND_S", 0)
        eventually(lambda: host.state == "waiting: no server can be reached")
    assert not gateway_is_up.is_set()

    network.start_server()
    eventually(gateway_is_up.is_set)
    assert network.desk(user="BROKER").submit(order("O1")).refusal is None


def test_a_lost_stream_is_made_again_from_a_hosts_file(network):
    first, lagging = network.host(), network.host("host-2", until=STANDING_BY)
    first.engine.apply(Submission([Request(order("O1"))], attachments=[("fix:gone", "1")]))
    assert_same_floor(first.engine, lagging.engine)
    stop(lagging)
    first.engine.apply(Submission([Request(order("O2"))], attachments=[("fix:gone", None), ("fix:kept", "2")]))
    desk = network.desk(user="BROKER")
    stop(first)
    network.kill_server()
    shutil.rmtree(network.site.folder / "data")
    network.start_server()

    first, lagging = network.host(), network.host("host-2", until=STANDING_BY)
    eventually(lambda: desk.link().connected)
    desk.close()
    assert network.desk(user="BROKER").submit(order("O3")).refusal is None

    assert_same_floor(first.engine, lagging.engine)
    assert [row["id"] for row in table(lagging.engine, "orders")] == ["O1", "O2", "O3"]
    assert attachments(lagging.engine) == {"fix:kept": "2"}


def test_files_that_are_not_the_streams_floor_are_refused_untouched(network):
    stop(network.host())
    with Engine(network.folder / "host-1.db") as alone:
        alone.absorb(Commit((), (), [(NETWORK_POSITION, None)]))
        LocalDesk(alone, trusted=True).submit(order("OFF THE NETWORK"))
    with SampleFloor(network.folder / "host-2.db", {f"M{n}": "market_maker" for n in range(3)}):
        pass

    for name, complaint in {"host-1": "used off the network", "host-2": "not this network's floor"}.items():
        with Engine(network.folder / f"{name}.db") as engine:
            before = table(engine, "journal")
            with Host(engine, network.credentials(name)) as host:
                assert complaint in eventually(lambda host=host: host.failure)
            assert table(engine, "journal") == before


def test_a_desk_can_host_neither_with_its_credentials_nor_with_its_copy_from_release_1(network):
    with Engine(network.folder / "host-1.db") as whole, Engine(network.folder / "copy.db") as copy:
        with whole.records() as records:
            copy.absorb(Commit(list(records.entries())))
        with pytest.raises(NetworkError, match="is a desk, and cannot host"):
            Host(whole, network.credentials("desk-1"))
        with pytest.raises(NetworkError, match="is a desk's copy"):
            Host(copy, network.credentials("host-2"))


def test_a_window_whose_floor_is_in_another_process_hosts_it_by_a_control(network):
    with open_apart(window_desk, network.folder / "host-1.db") as alone:
        alone.log_in("A", passphrase_of("A"))
        hosting = HostOnNetwork(network.site.path_of("host", "host-1"))
        with pytest.raises(Refusal, match="supervisor or book official"):
            alone.control(hosting)
        alone.log_in("OBO", passphrase_of("OBO"))
        desk = alone.control(hosting)
        desk.log_in("OBO", passphrase_of("OBO"))
        eventually(lambda: desk.link().text == "hosting")
        assert not desk.is_single_file and desk.submit(order("O1")).refusal is None
        assert desk.control(BackUp()).startswith(str(network.folder))
