import ssl
import threading

import pytest

from terminal.booth_log import public_text
from terminal.fix import acceptor
from terminal.fix.controls import GatewayStatus
from terminal.fix.gateway import Gateway
from terminal.fix.settings import FixSettings, GatewayAddress, GatewayError, check_settings, parse_address
from terminal.floor.commands import AllowFix
from terminal.floor.history import fix_secret
from terminal.journal.ledger import Request, Submission
from terminal.passphrases import hash_secret
from tests.support.fix import PASSWORD, V44, make_certificate, order_fields, pick
from tests.support.waiting import wait_until


def test_only_an_allowed_logon_with_its_password_gets_in(venue, version, caplog):
    cases = [
        ("BUYER", {554: "guess"}, "wrong Password"),
        ("BUYER", {554: None}, "wrong Password"),
        ("NOBODY", {}, "not among the allowed"),
        ("BUYER", {56: "ELSEWHERE"}, "must be WHEEL"),
        ("BUYER", {98: 1}, "EncryptMethod"),
        ("BUYER", {108: -1}, "HeartBtInt"),
        ("BUYER", {52: "20200101-00:00:00"}, "SendingTime"),
        ("BUYER", {141: "Y", 34: 7}, "MsgSeqNum"),
        ("BUYER", {35: "D", **order_fields(version, "O1", 1)}, "not a Logon"),
    ]
    for comp_id, changes, fault in cases:
        stranger = venue.connect(comp_id, version)
        reply = stranger.log_on(changes)
        assert reply is None or (reply[35] == "5" and stranger.receive() is None)
        assert fault in venue.gateway.status().last_fault
    assert venue.logged_on(version=version).logon[34] == "1"
    assert venue.filled() == 0
    assert set(map(public_text, caplog.records)) == {"FIX: A connection from 127.0.0.1 was refused"}


def test_a_refusal_does_not_say_whether_the_comp_id_exists(venue):
    assert venue.connect("BUYER").log_on({554: "guess"})[58] == venue.connect("NOBODY").log_on()[58]


def test_a_refusal_in_mid_sequence_uses_up_no_number(venue):
    assert venue.connect(next_out=7).log_on({554: "guess"}) is None


def test_guesses_at_one_password_wait_their_turn_and_others_do_not(venue, monkeypatch):
    monkeypatch.setattr(acceptor, "WRONG_PASSWORD_PAUSE_S", 3600)
    venue.connect().log_on({554: "guess"})
    venue.connect().send("A", {98: 0, 108: 30, 554: PASSWORD})
    venue.logged_on("OTHER").answers()
    assert [client.comp_id for client in venue.gateway.status().clients] == ["OTHER"]


@pytest.mark.parametrize("charset", ["utf-8", "latin-1"])
def test_a_password_may_have_accents(venue, charset):
    venue.floor.do("allow_fix", comp_id="BUYER", password="déjà vécu")
    assert venue.connect().log_on({554: "déjà vécu".encode(charset)})[35] == "A"


def test_no_password_is_stored(venue, client):
    client.order("O1", 1, {554: PASSWORD})
    venue.stop()
    assert all(PASSWORD.encode() not in file.read_bytes() for file in venue.floor.path.parent.glob("floor.db*"))


def test_a_second_connection_does_not_disturb_the_first(venue, client, monkeypatch):
    monkeypatch.setattr(acceptor, "HANDOVER_S", 0.01)
    assert venue.connect().log_on({141: "Y"}) is None
    assert pick(client.order("O1", 1)[0], 34, 39) == ("2", "2")


def test_revoking_a_logon_ends_its_connection(venue, client):
    venue.floor.do("revoke_fix", comp_id="BUYER")
    assert [message[58] for message in client.until_closed()] == ["This logon was revoked."]
    assert venue.connect().log_on({141: "Y"})[35] == "5"


def test_a_new_password_ends_the_connection_made_with_the_old(venue, client):
    venue.floor.do("allow_fix", comp_id="BUYER", password="another one")
    assert [message[35] for message in client.until_closed()] == ["5"]
    assert venue.again(client, {554: "another one"}).logon[34] == "3"


def test_the_gateway_needs_no_members_login(venue, client):
    venue.floor.do("set_passphrase", member="CHAIR", passphrase="a long passphrase")
    assert client.order("O1", 1)[0][39] == "2"


def test_stopping_logs_clients_out_and_counts_their_answer(venue, client):
    stopping = threading.Thread(target=venue.gateway.stop)
    stopping.start()
    assert pick(client.receive(), 35, 58) == ("5", "The gateway is stopping.")
    client.send("5")
    assert client.until_closed() == []
    stopping.join()
    assert venue.gateway.status() == GatewayStatus()
    venue.gateway.start()
    assert venue.again(client).logon[34] == "3"


def test_tls_carries_a_session_and_turns_plain_text_away(venue, tmp_path):
    certificate, key = make_certificate(tmp_path)
    venue.stop()
    venue.start(certificate, key)
    plain = venue.connect()
    assert plain.log_on() is None
    wait_until(lambda: "TLS handshake" in venue.gateway.status().last_fault)
    client = venue.logged_on(version=V44, tls=ssl.create_default_context(cafile=certificate))
    assert client.order("O1", 1)[0][39] == "2"
    client.log_out()


def test_settings_that_cannot_work_are_refused_with_the_cause(venue, tmp_path):
    junk, free = tmp_path / "junk.pem", GatewayAddress(port=0)
    junk.write_text("not a certificate")
    for settings, cause in [
        (FixSettings(venue.gateway.status().address), "cannot listen on 127.0.0.1"),
        (FixSettings(free, tmp_path / "absent.pem"), "There is no TLS certificate"),
        (FixSettings(free, junk), "could not be used"),
        (FixSettings(free, None, junk), "needs its certificate"),
    ]:
        with pytest.raises(GatewayError, match=cause):
            Gateway(venue.floor.engine, settings).start()


def test_an_address_is_loopback_unless_it_says_otherwise():
    texts = ["9000", ":9000", " 127.0.0.1:9000 ", "[::1]:9000", "0.0.0.0:0"]
    assert [str(parse_address(text)) for text in texts] == ["127.0.0.1:9000"] * 3 + ["[::1]:9000", "0.0.0.0:0"]
    for text in ("", "localhost", "host:port", "host:65536", "a b:1"):
        with pytest.raises(GatewayError, match="HOST:PORT"):
            parse_address(text)
    everywhere = GatewayAddress("0.0.0.0")
    assert GatewayStatus(everywhere).exposed
    assert not GatewayStatus(everywhere, tls=True).exposed and not GatewayStatus(GatewayAddress()).exposed


def test_other_computers_need_tls_unless_its_absence_is_asked_for_by_name(venue, tmp_path, monkeypatch):
    monkeypatch.setattr("socket.create_server", lambda *_, **__: pytest.fail("It listened."))
    for everywhere in (GatewayAddress("0.0.0.0"), GatewayAddress("::"), GatewayAddress("0")):
        with pytest.raises(GatewayError, match="--fix-without-tls"):
            Gateway(venue.floor.engine, FixSettings(everywhere)).start()
        check_settings(FixSettings(everywhere, without_tls=True))
    check_settings(FixSettings(GatewayAddress("0.0.0.0"), *make_certificate(tmp_path)))


def test_a_short_password_that_is_already_stored_lets_nobody_in(venue):
    secret = (fix_secret("BUYER"), hash_secret("7 chars"))
    venue.floor.engine.apply(Submission([Request(AllowFix(comp_id="BUYER", password="*"), secret)]))
    assert venue.connect().log_on({554: "7 chars"})[58] == venue.connect().log_on({554: "guess"})[58]
    assert venue.connect().log_on({554: "7 chars"})[35] == "5"
    assert "under 8 characters" in venue.gateway.status().last_fault


def test_a_logon_needs_heartbeats_if_anything_ends_with_its_connection(venue):
    for options in ({"may": ["our_quotes"]}, {"may": ["away_quotes"]}, {"member": "A"}, {"cancel_on_disconnect": True}):
        venue.allow("FEED", **options)
        assert "HeartBtInt (108) must be at least 1" in venue.connect("FEED").log_on({108: 0})[58]
    assert pick(venue.logged_on().ask("A", {98: 0, 108: 0, 141: "Y"}, number=1)[0], 35, 371) == ("3", "108")
    venue.allow("ROUTER")
    assert venue.logged_on("ROUTER", logon={108: 0}).order("O1", 1)[0][39] == "2"


def test_a_new_password_has_eight_characters_at_least(venue):
    assert venue.floor.refusal("allow_fix", comp_id="NEW", password="7 chars").field == "password"
    venue.floor.do("allow_fix", comp_id="NEW", password="8 chars!")


def test_only_a_practice_floors_logon_says_that_it_is_one(venue, version):
    assert 96 not in venue.logged_on("OTHER", version).logon
    venue.floor.engine.ledger.floor.state.is_practice = True  # No command can do this to a floor with members.
    logon = venue.logged_on(version=version).logon
    assert "practice floor" in logon[96] and int(logon[95]) == len(logon[96])
