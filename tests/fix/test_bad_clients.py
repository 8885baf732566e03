from contextlib import suppress

from terminal.fix import acceptor, connection
from tests.support.fix import PASSWORD, V44, order_fields, pick
from tests.support.waiting import wait_until

LONG = "x" * 30_000  # Comes back in each Heartbeat, and so soon fills the system's own buffers.


def test_garbled_messages_are_ignored_and_use_no_number(venue, client):
    good = client.message("D", order_fields(V44, "LOST", 1), 2)
    length = good.split(b"\x01")[1]
    garbled = [
        good[:-4] + b"%03d\x01" % ((int(good[-4:-1]) + 1) % 256),
        good.replace(length, b"9=20", 1),
        good.replace(length, b"9=5000", 1),
        good.replace(length, b"9=many", 1),
        good[:60],
        bytes(range(256)),
    ]
    for bad in garbled:
        client.socket.sendall(bad)
        assert client.answers() == []
    assert venue.filled() == 0


def test_a_connection_that_does_not_start_with_fix_is_closed(venue):
    for opening in (b"GET / HTTP/1.1\r\n\r\n", b"8=FIX.4.4\x019=999999999\x0135=A\x01"):
        stranger = venue.connect()
        stranger.socket.sendall(opening)
        assert stranger.until_closed() == []


def test_an_oversized_message_or_endless_garbage_ends_only_that_connection(venue, client):
    for flood, fault in ((b"8=FIX.4.4\x019=70000\x0135=D\x01", "too long"), (b"?" * 1_100_000, "no FIX message")):
        other = venue.logged_on("OTHER", logon={141: "Y"})
        with suppress(ConnectionError):
            other.socket.sendall(flood)
        other.until_closed()
        wait_until(lambda fault=fault: fault in venue.gateway.status().last_fault)
    assert client.order("O1", 1)[0][39] == "2"


def test_idle_connections_cannot_keep_a_client_out(venue, monkeypatch):
    monkeypatch.setattr(acceptor, "MAX_AWAITING_LOGON", 4)
    idlers = [venue.connect() for _ in range(8)]
    assert venue.logged_on().order("O1", 1)[0][39] == "2"
    assert idlers[0].until_closed() == []


def test_a_connection_must_log_on_in_time(venue, monkeypatch):
    monkeypatch.setattr(acceptor, "LOGON_WAIT_S", 0.05)
    assert venue.connect().until_closed() == []
    assert "did not log on" in venue.gateway.status().last_fault


def test_an_order_sent_just_before_hanging_up_is_still_answered(venue, client):
    client.send("D", order_fields(V44, "O1", 1))
    client.socket.shutdown(1)
    assert [report[39] for report in client.until_closed()] == ["2"]


def clog(client):
    for _ in range(100):
        client.send("1", {112: LONG})


def test_a_slow_reader_holds_nobody_up_and_misses_nothing(venue, client):
    venue.floor.do("allow_fix", comp_id="COPY", password=PASSWORD, drop_copy_for="FA")
    slow = venue.logged_on("COPY", receive_buffer=4096)
    clog(slow)
    for number in range(4):
        assert client.order(f"O{number}", 50)[-1][39] == "2"
    due = [str(fill["id"]) for fill in venue.fills() if fill["firm"] == "FA"]
    messages = [slow.receive() for _ in range(100 + len(due))]
    assert [message[17] for message in messages if message[35] == "8"] == due
    assert [int(message[34]) for message in messages] == list(range(2, len(messages) + 2))


def test_a_reader_that_has_stopped_is_dropped_and_can_have_its_reports_later(venue, monkeypatch):
    monkeypatch.setattr(connection, "STALL_S", 0.1)
    monkeypatch.setattr("terminal.fix.transport.FLUSH_S", 0)
    stuck = venue.logged_on(receive_buffer=4096)
    stuck.send("D", order_fields(V44, "O1", 1))
    with suppress(ConnectionError):
        clog(stuck)
    wait_until(lambda: "read nothing" in venue.gateway.status().last_fault)
    client = venue.again(stuck)
    client.send("2", {7: 2, 16: 2})
    report = next(message for message in iter(client.receive, None) if message[35] == "8")
    assert pick(report, 11, 39, 43) == ("O1", "2", "Y")
