"""A workstation: what it is given, what it may do, and how it bears being cut off."""

import shutil
import sqlite3
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import date, datetime, timedelta

import pytest
from msgspec.structs import replace

from terminal.desk.controls import BackUp
from terminal.errors import Cancelled
from terminal.floor import events as e
from terminal.floor.refusal import Refusal
from terminal.network.chunks import CHUNK_BYTES
from terminal.network.desk import offline
from terminal.network.desk.remote_desk import RemoteDesk
from terminal.network.errors import NetworkError
from terminal.network.states import NO_FLOOR, STANDING_BY
from terminal.passphrases import PassphraseChecker
from terminal.views import queries as q
from terminal.views import wire
from terminal.views.reading import ANSWERERS
from terminal.views.updates import Update
from tests.support.floors import only
from tests.support.networks import command, eventually, feed, head, order, passphrase_of, stop, table, without_sender


def fills_seen(desk):
    return [record.fill for record in desk.ask(q.FindFills()).rows]


def copied(network, name, columns="id", desk="desk-1"):
    with closing(sqlite3.connect(network.folder / f"{desk}.db")) as db:
        return db.execute(f"SELECT {columns} FROM {name} ORDER BY 1").fetchall()


def test_a_fill_is_told_to_its_firm_and_the_sender_can_read_it_at_once(network):
    network.host()
    sender, maker = network.desk(user="OBO"), network.desk("desk-2", "A")
    subscription, told = maker.subscribe(), []

    fills = only(sender.submit(order("O1", 50)).events + sender.submit(order("O2", 50)).events, e.Fill)

    own = [without_sender(fill) for fill in fills if fill.firm == "FA"]
    assert 0 < len(own) < len(fills)
    assert fills_seen(sender) == fills
    eventually(lambda: told.extend((subscription.take() or Update()).events) or told == own)
    assert fills_seen(maker) == own


def test_a_rivals_fill_tells_a_desk_only_that_the_wheel_has_moved(network):
    host, desk = network.host(), network.feed(user="A")
    feed(host).submit(command("sign_off", "XYZ", member="A"))
    subscription = desk.subscribe()
    subscription.take()

    assert only(feed(host).submit(order("O1")).events, e.Fill)

    update = eventually(subscription.take)
    assert (update.affects(q.GetClass("XYZ")), update.affects(q.FindFills()), update.events) == (True, False, ())


def test_the_host_checks_the_login_and_role_of_every_call(network):
    host, desk = network.host(), network.desk()
    before = head(host.engine)
    assert desk.is_locked_out()
    assert desk.submit(order("O1")).refusal.reason == "login_required"
    with pytest.raises(Refusal, match="Log in first"):
        desk.ask(q.FindFills())
    with pytest.raises(Refusal, match="passphrase"):
        desk.log_in("A", "not the words")

    desk.log_in("a", passphrase_of("A"))
    assert (desk.user, desk.ask(q.GetBoard()).scope.firm) == ("A", "FA")
    assert desk.submit(command("sign_off", "XYZ", member="B")).refusal.reason == "not_permitted"
    assert desk.submit(command("close_day", by="OFF1")).refusal.reason == "not_permitted"
    with pytest.raises(Refusal, match="supervisor or book official"):
        desk.ask(q.Verify())

    # A proof holds only for that member, in the program that logged in: not even with the same credentials file.
    for name, login in (("desk-2", desk._caller.login), ("desk-1", desk._caller.login)):
        other = network.feed(name)
        other._caller.login = login
        assert other.submit(command("sign_off", "XYZ", member="A")).refusal.reason == "login_required"
    desk._caller.login = replace(desk._caller.login, member="OFF1")
    assert desk.submit(command("close_day")).refusal.reason == "not_permitted"
    assert head(host.engine) == before


def test_a_witness_confirms_at_anothers_desk_by_their_own_passphrase_and_nobody_is_logged_out(network):
    host, desk = network.host(), network.desk(user="A")
    assert desk.submit(command("trade", "XYZ", id="T", member="A", contracts=5)).events[0].pending
    assert desk.ask(q.ListPending()).rows[0].witnesses == ("S", "BROKER", "OBO", "OFF1", "OFF2", "COM", "CHAIR")

    def confirm(witness, passphrase):
        return desk.submit(command("confirm_trade", id="T", by=witness, passphrase=passphrase))

    assert confirm("BROKER", None).refusal.reason == "not_permitted"
    assert confirm("BROKER", passphrase_of("A")).refusal.reason == "bad_login"
    assert confirm("OFF2", passphrase_of("OFF2")).refusal.reason == "bad_login"  # They have none.
    for no_witness in ("A", "B"):
        assert confirm(no_witness, passphrase_of(no_witness)).refusal.reason == "not_permitted"
    assert confirm("BROKER", passphrase_of("BROKER")).refusal is None
    assert table(host.engine, "trades")[-1]["confirmed_by"] == "BROKER"
    assert "passphrase" not in table(host.engine, "journal")[-1]["command"]
    assert desk.user == "A" and not desk.is_locked_out()


def test_a_reset_ends_a_login_and_ones_own_new_passphrase_does_not(network):
    network.host()
    maker, official = network.desk(user="A"), network.desk("desk-2", "OFF1")
    subscription = maker.subscribe()

    changed = maker.submit_all(
        [command("set_passphrase", member="A", passphrase="my own words"), command("sign_off", "XYZ", member="A")]
    )
    assert [outcome.refusal for outcome in changed] == [None, None]
    assert not maker.is_locked_out()
    assert eventually(lambda: maker.copy.fact("board of a", q.Board))
    offline.log_in_to_read(maker.copy, PassphraseChecker(), "A", "my own words")
    official.submit(command("sign_off", "XYZ", member="B"))
    eventually(lambda: "B" in [each.member for each in only((subscription.take() or Update()).events, e.SignedOff)])

    official.submit(command("set_passphrase", member="A", passphrase="reset by another"))
    assert eventually(subscription.take).everything
    assert maker.is_locked_out()
    assert maker.submit(command("sign_on", "XYZ", member="A")).refusal.reason == "login_required"
    eventually(lambda: maker.copy.fact("passphrase of a", str) is None)


def test_the_first_passphrase_is_set_only_with_a_hosts_credentials(network):
    host = network.host("host-2", until=NO_FLOOR)
    at_host = network.feed("host-2")
    assert at_host.submit(command("add_member", id="OFF1", firm="X", role="floor_official")).refusal is None
    desk, first = network.desk(), command("set_passphrase", member="OFF1", passphrase="long enough")

    for attempt in (first, command("add_member", id="ME", firm="Y", role="committee_chair")):
        assert desk.submit(attempt).refusal.reason == "needs_supervisor"
    with pytest.raises(Refusal, match="at the host first"):
        desk.log_in("OFF1", None)
    assert (head(host.engine)[0], desk.ask(q.GetBoard()).members) == (1, {})

    assert at_host.submit(first).refusal is None
    assert (at_host.user, at_host.is_locked_out()) == ("OFF1", False)
    desk.log_in("OFF1", "long enough")


def test_batches_keep_their_options(network):
    host, desk = network.host(), network.desk(user="BROKER")
    before, unreadable = head(host.engine), Refusal("bad_field", "Line 2 is wrong.", "side")

    assert desk.submit_all([order("O1")], rehearsal=True)[0].refusal is None
    assert desk.submit_all([order("O1"), unreadable], all_or_nothing=True)[1].refusal.args == unreadable.args
    with pytest.raises(Cancelled):
        desk.submit_all([order("O1")], proceed=lambda done: False)

    asked, go_on = iter([True]), threading.Event()
    with ThreadPoolExecutor() as pool:  # Called off after it was sent, while it waits for the engine.
        pool.submit(host.engine.inspect, lambda _: go_on.wait(60))
        sent = pool.submit(desk.submit_all, [order("O1")], proceed=lambda done: next(asked, False))
        callers = host._service._callers.all()
        eventually(lambda: any(job.is_cancelled for each in callers for job in each.jobs.values()))
        go_on.set()
        with pytest.raises(Cancelled):
            sent.result()
    assert head(host.engine) == before


def test_a_batch_and_an_answer_larger_than_a_message_arrive_whole(network):
    host, standby = network.host(), network.host("host-2", until=STANDING_BY)
    desk = network.feed(user="OBO")
    trades = [command("trade", "XYZ", id=f"{n:0128}", member="A", contracts=1) for n in range(3000)]

    outcomes = desk.submit_all(trades, all_or_nothing=True)

    assert [outcome.events[0].id for outcome in outcomes] == [trade.id for trade in trades]
    listed = desk.ask(q.ListTrades())
    assert len(wire.encode(listed)) > 2 * CHUNK_BYTES
    assert listed == feed(host).ask(q.ListTrades())
    eventually(lambda: head(standby.engine) == head(host.engine))


def test_a_heavy_query_tells_its_progress_holds_up_no_order_and_can_be_cancelled(network, monkeypatch):
    host, desk = network.host(), network.desk(user="OFF1")
    assert desk.ask(q.Verify()).is_sound
    assert desk.control(BackUp()).startswith(str(network.folder / "host-1.db.backups"))
    assert desk.control(BackUp()) != desk.control(BackUp())  # Even within one second.
    with pytest.raises(Refusal, match="Only someone at the host"):
        desk.control(BackUp(str(network.folder / "elsewhere.db")))
    stopped, stages = threading.Event(), []

    def endless(reading, query):
        while reading.progress("Replaying", 3, 10):
            stopped.wait(0.01)
        stopped.set()
        raise Cancelled

    def progress(*reached):
        stages.append(reached)
        return not table(host.engine, "orders")

    monkeypatch.setitem(ANSWERERS, q.Verify, endless)
    with ThreadPoolExecutor() as pool:
        asking = [pool.submit(desk.ask, q.Verify(), progress) for _ in range(3)]
        eventually(lambda: ("Replaying", 3, 10) in stages)
        assert desk.submit(order("O1")).refusal is None
        assert [type(each.exception()) for each in asking] == [Cancelled] * 3
    assert stopped.wait(60)


def test_a_subscription_and_a_login_go_on_at_the_next_host(network):
    first, second = network.host(), network.host("host-2", until=STANDING_BY)
    desk = network.desk(user="A")
    subscription = desk.subscribe()

    stop(first)

    eventually(lambda: (subscription.take() or Update()).missed)
    feed(second).submit(command("sign_off", "XYZ", member="A"))
    eventually(lambda: only((subscription.take() or Update()).events, e.SignedOff))
    assert (desk.link().text, desk.is_locked_out()) == ("connected to host-2", False)


def test_the_copy_follows_the_firms_fills_busts_trades_voids_and_entitlements(network):
    network.host()
    official = network.feed("desk-2", "OFF1")
    official.submit_all([order("O1", 50), order("O2", 50)])
    desk = network.desk(user="A")
    official.submit_all([order("O3", 50), order("O4", 50), command("trade", "XYZ", id="T", member="A", contracts=3)])
    own = fills_seen(desk)
    eventually(lambda: copied(network, "fills") == [(fill.id,) for fill in own])

    outcomes = official.submit_all(
        [
            command("bust_fill", id=own[0].id, reason="Wrong series"),
            command("void_trade", id="T", reason="Typo"),
            command("close_day"),
        ]
    )

    assert [outcome.refusal for outcome in outcomes] == [None] * 3
    eventually(
        lambda: copied(network, "entitlements", "holder") and ("Typo",) in copied(network, "trades", "void_reason")
    )
    eventually(lambda: ("Wrong series",) in copied(network, "fills", "bust_reason"))
    asked = (q.GetFills(tuple(fill.id for fill in own)), q.ListTrades(count=1), q.ListEntitlements(date.min))
    fills, trades, entitlements = online = [desk.ask(query) for query in asked]
    assert (fills[0].bust_reason, trades[0].void_reason, len(entitlements)) == ("Wrong series", "Typo", 1)
    network.kill_server()
    eventually(lambda: not desk.link().connected)
    assert [desk.ask(query) for query in asked] == online


def test_a_challenge_outlasts_its_host_and_the_copy_takes_the_new_price(network):
    first, second = network.host(), network.host("host-2", until=STANDING_BY)
    feed(first).submit_all([order("O1", 50), order("O2", 50)])
    desk = network.desk(user="A")
    own = fills_seen(desk)
    eventually(lambda: len(copied(network, "fills")) == len(own))
    assert desk.submit(command("challenge_fill", id=own[-1].id, reason="Too low")).refusal is None

    stop(first)

    eventually(lambda: desk.link().text == "connected to host-2")
    ruling = command("rule_on_challenge", id=own[-1].id, ruling="adjust", theoretical="2.00", reason="So", by="OFF1")
    assert feed(second).submit(ruling).refusal is None
    eventually(lambda: ("2.00",) in copied(network, "fills", "price"))
    assert copied(network, "fills_not_on_host") == []


def test_a_desk_that_is_cut_off_says_so_and_lets_in_only_its_firm_to_read(network):
    host, desk = network.host(), network.desk(user="B", lease_ms=1000)
    feed(host).submit_all([order("O1", 50), order("O2", 50)])
    desk.log_in("A", passphrase_of("A"))
    own, view = fills_seen(desk), desk.ask(q.GetClass("XYZ"))
    copied_at = eventually(lambda: own and desk.copy.fact(offline.CURRENT_AT, datetime))
    network.kill_server()

    eventually(lambda: desk.link().text == "cut off: no server can be reached" and desk.link().view_age_s >= 1)
    assert (fills_seen(desk), desk.ask(q.GetClass("XYZ"))) == (own, view)
    with pytest.raises(Refusal, match="cut off"):
        desk.ask(q.ReadFills())  # An export must not pass off the copy as the whole log.
    with pytest.raises(NetworkError, match="Nothing was sent"):
        RemoteDesk(desk.client, patience_s=0).submit(order("O3"))
    desk.copy.note(offline.CURRENT_AT, copied_at - timedelta(hours=1))
    desk.close()

    desk = network.desk(lease_ms=1000, offline_will_do=True)
    assert desk.is_locked_out()
    assert desk.link().view_age_s > 3600  # The age of the copy, and not of this program.
    with pytest.raises(Refusal, match="cut off"):
        fills_seen(desk)
    for member, passphrase, reason in (("B", passphrase_of("B"), "cut_off"), ("A", "a guess", "bad_login")):
        with pytest.raises(Refusal) as refused:
            desk.log_in(member, passphrase)
        assert refused.value.reason == reason
    desk.log_in("a", passphrase_of("A"))
    assert (desk.user, fills_seen(desk), desk.ask(q.GetLastFill()).fill) == ("A", own, own[-1])
    assert not desk.ask(q.GetBoard()).may("sign_off", "XYZ")

    network.start_server()
    eventually(lambda: desk.link().connected and desk.is_locked_out())


def test_a_damaged_copy_is_made_again(network):
    feed(network.host()).submit_all([order("O1", 50), order("O2", 50)])
    (network.folder / "desk-1.db").write_bytes(b"not a database" * 100)
    desk = network.desk(user="A")
    eventually(lambda: len(copied(network, "fills")) == len(fills_seen(desk)) > 0)


def test_fills_that_a_restored_floor_lacks_are_kept_aside(network):
    shutil.copy(network.folder / "host-1.db", network.folder / "host-2.db")
    host, desk = network.host(), network.desk(user="A")
    feed(host).submit_all([order("LOST1", 50), order("LOST2", 50)])
    lost = [(fill.id,) for fill in fills_seen(desk)]
    eventually(lambda: copied(network, "fills") == lost)
    desk.close()
    stop(host)
    network.kill_server()
    shutil.rmtree(network.site.folder / "data")
    network.start_server()
    feed(network.host("host-2")).submit_all([order(f"O{n}", 50) for n in range(3)])

    desk = network.desk(user="A")

    eventually(lambda: copied(network, "fills_not_on_host") == lost)
    eventually(lambda: desk.copy.fills(desk.copy.fill_ids(q.Filter())) == desk.ask(q.FindFills()).rows)
