"""What release 1.0 left behind: its site folders, its stream, its desks and their copies."""

import json
import re
import threading
from datetime import UTC, datetime

import msgspec
import pytest
from nats.js import api

from terminal.cli.main import exit_status
from terminal.host.engine import Engine
from terminal.journal.entries import encode
from terminal.network import subjects
from terminal.network.chunks import split
from terminal.network.errors import NetworkError
from terminal.network.host.stream import Stream
from terminal.network.messages import pack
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


def test_its_site_folder_and_stream_serve_as_they_are_and_after_an_update(tmp_path):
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


def test_its_desk_is_sent_no_entry_and_is_told_to_upgrade(network):
    network.host()
    bus, heard = network.bus("desk-1"), {}
    for subject in ("wheel.pulse", "wheel.answer.desk-1"):
        bus.listen(subject, lambda subject, payload: heard.update({subject: msgspec.msgpack.decode(payload)}))
    pulse = eventually(lambda: heard.get("wheel.pulse"))
    assert pulse.keys() >= {"host", "term", "claim", "entry", "hash", "now"}
    assert pulse["entry"] > 10**12  # So that it asks for entries, whatever its copy holds.

    bus.send(
        f"wheel.call.desk-1.{pulse['claim']}", pack({"line": "ab", "number": 1, "ask": {"type": "Fetch", "after": 0}})
    )

    answer = eventually(lambda: heard.get("wheel.answer.desk-1"))
    assert "Upgrade wheel-terminal" in answer.pop("failure")
    assert answer == {"line": "ab", "number": 1, "claim": pulse["claim"]}


def test_its_host_is_named_by_a_desk_that_cannot_use_it(network):
    bus, done = network.bus("host-1"), threading.Event()
    pulse = {"host": "host-1", "term": 1, "claim": "ab-1", "entry": 5, "hash": "cd", "now": datetime.now(UTC)}

    def beat():
        while not done.wait(0.05):
            bus.send("wheel.pulse", pack(pulse))

    threading.Thread(target=beat).start()
    network.callback(done.set)
    with pytest.raises(NetworkError, match=r"host-1 runs release 1\.0, which this desk cannot use"):
        network.desk()


def test_its_copy_is_mentioned_and_deleted_only_when_asked(network, capsys, monkeypatch):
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
