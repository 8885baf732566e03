"""Servers that are set up wrongly, and a host that is restored beside its stream."""

import re
import shutil
from contextlib import closing
from datetime import UTC, datetime

import pytest

from terminal.journal.backup import back_up
from terminal.journal.restore import restore
from terminal.network import bus
from terminal.network.errors import NetworkError
from terminal.network.servers import Server
from terminal.network.site import Site
from terminal.network.states import STANDING_BY
from tests.support.networks import assert_same_floor, eventually, feed, order, stop
from tests.support.systems import CTRL_BREAK, interrupt, not_on_wine, only_on_windows


def test_nothing_is_sent_to_a_server_without_tls(network):
    network.kill_server()
    configuration = network.site.folder / "server-1.conf"
    configuration.write_text(re.sub(r"(?m)^tls .*", "trace: true", configuration.read_text()))
    network.start_server()
    with pytest.raises(NetworkError, match="does not offer TLS"):
        network.host()
    with pytest.raises(NetworkError, match="does not offer TLS"):
        network.desk()
    assert "<<-" not in network.servers[1].log.read_text()  # How its trace marks all that it receives.


def test_a_client_library_that_would_go_without_tls_is_refused(network, monkeypatch):
    monkeypatch.setattr(bus, "nats_version", "2.16.0")
    with pytest.raises(NetworkError, match=r"2\.17 is needed"), closing(bus.Bus(network.credentials("host-1"))):
        pass


def test_a_server_does_not_leave_its_store_behind_and_the_hosts_name_the_remedy(network, tmp_path):
    host, moved = network.host(), Site(tmp_path / "server")
    standby = network.host("host-2", until=STANDING_BY)
    network.site.copy_for_server(1, moved.folder)
    network.kill_server()
    with pytest.raises(NetworkError, match=re.escape(f"move its store, {network.site.store_of(1).resolve()}, to")):
        Server(moved, 1)

    (moved.folder / "store-expected.txt").unlink()
    with Server(moved, 1):
        eventually(lambda: all("put their data/ folders back" in each.state for each in (host, standby)))
    shutil.rmtree(moved.store_of(1))
    network.site.store_of(1).rename(moved.store_of(1))
    with Server(moved, 1):
        eventually(lambda: host.state == "active")
        assert feed(host).submit(order("AFTER")).refusal is None
        stop(standby)
        stop(host)


def test_a_server_on_another_machine_expects_its_store_once_the_site_has_been_updated(network, tmp_path):
    office = Site(shutil.copytree(network.site.folder, tmp_path / "office", ignore=shutil.ignore_patterns("data")))
    office.copy_for_server(1, tmp_path / "new")
    assert Site(tmp_path / "new").store_left_behind(1) is None
    office.update()
    office.copy_for_server(1, tmp_path / "later")
    assert "the folder that it ran from" in Site(tmp_path / "later").store_left_behind(1)


def test_a_restored_host_that_rejoins_its_stream_keeps_the_streams_execids(network, tmp_path):
    host = network.host()
    standby = network.host("host-2", until=STANDING_BY)
    feed(host).submit(order("BEFORE"))
    assert_same_floor(host.engine, standby.engine)
    stop(standby)
    back_up(tmp_path / "host-2.db", tmp_path / "backup.db")
    feed(host).submit(order("AFTER"))
    restore(tmp_path / "backup.db", tmp_path / "host-2.db", datetime.now(UTC))
    assert_same_floor(host.engine, network.host("host-2", until=STANDING_BY).engine)


@not_on_wine("Wine cannot send Ctrl+Break.")
def test_a_server_is_asked_to_stop_and_not_killed(network):
    network.servers[1].close()
    assert "Server Exiting" in network.servers[1].log.read_text()


@only_on_windows
def test_on_windows_it_is_asked_by_ctrl_break(network, monkeypatch):
    server = network.servers[1]
    monkeypatch.setattr("terminal.windows.send_break", lambda group: interrupt(server.process, CTRL_BREAK) or True)
    server.close()
    assert "Server Exiting" in server.log.read_text()
