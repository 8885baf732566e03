"""No secret, and nothing of another firm's, is in any message that a desk can receive or in any file that it keeps."""

from base64 import b64encode
from datetime import date

import msgspec
import pytest

from terminal.files.statements.checking import check_statement, open_statement, read_keys
from terminal.files.statements.own_fills import from_record
from terminal.floor import events as e
from terminal.floor.refusal import Refusal
from terminal.host.local_desk import LocalDesk
from terminal.journal.ledger import Request, Submission
from terminal.network import subjects
from terminal.network.desk.calls import Caller
from terminal.network.encryption import Cipher, desk_key_of
from terminal.network.errors import NetworkError, Unreachable
from terminal.network.host.host import Host
from terminal.network.states import STANDING_BY
from terminal.views import queries as q
from terminal.views import wire
from tests.host import test_privacy as privacy
from tests.support.floors import TODAY, only, series
from tests.support.networks import SEED, Network, command, eventually, feed, head, order, passphrase_of, stop, table
from tests.support.queries import variations

DAY = date.fromisoformat(TODAY)


class Overheard:
    """All that desk-1's credentials can receive, as the server delivers it, and all that the desk then decrypts."""

    def __init__(self, network, monkeypatch):
        self.folder, self.host = network.folder, network.host()
        self.delivered, self.decrypted, decrypt = [], [], Cipher.decrypt
        listener = network.bus("desk-1")
        for subject in subjects.permissions(network.credentials("desk-1"))["subscribe"]["allow"]:
            listener.listen(subject, lambda subject, payload: self.delivered.append(payload))
        eventually(lambda: self.delivered)
        self.desk = network.desk()

        def noting(cipher, message):
            plain = decrypt(cipher, message)
            if plain and b"\xa7request" not in plain[:40] and desk_key_of(message) == self.desk._caller._keys.public:
                self.decrypted.append(plain)  # An answer to this desk, and not a call that the host has read.
            return plain

        monkeypatch.setattr(Cipher, "decrypt", noting)

    def files(self):
        return [path.read_bytes() for path in self.folder.glob("desk-1.db*") if not path.name.endswith("-journal")]

    def found(self, texts):
        """Those of `texts` that have reached the desk by now."""
        with self.desk.copy.held():
            received = b"".join([*self.delivered, *self.decrypted, *self.files()])
        return [text for text in texts if (text.encode() if isinstance(text, str) else text) in received]


@pytest.fixture
def overheard(network, monkeypatch):
    return Overheard(network, monkeypatch)


def private_key_of(host):
    return host.engine.inspect(lambda floor: bytes.fromhex(floor.history.key()[-64:]))


def spellings(key):
    """The ways in which a message could carry these bytes."""
    return [key, key.hex(), b64encode(key)]


def trade_as_rivals(host, round):
    """Returns the marked values of A's firm and of B's. The orders are small, so that most have only one fill."""
    booking = {"series": series(), "side": "buy", "price": "0.05", "contracts": 1, "account": "market_maker"}
    outcomes = feed(host).submit_all(
        [
            *(order(f"MARK-ORDER-{round}-{n:02}", 4) for n in range(30)),
            *(command("trade", "XYZ", id=f"MARK-TRADE-{round}-{id}", member=id, contracts=3) for id in "AB"),
            *(command("book", id=f"MARK-BOOK-{round}-{id}", member=id, **booking) for id in "AB"),
        ]
    )
    assert [outcome.refusal for outcome in outcomes] == [None] * len(outcomes)
    fills = [fill for outcome in outcomes for fill in only(outcome.events, e.Fill)]
    orders = {id: {fill.order for fill in fills if fill.member == id} for id in "AB"}
    marks = [sorted(orders[id] - orders[other]) for id, other in ("AB", "BA")]
    assert all(marks)
    return [[*each, f"MARK-TRADE-{round}-{id}"] for each, id in zip(marks, "AB", strict=True)]


def ask_everything(desk, host):
    """Every query that needs no argument, and those that name a rival or a rival's fill."""
    fill, day = table(host.engine, "fills")[-1], date.fromisoformat(table(host.engine, "days")[-1]["date"])
    rivals = [row["id"] for row in table(host.engine, "fills")]
    samples = {"option_class": "XYZ", "symbol": "XYZ", "series": series(), "first": day, "last": day, "day": day}
    samples |= {"member": "B", "ids": tuple(rivals), "entry": fill["entry"]}
    queries = [q.ExplainFill(id) for id in rivals[-8:]] + [q.ReadTrades(q.Filter(firm="FB"))]
    for kind in q.QUERIES.values():
        needed = kind.__struct_fields__[: len(kind.__struct_fields__) - len(kind.__struct_defaults__)]
        if set(needed) <= samples.keys():
            queries.append(kind(**{name: samples[name] for name in needed}))
    answered = 0
    for query in queries:
        try:
            desk.ask(query)
            answered += 1
        except Refusal:
            pass
    return answered


def test_a_desk_is_sent_and_keeps_only_what_is_the_firms_own(overheard):
    host, desk = overheard.host, overheard.desk
    subscription = desk.subscribe()
    own, rivals = trade_as_rivals(host, 1)
    assert ask_everything(desk, host) == 1  # The board, locked.
    assert overheard.found([*own, *rivals, "XYZ", "OFF1", head(host.engine)[1]]) == []
    beats = [msgspec.msgpack.decode(payload) for payload in overheard.delivered if desk_key_of(payload) is None]
    assert {(beat.get("entry"), beat.get("hash")) for beat in beats} == {(None, None)}

    desk.log_in("A", passphrase_of("A"))
    own, rivals = (earlier + later for earlier, later in zip((own, rivals), trade_as_rivals(host, 2), strict=True))
    eventually(subscription.take)
    assert ask_everything(desk, host) > 20
    eventually(lambda: all(mark.encode() in b"".join(overheard.files()) for mark in own))
    assert overheard.found([*own, *rivals]) == own
    # Another program with the same credentials file is delivered the same messages, and can read none of them.
    assert b"MARK" not in b"".join(overheard.delivered)
    assert overheard.found(["MARK-BOOK-1-B", "MARK-BOOK-2-B"]) == []
    eavesdropper = Caller(desk.client)._cipher_for(desk.client.host())
    assert set(map(eavesdropper.decrypt, overheard.delivered)) == {None}

    desk.log_in("B", passphrase_of("B"))
    overheard.decrypted.clear()
    assert overheard.found(own) == []
    own, rivals = (earlier + later for earlier, later in zip((own, rivals), trade_as_rivals(host, 3), strict=True))
    eventually(lambda: all(mark.encode() in b"".join(overheard.files()) for mark in rivals))
    assert overheard.found([*own, *rivals]) == rivals


def test_every_query_crosses_the_network_unchanged_and_with_no_mark_of_another_firm(tmp_path, monkeypatch):
    """On the floor of the host's own privacy test, where one firm has done marked business of every kind."""
    with privacy.Watched(tmp_path / "floor.db") as floor, Network(tmp_path) as network:
        values = privacy.values_for(floor)
        floor.do("set_passphrase", member="OFF1", passphrase=passphrase_of("OFF1"))
        floor.do("set_passphrase", member="B", passphrase=passphrase_of("B"))
        host = network.enter_context(Host(floor.engine, network.credentials("host-1")))
        monkeypatch.setattr(network, "host", lambda: host)
        overheard, local = Overheard(network, monkeypatch), LocalDesk(floor.engine, at_host=False)
        for each in (overheard.desk, local):
            each.log_in("B", passphrase_of("B"))

        for kind in q.QUERIES.values():
            for query in [each for each in variations(kind, values) if not privacy.marks_in(wire.encode(each))][:3]:
                remote, _ = privacy.asked(overheard.desk, query)
                assert sorted(remote) == sorted(privacy.asked(local, query)[0]), query  # A set's order may differ.

        eventually(lambda: overheard.desk.copy.entitlements(date.min))
        assert overheard.found(["MARK-", "OWN-ORDER"]) == ["OWN-ORDER"]
        copied = overheard.desk.copy.fills(overheard.desk.copy.fill_ids(q.Filter()))
        assert privacy.named_in(msgspec.to_builtins(copied)) == []


def test_no_hash_passphrase_or_gateway_state_reaches_even_a_supervisor(overheard):
    host, desk = overheard.host, overheard.desk
    desk.log_in("OFF1", passphrase_of("OFF1"))
    approvals = {"OFF1": passphrase_of("OFF1"), "OFF2": "a new phrase"}
    outcomes = desk.submit_all(
        [
            command("set_passphrase", member="OFF2", passphrase="a new phrase"),
            command("allow_fix", comp_id="CLIENT", password="a gateway password"),
            command("compel_sign_on", "XYZ", approved_by=list(approvals), passphrases=approvals, reason="Fast market"),
        ]
    )
    assert [outcome.refusal for outcome in outcomes] == [None] * 3
    host.engine.apply(Submission([Request(order("O1"))], attachments=[("fix:CLIENT", "gateway state")]))
    # The first day's row holds three secrets: its seed, its salt and the floor's private key.
    secrets = [part.rpartition(":")[2] for row in table(host.engine, "secrets") for part in row["value"].split()]
    private_key = private_key_of(host)
    assert {str(SEED), private_key.hex()} < set(secrets)
    salt = host.engine.inspect(lambda floor: floor.history.salt(DAY))
    assert salt in secrets

    assert ask_everything(desk, host) > 20

    texts = (*secrets, *spellings(private_key), *approvals.values(), "a gateway password", "gateway state")
    assert overheard.found([*texts, "Fast market"]) == ["Fast market"]

    # After the close, a signed statement opens the commitment with the seed and the salt. The rest stay secret.
    assert desk.submit(command("close_day")).refusal is None
    desk.ask(q.GetSignedStatement("FA", DAY))
    assert ask_everything(desk, host) > 20
    assert overheard.found(texts) == [str(SEED), salt]


def test_a_seed_is_told_only_by_a_close_that_was_stored(overheard, monkeypatch):
    host, desk, close = overheard.host, overheard.desk, command("close_day")
    desk.log_in("OFF1", passphrase_of("OFF1"))
    before = head(host.engine)
    assert desk.submit_all([close], rehearsal=True)[0].refusal is None
    assert [bool(each.refusal) for each in desk.submit_all([close, close], all_or_nothing=True)] == [False, True]

    def fail(commit):
        raise Unreachable("the stream is full")

    with monkeypatch.context() as failing, pytest.raises(NetworkError, match="the stream is full"):
        failing.setattr(host.engine.ledger, "replicate", fail)
        desk.submit(close)
    assert head(host.engine) == before
    assert overheard.found([str(SEED)]) == []

    assert only(desk.submit(close).events, e.DayClosed)[0].seed == SEED
    assert feed(host).submit(command("open_day", date="2026-03-17", seed=SEED + 1)).refusal is None
    assert overheard.found([str(SEED), str(SEED + 1)]) == [str(SEED)]


def test_the_key_outlives_a_takeover_and_never_reaches_a_desk(overheard, network):
    host, desk = overheard.host, overheard.desk
    standby = network.host("host-2", until=STANDING_BY)
    desk.log_in("A", passphrase_of("A"))
    keys = read_keys(desk.ask(q.GetBoard()).public_key)
    trade_as_rivals(host, 1)
    assert feed(host).submit(command("close_day")).refusal is None
    private_key = private_key_of(host)
    stop(host)
    eventually(lambda: standby.is_active)
    signed = open_statement(desk.ask(q.GetSignedStatement("FA", DAY)).encode(), keys)
    eventually(lambda: len(desk.own_fills("FA", DAY) or ()) == len(signed.statement.tables["Fills"]) > 0)
    assert check_statement(signed, own=map(from_record, desk.own_fills("FA", DAY))).is_sound
    assert desk.own_fills("FB", DAY) is None
    assert overheard.found(spellings(private_key)) == []
