import pytest

from terminal.fix import outbox, session
from terminal.fix.session import HeartbeatTimer
from terminal.fix.tags import HEADER_TAGS
from tests.support.fix import V42, V44, order_fields, pick, utc_now


def again(fields):
    return {43: "Y", 122: utc_now()} | fields


def test_a_logon_is_answered_in_kind_and_a_logout_too(venue, version):
    client = venue.logged_on(version=version, logon={108: 45})
    assert pick(client.logon, 8, 49, 56, 34, 98, 108, 554) == (version, "WHEEL", "BUYER", "1", "0", "45", None)
    assert [tuple(each) for each in venue.gateway.status().clients] == [("BUYER", version, "127.0.0.1")]
    client.log_out()
    assert venue.again(client).logon[34] == "3"


def test_a_silent_client_is_tested_and_then_logged_out(venue):
    heard = [message[35] for message in venue.logged_on(logon={108: 1}).until_closed()]
    assert [kind for kind in heard if kind != "0"] == ["1", "5"]


def test_a_client_that_keeps_talking_gets_heartbeats(venue):
    client = venue.logged_on(logon={108: 1})
    while (message := client.receive())[35] == "1":  # Only on a machine so slow that the test came first.
        client.send("0", {112: message[112]})
    assert pick(message, 35, 112) == ("0", None)


def test_the_heartbeat_counts_from_the_last_message_each_way():
    heartbeat = HeartbeatTimer(30, now=0)
    assert (heartbeat.heartbeat_is_due(29), heartbeat.heartbeat_is_due(30)) == (False, True)
    assert (heartbeat.test_is_due(35), heartbeat.test_is_due(37)) == (False, True)
    heartbeat.on_test_request(37)
    assert (heartbeat.test_is_due(40), heartbeat.is_lost(72), heartbeat.is_lost(74)) == (False, False, True)
    heartbeat.on_received(60)
    assert not heartbeat.is_lost(74) and not heartbeat.test_is_due(95)
    assert not HeartbeatTimer(0, now=0).heartbeat_is_due(999) and not HeartbeatTimer(0, now=0).test_is_due(999)


def test_messages_after_a_gap_wait_for_it_to_be_filled(venue, client):
    for number in (4, 5):
        client.send("D", order_fields(V44, f"O{number}", 1), number)
    assert pick(client.receive(), 35, 7, 16) == ("2", "2", "0")
    assert venue.filled() == 0
    client.send("D", again(order_fields(V44, "O2", 1)), 2)
    client.send("4", again({123: "Y", 36: 4}), 3)
    client.send("D", again(order_fields(V44, "O4", 1)), 4)
    client.next_out = 6
    assert [report[11] for report in client.answers()] == ["O2", "O4", "O5"]
    assert venue.filled() == 3


def test_a_resend_that_stops_short_is_asked_for_again():
    gap = session.SequenceGap()
    assert not gap.should_ask(2, now=0)
    gap.hold(5, None)
    moments = [(2, 0), (2, 9), (3, 11), (3, 20), (3, 21), (6, 99)]
    assert [moment for moment in moments if gap.should_ask(*moment)] == [(2, 0), (3, 21)]


def test_a_logon_that_is_ahead_is_accepted_and_the_gap_asked_for(venue):
    client = venue.logged_on(next_out=5)
    assert pick(client.receive(), 35, 7, 16) == ("2", "1", "0")
    client.send("4", again({123: "Y", 36: 5}), 1)
    assert client.order("O1", 1)[0][39] == "2"


def test_a_low_number_ends_the_session_unless_it_is_a_possible_duplicate(venue, client):
    client.order("O1", 1)
    assert client.ask("D", again(order_fields(V44, "O2", 1)), 2) == []
    assert pick(client.ask("D", order_fields(V44, "O2", 1, {43: "Y"}), 2)[0], 35, 371, 373) == ("3", "122", "1")
    client.send("D", order_fields(V44, "O2", 1), 2)
    (logout,) = client.until_closed()
    assert logout[58] == f"MsgSeqNum too low, expecting {client.next_out} but received 2"
    assert "too low" in venue.connect().log_on()[58]
    assert venue.filled() == 1


def test_a_resend_repeats_reports_and_rejects_and_fills_the_gaps(client, monkeypatch):
    monkeypatch.setattr(outbox, "RESEND_STEP", 4)
    (fill,) = client.order("O1", 1)
    (reject,) = client.ask("1")
    client.answers()
    resent = client.ask("2", {7: 1, 16: 0})
    assert [pick(message, 34, 35, 36) for message in resent] == [
        ("1", "4", "2"),
        ("2", "8", None),
        ("3", "4", "4"),
        ("4", "3", None),
        ("5", "4", "7"),
    ]
    assert all(message[43] == "Y" and message[122] <= message[52] for message in resent)
    for first, second in ((fill, resent[1]), (reject, resent[3])):
        assert second[122] == first[52]
        assert all(second[tag] == value for tag, value in first.items() if tag not in (9, 10, 52))
    assert [message[34] for message in client.ask("2", {7: 2, 16: 2})] == ["2"]
    assert pick(client.ask("2", {7: 99, 16: 0})[0], 35, 373) == ("3", "5")


def test_a_resend_request_that_is_ahead_is_served_before_ours_is_made(client):
    client.send("2", {7: 1, 16: 0}, 9)
    assert [pick(client.receive(), 35, 36, 7) for _ in range(2)] == [("4", "2", None), ("2", None, "2")]


def test_sequence_numbers_can_be_moved_on_but_not_back(client):
    client.send("4", {36: 20}, 0)
    client.next_out = 20
    assert client.answers() == []
    assert pick(client.ask("4", {36: 5}, client.next_out)[0], 35, 371, 373) == ("3", "36", "5")
    assert pick(client.ask("4", {123: "Y", 36: client.next_out})[0], 35, 373) == ("3", "5")


def test_a_reset_starts_both_sides_at_one_and_forgets_what_was_sent(venue, client):
    client.order("O1", 1)
    venue.hang_up(client)
    client = venue.logged_on(logon={141: "Y"})
    assert pick(client.logon, 34, 141) == ("1", "Y")
    client.answers()
    assert [pick(message, 35, 36) for message in client.ask("2", {7: 1, 16: 0})] == [("4", "3")]
    client.next_out = 1
    assert pick(client.log_on({141: "Y"}), 35, 34) == ("A", "1")
    assert client.order("O1", 1)[0][103] == "6"


def test_another_version_is_another_session(venue, client):
    client.log_out()
    assert "speaks FIX.4.4" in venue.connect(version=V42, next_out=3).log_on()[58]
    assert pick(venue.logged_on(version=V42).logon, 8, 34) == (V42, "1")


def test_a_malformed_message_is_rejected_and_its_number_counted(venue, version):
    client = venue.logged_on(version=version)
    repeated = None if version == V42 else "13"
    cases = [
        ("D", {11: None}, (), "11", "1"),
        ("D", {38: None}, (), "38", "1"),
        ("D", {38: "ten"}, (), "38", "6"),
        ("D", {44: "1e3"}, (), "44", "6"),
        ("D", {54: "Z"}, (), "54", "5"),
        ("D", {52: "noon"}, (), "52", "6"),
        ("D", {}, [(38, 2)], "38", repeated),
        ("D", {}, [(58, "")], "58", "4"),
        ("D", {}, [(-5, "x")], None, "0"),
        ("D", {56: ""}, (), "56", "4"),
        ("D", {52: ""}, (), "52", "4"),
        ("D", {43: ""}, (), "43", "4"),
        *(("D", {tag: "~"}, (), str(tag), "5") for tag in (18, 21, 40, 47, 59, 77, 167, 201, 204, 528, 529, 581, 582)),
        ("D", {204: 7}, (), "204", "5"),
        ("D", {126: "soon"}, (), "126", "6"),
        ("D", {432: "20261345"}, (), "432", "6"),
        ("D", {49: None}, [(49, "BUYER")], "49", None if version == V42 else "14"),
        ("F", {}, (), "41", "1"),
        ("??", {}, (), "35", "11"),
    ]
    for kind, changes, extra, tag, reason in cases:
        number = client.next_out
        (reject,) = client.ask(kind, order_fields(version, "O1", 1, changes), extra=extra)
        assert pick(reject, 35, 45, 371, 373) == ("3", str(number), tag, reason)
    assert pick(client.ask("V", {262: "1"})[0], 35, 372, 380) == ("j", "V", "3")
    assert client.ask("j", {372: "8", 380: 0}) == client.ask("3", {45: 1}) == []
    assert client.ask("A", {98: 0, 108: 30})[0][35] == "3"
    assert venue.filled() == 0


@pytest.mark.parametrize(
    ("header", "reason"),
    [
        ({49: "OTHER"}, "9"),
        ({56: "ELSEWHERE"}, "9"),
        ({52: "20200101-00:00:00"}, "10"),
        ({43: "Y", 122: "20990101-00:00:00"}, "10"),
        ({34: None}, None),
    ],
)
def test_a_header_that_cannot_be_trusted_ends_the_session(venue, client, header, reason):
    client.send("D", order_fields(V44, "O1", 1, header))
    assert [pick(message, 35, 373) for message in client.until_closed()] == [("3", reason)] * bool(reason) + [
        ("5", None)
    ]
    assert venue.filled() == 0


def test_a_change_of_version_ends_the_session(client):
    client.version = V42
    client.send("0")
    assert [message[58] for message in client.until_closed()] == ["BeginString (8) must be FIX.4.4."]


def test_an_optional_header_tag_may_come_in_the_body(client):
    assert client.order("O1", 1, {50: "DESK"})[0][39] == "2"


def test_every_answer_is_delivered_to_whoever_the_message_was_on_behalf_of(venue, client):
    def ask(kind, fields):
        return client.ask(kind, {115: "HUB", 116: "DESK", 144: "NYC"} | fields)

    answers = ask("D", order_fields(V44, "BIG", 100)) + ask("D", order_fields(V44, "BAD", 1, {55: "NOPE"}))
    answers += ask("D", order_fields(V44, "ODD", None)) + ask("F", {11: "C", 41: "NONE"}) + ask("V", {262: 1})
    venue.floor.do("close_day")
    answers += [client.receive(), client.ask("2", {7: 2, 16: 2})[0]]
    assert [answer[35] for answer in answers] == ["8", "8", "3", "9", "j", "8", "8"]
    for answer in answers:
        assert pick(answer, 128, 129, 145, 115) == ("HUB", "DESK", "NYC", None)
        assert set(list(answer)[: list(answer).index(145)]) <= HEADER_TAGS
    assert pick(client.ask("V", {128: "HUB", 262: 1})[0], 115, 128) == ("HUB", None)
