"""A host whose floor file is moved, and one that is started on a backup."""

import sys

import pytest

from terminal.journal.backup import back_up
from terminal.network.states import STANDING_BY
from tests.support.networks import eventually, head


def key_of(host):
    return host.engine.inspect(lambda floor: floor.history.key())


def test_a_standby_that_starts_on_a_backup_gets_the_key_from_another_host(network):
    host = network.host()
    back_up(host.engine.path, copy := network.folder / "host-2.db")
    assert key_of(host)[-64:].encode() not in copy.read_bytes()
    standby = network.host("host-2", STANDING_BY)
    eventually(lambda: key_of(standby) == key_of(host))


@pytest.mark.skipif(sys.platform == "win32", reason="Windows lets nobody move an open file")
def test_a_host_whose_file_is_moved_stops_and_a_standby_takes_over(network):
    host, standby = network.host(), network.host("host-2", STANDING_BY)
    last = head(host.engine)
    host.engine.path.rename(network.folder / "moved.db")
    assert "was moved" in eventually(lambda: host.failure)
    eventually(lambda: standby.is_active)
    assert head(standby.engine) == last
