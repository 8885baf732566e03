"""A workstation: what it is given, what it may do, and how it bears being cut off."""

import shutil

import pytest

from terminal.errors import Cancelled
from terminal.floor import events as e
from terminal.floor.refusal import Refusal
from terminal.host.local_desk import LocalDesk
from terminal.network.chunks import CHUNK_BYTES
from terminal.network.desk import RemoteDesk
from terminal.network.errors import NetworkError
from terminal.queries import GetBoard
from tests.support.floors import only
from tests.support.networks import command, eventually, head, order, passphrase_of, stop, table


def test_a_fill_reaches_every_desk_and_the_sender_can_read_it_at_once(network):
    host, sender, watcher = network.host(), network.desk(user="BROKER"), network.desk("desk-2")
    told = []
    watcher.engine.follow(told.extend)

    outcome = sender.submit(order("O1", 25))

    fills = only(outcome.events, e.Fill)
    assert sum(fill.contracts for fill in fills) == 25
    assert [row["id"] for row in table(sender, "fills")] == [fill.id for fill in fills]
    assert [fill.id for fill in only(eventually(lambda: told)[0].events, e.Fill)] == [fill.id for fill in fills]
    assert head(watcher) == head(host.engine) == (outcome.entry, outcome.hash)


def test_the_host_checks_the_login_and_role_of_every_command(network):
    host, desk, other = network.host(), network.desk(), network.desk("desk-2")
    before = head(host.engine)
    assert desk.is_locked_out()
    assert desk.submit(order("O1")).refusal.reason == "login_required"
    with pytest.raises(Refusal, match="passphrase"):
        desk.log_in("A", "not the words")

    desk.log_in("a", passphrase_of("A"))
    assert (desk.user, desk.ask(GetBoard()).scope.firm) == ("A", "FA")
    assert desk.submit(command("sign_off", "XYZ", member="B")).refusal.reason == "not_permitted"
    assert desk.submit(command("close_day", by="OFF1")).refusal.reason == "not_permitted"

    own = desk._login
    other._login = own  # A login holds only at the desk where it was made, and only for that member.
    assert other.submit(command("sign_off", "XYZ", member="A")).refusal.reason == "login_required"
    desk._login = type(own)("OFF1", own.entry, own.proof)
    assert desk.submit(command("close_day")).refusal.reason == "login_required"
    assert head(host.engine) == before


def test_a_reset_ends_a_login_and_ones_own_new_passphrase_does_not(network):
    network.host()
    maker, official = network.desk(user="A"), network.desk("desk-2", "OFF1")

    changed = maker.submit_all(
        [command("set_passphrase", member="A", passphrase="my own words"), command("sign_off", "XYZ", member="A")]
    )
    assert [outcome.refusal for outcome in changed] == [None, None]
    assert not maker.is_locked_out()

    official.submit(command("set_passphrase", member="A", passphrase="reset by another"))
    eventually(maker.is_locked_out)
    assert maker.submit(command("sign_on", "XYZ", member="A")).refusal.reason == "login_required"


def test_a_new_floor_takes_nothing_from_a_desk(network):
    network.host("host-2", until="waiting")
    desk = network.desk("desk-2")
    first = [
        command("add_member", id="OFF1", firm="X", role="floor_official"),
        command("set_passphrase", member="OFF1", passphrase="long enough"),
    ]
    assert [outcome.refusal.reason for outcome in desk.submit_all(first)] == ["needs_supervisor"] * 2


def test_batches_keep_their_options(network):
    host, desk = network.host(), network.desk(user="BROKER")
    before, unreadable = head(host.engine), Refusal("bad_field", "Line 2 is wrong.", "side")

    assert desk.submit_all([order("O1")], rehearsal=True)[0].refusal is None
    assert desk.submit_all([order("O1"), unreadable], all_or_nothing=True)[1].refusal.args == unreadable.args
    with pytest.raises(Cancelled):
        desk.submit_all([order("O1")], proceed=lambda done: False)
    assert head(host.engine) == before


def test_a_batch_larger_than_a_message_arrives_whole_everywhere(network):
    host, standby = network.host(), network.host("host-2", until="standing by")
    desk, watcher = network.desk(user="OBO"), network.desk("desk-2")
    trades = [command("trade", "XYZ", id=f"{n:0128}", member="A", contracts=1) for n in range(6000)]

    outcomes = desk.submit_all(trades, all_or_nothing=True)

    assert [outcome.events[0].id for outcome in outcomes] == [trade.id for trade in trades]
    assert sum(len(row["command"]) for row in table(desk, "journal")) > 4 * CHUNK_BYTES
    eventually(lambda: head(watcher) == head(standby.engine) == head(host.engine))


def test_a_desk_that_is_cut_off_says_so_stays_readable_and_catches_up(network):
    network.host()
    desk = network.desk(user="BROKER")
    desk.submit(order("O1"))
    network.kill_server()

    eventually(lambda: desk.link().text == "cut off: no server can be reached" and desk.link().view_age_s >= 1)
    assert not desk.link().connected
    with pytest.raises(NetworkError, match="Nothing was sent"):
        RemoteDesk(desk.view, patience_s=0).submit(order("O2"))

    desk.log_out()
    for member, passphrase, reason in (("A", passphrase_of("A"), "cut_off"), ("BROKER", "a guess", "bad_login")):
        with pytest.raises(Refusal) as refused:
            desk.log_in(member, passphrase)
        assert refused.value.reason == reason
    desk.log_in("BROKER", passphrase_of("BROKER"))
    assert desk.ask(GetBoard()).scope.firm == "FBROKER"
    desk.close()

    reopened = network.desk(lease_ms=1000, offline_will_do=True)
    assert not reopened.link().connected
    assert [row["id"] for row in table(reopened, "orders")] == ["O1"]
    reopened.close()

    network.start_server()
    network.desk("desk-2", "BROKER").submit(order("O3"))
    assert [row["id"] for row in table(network.desk(), "orders")] == ["O1", "O3"]


def test_a_desk_fetches_what_it_missed(network, monkeypatch):
    host, desk = network.host(), network.desk(lease_ms=2000)
    feed = LocalDesk(host.engine, trusted=True)
    with monkeypatch.context() as deaf:
        deaf.setattr(desk.view.client, "_on_heartbeat", lambda heartbeat: None)
        feed.submit(order("O1"))
        eventually(lambda: desk.link().text == "catching up: 1 entries to go")
    feed.submit(order("O2"))

    eventually(lambda: desk.link().connected and head(desk) == head(host.engine))


@pytest.mark.parametrize("orders_since", [0, 1, 2])
def test_a_copy_of_another_history_is_kept_and_not_followed(network, orders_since):
    """As after a restore from a backup that lacks the desk's last entry."""
    shutil.copy(network.folder / "host-1.db", network.folder / "host-2.db")
    host, desk = network.host(), network.desk(user="BROKER")
    desk.submit(order("LOST"))
    desk.close()
    stop(host)
    network.kill_server()
    shutil.rmtree(network.site.folder / "data")
    network.start_server()
    LocalDesk(network.host("host-2").engine, trusted=True).submit_all([order(f"O{n}") for n in range(orders_since)])

    with pytest.raises(NetworkError, match="not of the host's history"):
        network.desk()
    assert b"LOST" in (network.folder / "desk-1.db").read_bytes()
