"""No hash, passphrase or open day's seed reaches a desk: not in what it hears, and not in its copy."""

import pytest

from terminal.floor import events as e
from terminal.journal.ledger import Request, Submission
from terminal.network import subjects
from terminal.network.errors import NetworkError, Unreachable
from tests.support.floors import only
from tests.support.networks import SEED, command, eventually, head, order, passphrase_of, table


class Overheard:
    """A host and a supervisor's desk, with all that the desk's credentials can receive."""

    def __init__(self, network):
        self.folder, self.host, self.heard = network.folder, network.host(), []
        listener = network.bus("desk-1")
        for subject in (subjects.answers("desk-1"), subjects.HEARTBEATS):
            listener.listen(subject, lambda subject, payload: self.heard.append(payload))
        eventually(lambda: self.heard)
        self.desk = network.desk(user="OFF1")

    def found(self, texts):
        """Those of `texts` that have reached the desk by now."""
        last = f"after {len(self.heard)} messages"
        assert self.desk.submit(command("add_member", id=f"M{len(self.heard)}", firm=last, role="floor_broker")).entry
        eventually(lambda: last.encode() in b"".join(self.heard))
        received = b"".join([*self.heard, *(path.read_bytes() for path in self.folder.glob("desk-1.db*"))])
        return [text for text in texts if text.encode() in received]


@pytest.fixture
def overheard(network):
    return Overheard(network)


def test_no_hash_passphrase_or_gateway_state_reaches_a_desk(overheard):
    host, desk = overheard.host, overheard.desk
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
    secrets = [row["value"] for row in table(host.engine, "secrets")]
    assert str(SEED) in secrets

    texts = (*secrets, *approvals.values(), "a gateway password", "gateway state", "member_added", "Fast market")
    assert overheard.found(texts) == ["member_added", "Fast market"]
    assert table(desk, "secrets") == table(desk, "attachments") == []
    assert table(desk, "journal") == table(host.engine, "journal")


def test_a_seed_is_told_only_by_a_close_that_was_stored(overheard, monkeypatch):
    host, desk, close = overheard.host, overheard.desk, command("close_day")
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
    assert desk.submit(command("open_day", date="2026-03-17", seed=SEED + 1)).refusal is None
    assert overheard.found([str(SEED), str(SEED + 1)]) == [str(SEED)]
