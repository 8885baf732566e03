"""The command line's way onto a network."""

import json
import os
import re
import socket
import subprocess
import sys

import pytest

from terminal.cli import run as lines
from terminal.cli.main import exit_status
from terminal.errors import FloorFileError
from terminal.host.engine import Engine
from terminal.host.local_desk import LocalDesk
from terminal.network.addresses import LOOPBACK, spare_on_loopback
from terminal.network.credentials import read_credentials
from terminal.network.desk.joining import join
from terminal.network.errors import NetworkError
from terminal.network.servers import Server
from terminal.network.states import ACTIVE, STANDING_BY
from terminal.views.queries import ReadFills
from tests.support.fix import PASSWORD, V44, Client, order_fields
from tests.support.floors import SampleFloor, series
from tests.support.networks import PATIENCE_S, command, eventually, order, passphrase_of, stop, table
from tests.support.program import PROGRAM, ROOT, json_lines
from tests.support.systems import ask_to_stop

ONE_CONTRACT = {"series": series(), "side": "buy", "contracts": 1}


def call(*arguments):
    return exit_status(list(map(str, arguments)))


def is_listening(address):
    with socket.socket() as probe:
        return probe.connect_ex(address) == 0


def test_setup_and_start_give_a_server_that_stops_with_them(tmp_path, capsys):
    (address,), folder = spare_on_loopback(1), tmp_path / "a site"
    assert call("network", "setup", folder, "--desk", "booth", "--address", address) == 0
    assert str(folder / "desks" / "booth.json") in capsys.readouterr().out

    with subprocess.Popen([*PROGRAM, "network", "start", folder], cwd=ROOT, stdout=subprocess.PIPE) as start:
        try:
            assert start.stdout.readline().startswith(b"Server 1 is listening")
            assert call("network", "status", "--connect", folder / "desks" / "booth.json") == 1
            assert "out of reach" in capsys.readouterr().out
        finally:
            ask_to_stop(start)
        assert start.wait(PATIENCE_S) == 0
    assert not is_listening(address)


def test_a_port_in_use_is_named(network):
    with pytest.raises(NetworkError, match=r"Error listening on port: 127\.0\.0\.1:\d+"):
        Server(network.site, 1)


def test_a_feed_runs_from_a_desk(network, capfd, monkeypatch):
    network.host()
    path = network.folder / "feed.jsonl"
    path.write_text(json.dumps({"do": "order", "id": "1", "series": series(), "side": "buy", "contracts": 1}) + "\n{")
    monkeypatch.setenv("WHEEL_TERMINAL_PASSPHRASE", passphrase_of("BROKER"))
    desk = network.site.path_of("desk", "desk-1")

    assert call("network", "run", path, "--connect", desk) == 2
    assert "Log in first" in capfd.readouterr().err
    assert call("network", "run", path, "--connect", desk, "--user", "BROKER") == 1
    assert [line["event"] for line in json_lines(capfd.readouterr().out)][-2:] == ["fill", "refused"]
    assert call("network", "status", "--connect", desk) == 0
    assert capfd.readouterr().out == "host-1 is active.\n"
    assert call("network", "status", "--connect", network.site.path_of("host", "host-2")) == 0
    assert re.match(r"host-1 is active, with \d+ entries(.|\n)*store holds 0.0 MB of 20.0 GB", capfd.readouterr().out)


def test_a_file_of_many_batches_is_applied_and_printed_in_order(network, capfd, monkeypatch):
    monkeypatch.setattr(lines, "SHARED_CHUNK_BYTES", 250)
    host, path = network.host(), network.folder / "feed.jsonl"
    ids = [f"O{n % 19}" for n in range(20)]
    path.write_text("".join(f"{json.dumps({'do': 'order', 'id': id, **ONE_CONTRACT})}\n" for id in ids))
    monkeypatch.setenv("WHEEL_TERMINAL_PASSPHRASE", passphrase_of("BROKER"))

    assert call("network", "run", path, "--connect", network.site.path_of("desk", "desk-1"), "--user", "BROKER") == 1

    *printed, refused = json_lines(capfd.readouterr().out)
    assert [event["order"] for event in printed if event["event"] == "fill"] == ids[:-1]
    assert [row["id"] for row in table(host.engine, "orders")] == ids[:-1]
    assert (refused["line"], refused["original"]) == (20, printed[:2])


def test_a_desk_is_allowed_and_another_revoked(network):
    revoked = network.credentials("desk-1")
    assert call("network", "allow", network.site.folder, "new") == 0
    assert call("network", "revoke", network.site.folder, "desk-1") == 0
    network.kill_server()
    network.start_server()
    network.host()

    join(read_credentials(network.site.path_of("desk", "new"))).close()
    with pytest.raises(NetworkError, match="does not accept"):
        join(revoked)


def test_fix_listens_only_on_the_active_host(network):
    first, (address,) = network.host(), spare_on_loopback(1)
    path = network.site.path_of("host", "host-2")
    path.write_text(json.dumps(json.loads(path.read_text()) | {"lease_ms": 30_000}))
    second = network.host_program("host-2", "--fix", f"{LOOPBACK}:{address.port}")
    eventually(lambda: second.is_now(STANDING_BY))
    assert not is_listening(address)

    stop(first)

    eventually(lambda: second.is_now(ACTIVE))
    assert is_listening(address)
    assert second.stop() == 0


def test_a_fix_session_goes_on_at_the_next_host_with_every_order_filled_and_reported_once(network):
    with LocalDesk(Engine(network.folder / "host-1.db"), trusted=True) as desk:
        desk.submit(command("allow_fix", comp_id="BUYER", password=PASSWORD))
    here, there = spare_on_loopback(2)
    first = network.host_program("host-1", "--fix", here)
    eventually(lambda: first.is_now(ACTIVE))
    client, orders = Client(here), {n: order_fields(V44, f"O{n}", 7) for n in range(2, 42)}  # By sequence number.
    client.log_on()
    client.send("D", orders[2])
    seen = client.receive()
    for number in list(orders)[1:]:
        client.send("D", orders[number])
    first.kill()
    client.close()
    second = network.host_program("host-2", "--fix", there)
    eventually(lambda: second.is_now(ACTIVE))

    client, reports = Client(there, next_out=client.next_out), {seen[17]: seen}
    logon = client.log_on()
    assert int(logon[34]) > int(seen[34])
    client.send("2", {7: int(seen[34]) + 1, 16: 0})
    while sum(int(report[32]) for report in reports.values()) < 7 * len(orders):
        message = client.receive()
        if message[35] == "2":
            for number in range(int(message[7]), max(orders) + 1):
                client.send("D", orders[number] | {43: "Y", 122: orders[number][60]}, number=number)
        elif message[35] == "8":
            assert message[17] not in reports or message.get(43) == "Y"
            reports[message[17]] = message
    client.close()

    fills = [record.fill for record in network.feed(user="OBO").ask(ReadFills()).rows]
    assert {str(fill.id): (fill.order, str(fill.contracts)) for fill in fills} == {
        id: (report[11], report[32]) for id, report in reports.items()
    }
    assert sum(fill.contracts for fill in fills) == 7 * len(orders)


def test_a_host_says_that_its_floor_needs_a_passphrase(network):
    with SampleFloor(network.folder / "host-2.db"):
        pass
    host = network.host_program("host-2")
    eventually(lambda: host.is_now(ACTIVE))
    assert "until a supervisor has a passphrase" in host.output


def test_a_standby_finds_a_bad_fix_certificate_at_its_start(network, capsys):
    options = ("--connect", network.site.path_of("host", "host-2"), "--fix", "0", "--fix-cert", network.folder / "none")
    assert call("serve", "--db", network.folder / "host-2.db", *options) == 2
    assert "no TLS certificate" in capsys.readouterr().err


def test_a_hosts_file_takes_nothing_off_the_network_until_it_leaves(network, capsys, monkeypatch):
    stop(network.host())
    path = network.folder / "host-1.db"
    assert call("serve", "--db", path) == 2
    assert "belongs to a network" in capsys.readouterr().err
    with LocalDesk(Engine(path), trusted=True) as desk, pytest.raises(FloorFileError, match="belongs to a network"):
        desk.submit(order("O1"))

    for user, status in (("A", 2), ("OFF1", 0)):
        monkeypatch.setenv("WHEEL_TERMINAL_PASSPHRASE", passphrase_of(user))
        assert call("network", "leave", "--db", path, "--user", user) == status

    with LocalDesk(Engine(path), trusted=True) as desk:
        assert desk.submit(order("O1")).refusal is None


WITHOUT_THE_EXTRA = """
import sys
sys.modules["nats"] = sys.modules["bcrypt"] = None
from terminal.cli import run
from terminal.cli.main import exit_status
import terminal.ui.window
calls = ["--help", "network --help", "network setup x", "serve --db x --connect y", "--connect y", "demo --network"]
print([exit_status(call.split()) for call in calls])
"""


def test_without_the_extra_all_else_loads_and_the_message_says_what_to_install(tmp_path):
    environment = {**os.environ, "PYTHONPATH": str(ROOT)}
    program = [sys.executable, "-c", WITHOUT_THE_EXTRA]
    result = subprocess.run(program, cwd=tmp_path, env=environment, capture_output=True, text=True, timeout=PATIENCE_S)

    assert result.stdout.endswith("[0, 0, 2, 2, 2, 2]\n"), result.stderr
    assert result.stderr.count('pip install ".[network]"') == 4
    assert list(tmp_path.iterdir()) == []
