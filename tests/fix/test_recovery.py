import json
import shutil
from datetime import UTC, datetime

import pytest

from terminal.errors import FloorFileError
from terminal.fix import connection, dispatcher, publisher
from terminal.fix.dispatcher import Dispatcher
from terminal.fix.gateway import Gateway
from terminal.fix.outbox import Outbox
from terminal.fix.settings import FixSettings, GatewayAddress
from terminal.floor import events as e
from terminal.floor.shared_state import FixClient
from terminal.journal.backup import back_up
from terminal.journal.ledger import Submission
from terminal.journal.records import LAST
from terminal.journal.restore import restore
from terminal.views.queries import GetStorageWarnings
from tests.fix.conftest import Venue
from tests.support.archives import archive
from tests.support.fix import (
    PASSWORD,
    V44,
    Client,
    fill_in_crowd,
    order_fields,
    pick,
    replayed_floor,
    serving,
    trading_floor,
    utc_now,
)
from tests.support.floors import SampleFloor, only, series
from tests.support.program import run_program
from tests.support.systems import interrupt


def fail_commit(venue, monkeypatch, *, with_orders):
    """Fail the commit that holds the next orders, or the one after it: to the file, a kill at that moment."""
    engine, apply, seen = venue.floor.engine, venue.floor.engine.apply, []

    def failing(submission):
        if seen or (submission.requests and with_orders):
            monkeypatch.setattr(engine, "apply", apply)
            raise FloorFileError("The disk is full.")
        seen.extend(submission.requests)
        return apply(submission)

    monkeypatch.setattr(engine, "apply", failing)


@pytest.mark.parametrize("reset", [False, True])
def test_reports_that_arise_while_nothing_is_running_come_at_the_next_logon(venue, client, reset):
    client.order("BIG", 100)
    venue.stop()
    fill_in_crowd(venue.floor, "BIG", 30)
    fill_in_crowd(venue.floor, "BIG", 20)
    venue.floor.do("bust_fill", id=1, reason="Bad price", by="OFF1")
    venue.floor.do("close_day")
    venue.start()
    client = venue.logged_on(logon={141: "Y"}) if reset else venue.again(client)
    assert [pick(client.receive(), 150, 11, 14, 151) for _ in range(4)] == [
        ("F", "BIG", "30", "70"),
        ("F", "BIG", "50", "50"),
        ("H", "BIG", "20", "50"),
        ("4", "BIG", "20", "0"),
    ]
    client.log_out()
    assert venue.again(client).answers() == []


def test_an_order_that_was_not_stored_is_asked_for_again(venue, client, monkeypatch):
    fail_commit(venue, monkeypatch, with_orders=True)
    client.send("D", order_fields(V44, "O1", 1))
    assert client.until_closed() == [] and venue.filled() == 0
    assert "disk is full" in venue.gateway.status().last_fault
    client = venue.again(client)
    assert pick(client.receive(), 35, 7) == ("2", "2")
    (report,) = client.ask("D", {43: "Y", 122: utc_now()} | order_fields(V44, "O1", 1), 2)
    assert (report[39], venue.filled()) == ("2", 1)


def test_orders_that_were_stored_but_not_answered_are_each_answered_once(venue, client, monkeypatch):
    client.order("BIG", 100)
    fail_commit(venue, monkeypatch, with_orders=False)
    messages = [
        ("D", order_fields(V44, "GOOD", 1, {1: "ACCT7"})),
        ("D", order_fields(V44, "BAD", 1, {55: "NOPE"})),
        ("F", {11: "C1", 41: "BIG"}),
        ("D", order_fields(V44, "IOC", 100, {59: 3})),
    ]
    client.socket.sendall(b"".join(client.message(*message) for message in messages))
    assert client.until_closed() == [] and venue.filled() == 1
    client = venue.again(client)
    assert [pick(report, 11, 150, 1) for report in client.answers()] == [
        ("GOOD", "F", "ACCT7"),
        ("BAD", "8", None),
        ("C1", "4", None),
        ("IOC", "0", None),
        ("IOC", "4", None),
    ]
    client.log_out()
    assert venue.again(client).answers() == [] and venue.filled() == 1


def test_a_kill_in_full_flow_loses_no_report_and_repeats_no_fill(tmp_path):
    path, count = tmp_path / "floor.db", 600
    with SampleFloor(path) as floor:
        replayed_floor(floor)
    orders = {number: order_fields(V44, f"O{number}", 7) for number in range(2, count + 2)}
    with serving(path) as (process, address):
        client = Client(address)
        client.log_on()
        client.socket.sendall(b"".join(client.message("D", order) for order in orders.values()))
        assert client.receive()[35] == "8"
        process.kill()
        client.close()
    with serving(path) as (process, address):
        client = Client(address, next_out=client.next_out)
        assert client.log_on()[35] == "A"
        for number, order in orders.items():
            client.send("D", {43: "Y", 122: order[60]} | order, number)
        client.answers()
        reports = [message for message in client.ask("2", {7: 1, 16: 0}) if message[35] == "8"]
        interrupt(process)
        assert client.receive()[35] == "5"
        client.close()
        assert process.wait(60) == 0
    with SampleFloor(path, members={}) as floor, floor.engine.records() as records:
        fills = records.execute('SELECT id, "order", contracts FROM fills ORDER BY id').fetchall()
    assert [(int(report[17]), report[11], int(report[32])) for report in reports] == fills
    assert [report[11] for report in reports if report[14] == "7"] == [order[11] for order in orders.values()]


def test_serve_says_what_is_wrong_with_an_address(tmp_path):
    result = run_program("serve", "--db", tmp_path / "floor.db", "--fix", "nowhere")
    assert result.returncode == 2 and "HOST:PORT" in result.stderr
    assert not (tmp_path / "floor.db").exists()


def test_a_killed_terminals_connections_count_as_lost_when_a_gateway_next_starts(tmp_path):
    with SampleFloor(tmp_path / "floor.db") as floor:
        logon = {"comp_id": "BUYER", "password": PASSWORD, "may": ["orders", "our_quotes"]}
        replayed_floor(floor, ()).do("allow_fix", **logon, cancel_on_disconnect=True)
    with serving(floor.path) as (_, address):
        client = Client(address)
        client.log_on()
        client.quote("1.00", "1.30")
        assert client.order("BIG", 100)[0][39] == "0"
    client.close()
    with SampleFloor(floor.path, members={}) as floor:
        assert floor.state.manual_queue and floor.state.classes["XYZ"].today.quotes
        gateway = Gateway(floor.engine, FixSettings(GatewayAddress(port=0)))
        gateway.start()
        gateway.stop()
        assert not floor.state.manual_queue and not floor.state.classes["XYZ"].today.quotes


def test_a_session_that_release_1_0_stored_goes_on_where_it_left_off(venue):
    venue.floor.order(100, id="BIG", source="BUYER", reference="BIG")
    with venue.floor.engine.records() as records:
        told = records.head()[0]
    ack = "37=BIG|11=BIG|17=N1|150=0|39=0|55=XYZ|54=1|38=100|151=100|14=0|6=0|".replace("|", "\x01")
    stored = {
        "state": {
            "version": V44,
            "firm": None,
            "told": told,
            "next_in": 3,
            "next_out": 3,
            "epoch": 0,
            "unanswered": {},
        },
        "sent/000000002": [0, "8", f"{utc_now()}.000", ack],
        "echo/2026-03-16/BIG": [None, "ACCT7"],
    }
    attachments = [(f"fix\tBUYER\t{name}", json.dumps(value)) for name, value in stored.items()]
    venue.floor.engine.apply(Submission([], attachments=attachments))
    fill_in_crowd(venue.floor, "BIG", 30)
    client = venue.logged_on(next_out=3)
    assert pick(client.receive(), 34, 11, 1, 14, 151) == ("4", "BIG", "ACCT7", "30", "70")
    assert pick(client.ask("2", {7: 2, 16: 2})[0], 11, 43) == ("BIG", "Y")
    assert pick(client.cancel("C1", "BIG")[0], 11, 41, 39, 1) == ("C1", "BIG", "4", "ACCT7")


def test_reports_are_read_from_days_that_have_been_archived(tmp_path):
    with SampleFloor(tmp_path / "floor.db") as floor:
        venue = Venue(trading_floor(floor))
        client = venue.logged_on()
        client.order("GTC", 100, {40: 2, 44: "1.05", 59: 1})
        client.order("DAY", 100)
        venue.stop()
        fill_in_crowd(floor, "DAY", 10)
        venue.next_day()
        fill_in_crowd(floor, "GTC", 30, price="1.05")
        venue.next_day("2026-03-18")
    archive(floor.path)
    with SampleFloor(floor.path, members={}) as floor:
        floor.do("bust_fill", id=2, reason="Bad price", by="OFF1")
        venue = Venue(floor)
        client = venue.again(client)
        reports = [pick(client.receive(), 11, 150, 14, 151) for _ in range(4)]
        venue.stop()
    assert reports == [
        ("DAY", "F", "10", "90"),
        ("DAY", "4", "10", "0"),
        ("GTC", "F", "30", "70"),
        ("GTC", "H", "0", "70"),
    ]


def test_a_missing_archive_keeps_nobody_out_and_the_supervisors_are_told(tmp_path):
    with SampleFloor(tmp_path / "floor.db") as floor:
        venue = Venue(trading_floor(floor))
        client = venue.logged_on()
        client.order("GTC", 100, {40: 2, 44: "1.05", 59: 1})
        client.order("DAY", 100)
        venue.stop()
        fill_in_crowd(floor, "DAY", 10)
        venue.next_day()
        fill_in_crowd(floor, "GTC", 30, price="1.05")
        venue.next_day("2026-03-18")
    archive(floor.path)
    (lost,) = tmp_path.glob("*/*2026-03-16*")
    lost.unlink()
    with SampleFloor(floor.path, members={}) as floor:
        venue = Venue(floor)
        client = venue.again(client)
        assert pick(client.receive(), 11, 14, 151) == ("GTC", "30", "70")
        assert client.order("DAY", 1)[0][39] == "2"
        venue.stop()
        (warning,) = floor.desk.ask(GetStorageWarnings())
        assert "BUYER was not sent its reports of 2026-03-16" in warning.sentence and lost.name in warning.sentence
        floor.do("close_day")
        assert floor.desk.ask(GetStorageWarnings()) == []


def test_a_returning_members_order_waits_for_a_backlog_that_is_made_a_step_at_a_time(venue, monkeypatch):
    for module in (publisher, connection):
        monkeypatch.setattr(module, "JOURNAL_STEP_ENTRIES", 2)
    venue.allow("MAKER", member="A")
    maker = venue.logged_on("MAKER")
    maker.log_out()
    due = [f"M{fill.id}" for fill in only(venue.floor.orders(20, 50), e.Fill) if fill.member == "A"]
    queued, take = [], Outbox.take

    def counted(outbox, room_bytes):
        queued.append(len(outbox._queue))
        return take(outbox, room_bytes)

    monkeypatch.setattr(Outbox, "take", counted)
    maker = venue.connect("MAKER", next_out=maker.next_out)
    logon = maker.message("A", {98: 0, 108: 30, 554: PASSWORD})
    maker.socket.sendall(logon + maker.message("D", order_fields(V44, "BIG", 100)))
    _, *backlog, ack = maker.answers()
    assert [report[17] for report in backlog] == due and ack[11] == "BIG"
    assert max(queued) < len(due) / 3


def test_a_session_is_handed_only_the_entries_that_concern_it(venue):
    venue.floor.order(100, id="BIG", source="BUYER")
    dispatcher = Dispatcher(venue.floor.engine)
    venue.floor.engine.follow(dispatcher.on_commit)
    clients = {
        "BUYER": FixClient(),
        "SILENT": FixClient(),
        "B": FixClient(member="B"),
        "FA": FixClient(drop_copy_for="FA"),
    }
    subscriptions = {id: dispatcher.subscribe(id, client, lambda: None) for id, client in clients.items()}

    def concerned():
        return [id for id, subscription in subscriptions.items() if subscription.take(LAST)]

    venue.floor.order(100, id="THEIRS", source="OTHER")
    venue.floor.do("cancel_order", id="THEIRS", reason="Gone")
    venue.floor.do("quote", series=series(), bid="1.00", ask="1.25")
    assert concerned() == []
    fill_in_crowd(venue.floor, "BIG", 30, "A")
    assert {"BUYER", "FA"} <= set(concerned())
    venue.floor.orders(2, 50)
    assert concerned() == ["B", "FA"]


def test_a_session_that_falls_behind_reads_the_journal_and_misses_nothing(venue, monkeypatch):
    monkeypatch.setattr(dispatcher, "MAX_HELD_ENTRIES", 2)
    venue.allow("COPY", drop_copy_for="FA")
    copy = venue.logged_on("COPY")
    venue.floor.engine.inspect(lambda _: venue.floor.orders(10, 50))
    due = [str(fill["id"]) for fill in venue.fills() if fill["firm"] == "FA"]
    assert [copy.receive()[17] for _ in due] == due and copy.answers() == []


def test_no_execid_is_used_again_after_a_restore_even_with_the_old_file_lost(tmp_path):
    path, backup = tmp_path / "floor" / "floor.db", tmp_path / "backup.db"
    path.parent.mkdir()
    with SampleFloor(path) as floor:
        trading_floor(floor).do("allow_fix", comp_id="COPY", password=PASSWORD, drop_copy_for="FA")
        kept = [str(fill.id) for fill in only(floor.order(50), e.Fill) if fill.firm == "FA"]
    back_up(path, backup)
    sent = []
    for is_restored in (False, True, True):
        if is_restored:
            shutil.rmtree(path.parent)
            path.parent.mkdir()
            restore(backup, path, datetime.now(UTC))
        with SampleFloor(path, members={}) as floor:
            venue = Venue(floor)
            client, copy = venue.logged_on(), venue.logged_on("COPY")
            reports = client.order("O1", 50) + client.order("BIG", 100) + client.cancel("C1", "BIG")
            for id in (kept[0], reports[0][17].partition(".")[0]):
                floor.do("bust_fill", id=int(id), reason="Bad price", by="OFF1")
            reports.append(client.receive())
            copies = [copy.receive()]
            while copies[-1].get(19) != kept[0]:
                copies.append(copy.receive())
            venue.stop()
        assert reports[-1][19] == reports[0][17]
        assert [pick(each, 17, 97) for each in copies[: len(kept)]] == [
            (id, "Y" if is_restored else None) for id in kept
        ]
        sent += [("BUYER", each[17]) for each in reports] + [("COPY", each[17]) for each in copies[len(kept) :]]
    assert len(set(sent)) == len(sent)
