"""Site folders, addresses, credentials files and payloads. No server is needed."""

import json
import re

import pytest

from terminal.network.addresses import Address, on_loopback, parse_address
from terminal.network.chunks import CHUNK_BYTES, Reassembler, chunk_of, split
from terminal.network.credentials import read_credentials
from terminal.network.errors import NetworkError
from terminal.network.site import Site
from tests.support.systems import is_private


@pytest.fixture
def site(tmp_path):
    made = Site(tmp_path / "site")
    made.create(on_loopback(3), ["host-1"], ["booth", "post-2"])
    return made


def test_a_site_is_private_on_loopback_and_syncs_every_write(site):
    assert all(map(is_private, (site.folder, *site.folder.rglob("*"))))
    for number in site.server_numbers():
        lines = [line.strip() for line in (site.folder / f"server-{number}.conf").read_text().splitlines()]
        listening = [line for line in lines if line.startswith("listen")]
        assert listening == [f'listen: "127.0.0.1:{4221 + number}"', f'listen: "127.0.0.1:{6221 + number}"']
        assert "sync_interval: always" in lines


def test_a_desks_file_holds_its_own_password_and_no_other_secret(site):
    text = site.path_of("desk", "booth").read_text()
    assert [user.name for user in site.users() if user.password in text] == ["booth"]
    assert "PRIVATE KEY" not in text


@pytest.mark.parametrize(
    ("addresses", "desks", "complaint"),
    [
        (on_loopback(2), ["booth"], "1, 3 or 5"),
        (on_loopback(1) * 3, ["booth"], "same port"),
        (on_loopback(1), ["host-1"], "is taken"),
        *[(on_loopback(1), [name], "cannot name") for name in ("", "a.b", "*", ">", "../x", "Booth", "a\n", "x" * 33)],
    ],
)
def test_a_bad_set_up_writes_nothing(tmp_path, addresses, desks, complaint):
    with pytest.raises(NetworkError, match=complaint):
        Site(tmp_path / "site").create(addresses, ["host-1"], desks)
    assert not (tmp_path / "site").exists()


def test_a_site_is_never_written_over_or_left_without_a_host(site):
    before = site.users()
    with pytest.raises(NetworkError, match="already in use"):
        site.create(on_loopback(1), ["host-1"], [])
    with pytest.raises(NetworkError, match="is taken"):
        site.allow("host", "booth")
    with pytest.raises(NetworkError, match="only host"):
        site.revoke("host-1")
    with pytest.raises(NetworkError, match="It has: host-1, booth, post-2"):
        site.revoke("boot")
    assert site.users() == before


def test_a_server_is_given_no_password_and_only_its_own_configuration(site, tmp_path):
    site.copy_for_server(2, tmp_path / "second")
    given = {path.name: path.read_text() for path in (tmp_path / "second").iterdir()}

    assert sorted(given) == ["accounts.conf", "authority.crt", "server-2.conf", "server.crt", "server.key"]
    assert [user.name for user in site.users() if user.password in "".join(given.values())] == []
    site.copy_for_server(2, tmp_path / "second")  # As after `network allow`.
    for number, target, complaint in (
        (4, tmp_path / "fourth", "has no server-4.conf"),
        (1, tmp_path / "second", "already in use"),
        (1, site.folder, "holds credentials"),
    ):
        with pytest.raises(NetworkError, match=complaint):
            site.copy_for_server(number, target)


def test_the_store_limit_changes_and_other_edits_stay(site):
    path, users = site.folder / "server-2.conf", site.users()
    path.write_text(path.read_text() + "debug: true\n")
    assert (site.store_mb(), site.update(512), site.update()) == (20 * 1024, 512, 512)

    assert re.findall("max_file_store.*|debug.*", path.read_text()) == ["max_file_store: 512MB", "debug: true"]
    assert f'"max_file": {3 * 512 * 2**20}' in (site.folder / "accounts.conf").read_text()
    assert site.users() == users

    first = site.folder / "server-1.conf"
    first.write_bytes(first.read_bytes().replace(b"512MB", b"3GB # \xe9dit\xe9"))
    assert site.update() == 3 * 1024


def test_addresses():
    assert parse_address("Floor.example.com") == Address("floor.example.com", 4222)
    assert str(parse_address("[::1]:5000").route) == "[::1]:7000"
    for text in ("", "0.0.0.0", "[::]", "a:0", "a:64000", "a:b", 'a"b', "a b", "tls://a", "me@a", "a/b", "é"):
        with pytest.raises(NetworkError, match="not a server's address"):
            parse_address(text)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_credentials_survive_a_windows_editor(site, tmp_path, encoding):
    original = site.path_of("desk", "booth")
    (tmp_path / "saved.json").write_text(original.read_text(), encoding=encoding, newline="\r\n")
    assert read_credentials(tmp_path / "saved.json") == read_credentials(original)


@pytest.mark.parametrize("change", [{"name": "../x"}, {"servers": ["nats://127.0.0.1"]}, {"authority": "x"}, None])
def test_bad_credentials_are_refused(site, change):
    path = site.path_of("desk", "booth")
    path.write_bytes(json.dumps(json.loads(path.read_text()) | change).encode() if change else b"\x89PNG")
    with pytest.raises(NetworkError, match="is not a credentials file"):
        read_credentials(path)


@pytest.mark.parametrize("size", [0, 1, CHUNK_BYTES, CHUNK_BYTES + 1, 3 * CHUNK_BYTES])
def test_a_payload_counts_only_when_whole(size):
    payload, reassembler = (bytes(range(251)) * (size // 251 + 1))[:size], Reassembler()
    *early, last = [reassembler.add("a", chunk_of(chunk.headers(), chunk.data)) for chunk in split(payload)]
    assert (early, last) == ([None] * len(early), payload)


def test_a_payload_is_dropped_for_a_gap_a_stranger_or_its_size():
    first, second, third = split(b"x" * 3 * CHUNK_BYTES)
    for reassembler, arrivals in (
        (Reassembler(), [("a", first), ("a", third)]),
        (Reassembler(), [("a", first), ("b", second), ("a", third)]),
        (Reassembler(2 * CHUNK_BYTES), [("a", first), ("a", second), ("a", third)]),
    ):
        assert {reassembler.add(*arrival) for arrival in arrivals} == {None}
