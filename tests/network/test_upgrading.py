"""Programs of different releases, and what release 1.0 stored: its site folders, its stream and its desks' copies."""

import json
import re
import threading

import pytest
from nats.js import api

from terminal.cli.main import exit_status
from terminal.host.engine import Engine
from terminal.journal.entries import encode
from terminal.network import subjects
from terminal.network.chunks import split
from terminal.network.errors import NetworkError
from terminal.network.host.host import Host
from terminal.network.host.stream import Stream
from terminal.network.messages import PROTOCOL
from terminal.places import data_folder
from tests.support.networks import Network, assert_same_floor, eventually, head, make_floor, order, table


def as_release_1_wrote_it(site):
    """Plain passwords, no limit on the store, and no right to trim the stream or to ask for the limit."""
    users = []
    for user in site.users():
        publish, subscribe = [f"wheel.call.{user.name}.*"], ["wheel.pulse", f"wheel.answer.{user.name}"]
        if user.role == "host":
            calls = ("STREAM.CREATE", "STREAM.INFO", "STREAM.MSG.GET", "DIRECT.GET")
            publish, subscribe = ["wheel.>", *(f"$JS.API.{call}.WHEEL" for call in calls)], ["wheel.>", "_INBOX.>"]
        permissions = {"publish": {"allow": publish}, "subscribe": {"allow": subscribe}}
        users.append({"user": user.name, "password": user.password, "permissions": permissions})
    accounts = json.dumps({"WHEEL": {"jetstream": "enabled", "users": users}}, indent=2)
    (site.folder / "accounts.conf").write_text(f"accounts: {accounts}\n")
    server = site.folder / "server-1.conf"
    server.write_text(re.sub(r" *max_file_store.*\n", "", server.read_text()))


def test_release_1s_site_folder_and_stream_serve_as_they_are_and_after_an_update(tmp_path):
    network = Network(tmp_path)
    as_release_1_wrote_it(network.site)
    with network, Engine(make_floor(tmp_path / "original.db")) as original:
        bus = network.bus("host-1")
        config = api.StreamConfig("WHEEL", subjects=["wheel.journal.*"], deny_purge=True, allow_direct=True)
        bus.run(lambda client: client.jetstream().add_stream(config))
        rows = {name: [list(row.values()) for row in table(original, name)] for name in ("journal", "secrets")}
        claim = {"host": "host-1", "entries": head(original)[0]}
        commit = {"entries": rows["journal"], "secrets": rows["secrets"], "attachments": []}
        for after, (subject, message) in enumerate(((subjects.CLAIMS, claim), (subjects.COMMITS, commit))):
            assert Stream(bus).append(subject, next(split(encode(message))), after, threading.Event())

        host = network.host()
        assert_same_floor(original, host.engine)
        assert network.desk(user="BROKER").submit(order("O1")).refusal is None
        assert "no limit set" in network.servers[1].disk_warning()

        assert exit_status(["network", "update", str(network.site.folder), "--store-gb", "1"]) == 0
        network.kill_server()
        network.start_server()
        assert network.feed("desk-2", "BROKER").submit(order("O2")).refusal is None
        capacity = host._writer.capacity
        capacity.measure()
        assert (str(capacity), capacity.can_trim) == ("0.0 MB of 1.0 GB", False)


def test_a_desk_and_a_host_of_different_releases_say_which_to_upgrade(network, monkeypatch):
    host = network.host()
    desk, before = network.feed("desk-2", "BROKER"), head(host.engine)
    monkeypatch.setattr("terminal.network.desk.calls.PROTOCOL", 0)
    with pytest.raises(NetworkError, match="Upgrade this desk"):
        desk.submit(order("O1"))
    assert head(host.engine) == before
    monkeypatch.setattr("terminal.network.desk.client.PROTOCOL", PROTOCOL + 1)
    with pytest.raises(NetworkError, match=r"host-1 runs another release.* Upgrade the hosts"):
        network.desk()


def test_an_older_host_stops_at_a_claim_before_it_follows_anything(network, monkeypatch):
    network.host()
    claim = network.bus("host-1").run(lambda client: client.jetstream().get_last_msg("WHEEL", subjects.CLAIMS))
    with pytest.raises(ValueError, match="upgrade this host"):
        int(claim.headers["Wheel-Entry"])  # As release 2.0 reads it.
    monkeypatch.setattr("terminal.network.host.replica.PROTOCOL", PROTOCOL - 1)
    engine = network.enter_context(Engine(network.folder / "host-2.db"))
    older = network.enter_context(Host(engine, network.credentials("host-2")))
    assert "Upgrade this host" in eventually(lambda: older.failure)
    assert head(engine)[0] == 0


def test_release_1s_copy_is_mentioned_and_deleted_only_when_asked(network, capsys, monkeypatch):
    old = data_folder() / "desks" / "1a2b-post.db"
    old.parent.mkdir()
    old.write_text("rows")
    network.host()
    assert exit_status(["network", "status", "--connect", str(network.site.path_of("desk", "desk-1"))]) == 0
    assert "still holds release 1.0's copy" in capsys.readouterr().err

    for answer, is_kept in (("n", True), ("y", False)):
        monkeypatch.setattr("click.termui.visible_prompt_func", lambda prompt, answer=answer: answer)
        assert exit_status(["network", "delete-old-copies"]) == 0
        assert old.exists() == is_kept
