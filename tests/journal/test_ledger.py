import pytest

from terminal.errors import Cancelled, FloorFileError
from terminal.floor import events as e
from terminal.floor.parsing import parse_fields
from terminal.journal.entries import NETWORK_POSITION, encode
from terminal.journal.ledger import Ledger, Request, Submission
from terminal.journal.verify import verify
from tests.support.floors import only, series
from tests.support.record import OPENING, make_floor, order

NOW = "2026-03-16T14:00:00.000Z"


@pytest.fixture
def ledger(tmp_path):
    opened = Ledger(make_floor(tmp_path / "floor.db"))
    yield opened
    opened.close()


def apply(ledger, *commands, id=None, **options):
    [outcomes] = ledger.apply([Submission([Request(parse_fields(each), id=id) for each in commands], **options)], NOW)
    return outcomes


def standing(ledger):
    return ledger.journal.head(), encode(ledger.floor.state), ledger.journal.value("SELECT count(*) FROM fills")


@pytest.mark.parametrize(
    "command",
    [
        order(1),
        {"do": "trade", "class": "XYZ", "member": "A", "contracts": 5},
        {"do": "book", "series": series(), "side": "buy", "price": "1", "contracts": 5, "account": "customer"},
        {
            "do": "crowd_order",
            "class": "XYZ",
            "contracts": 5,
            "rule": "parity",
            "by": "S",
            "responses": [{"customer": "P", "contracts": 5}],
        },
        {
            "do": "exclude_quotes",
            "market": "C",
            "grounds": "notice",
            "reason": "Stale.",
            "requested_by": "S",
            "approved_by": ["CHAIR"],
            "by": "S",
        },
    ],
)
def test_a_repeated_id_is_refused_in_the_same_commit_and_in_a_later_one(ledger, command):
    first, second = command | {"id": "1"}, command | {"id": "2"}
    outcomes = apply(ledger, first, first, second) + apply(ledger, second)
    assert [outcome.refusal and outcome.refusal.reason for outcome in outcomes] == [None, "duplicate_id"] * 2
    assert [outcome.entry for outcome in outcomes] == [len(OPENING) + 1, 0, len(OPENING) + 2, 0]


def test_a_command_sees_what_came_before_it_in_the_same_commit(ledger):
    trade = {"do": "trade", "id": "T", "class": "XYZ", "member": "A", "contracts": 5}
    bust = {"do": "bust_fill", "id": 1, "reason": "Wrong.", "by": "OFF1"}
    outcomes = apply(ledger, trade, {"do": "void_trade", "id": "T", "reason": "Wrong."}, order(1), bust)
    assert outcomes[3].events[0].fill == only(outcomes[2].events, e.Fill)[0]
    assert ledger.journal.trade("T").void_reason == "Wrong."


def test_a_request_sent_again_gets_its_first_answer(ledger):
    first, at_once = apply(ledger, order(1), order(1), id="R1")
    before = standing(ledger)
    [later] = apply(ledger, order(1), id="R1")
    for again in (at_once, later):
        assert (again.events, again.entry, again.hash, again.repeated) == (first.events, first.entry, first.hash, True)
    assert standing(ledger) == before


def test_a_question_is_answered_and_not_stored(ledger):
    [outcome] = apply(ledger, {"do": "show_units", "class": "XYZ"})
    assert (outcome.events[0].method, outcome.entry, ledger.journal.last_entry) == ("model", 0, len(OPENING))


def test_all_or_nothing_keeps_nothing_if_one_is_refused(ledger):
    before = standing(ledger)
    good, bad = apply(ledger, order(1), order(1), all_or_nothing=True, attachments=[("key", "value")])
    assert (good.events, good.entry, good.refusal, bad.refusal.reason) == ((), 0, None, "duplicate_id")
    assert (standing(ledger), ledger.journal.attachment("key")) == (before, None)
    assert apply(ledger, order(1), all_or_nothing=True)[0].entry


def test_a_submission_that_is_called_off_keeps_nothing(ledger, monkeypatch):
    monkeypatch.setattr("terminal.journal.ledger.PROGRESS_STEP", 2)
    before = standing(ledger)
    with pytest.raises(Cancelled):
        apply(ledger, *map(order, range(9)), proceed=lambda done: done < 4)
    assert standing(ledger) == before


def test_attachments_are_stored_replaced_and_deleted(ledger):
    apply(ledger, attachments=[("a", "1"), ("b", "1")])
    apply(ledger, attachments=[("a", "2"), ("b", None)])
    assert [ledger.journal.attachment(key) for key in "ab"] == ["2", None]


def test_a_commit_that_replication_forbids_is_undone(ledger):
    def forbid(commit):
        raise FloorFileError("No standby.")

    before, ledger.replicate = standing(ledger), forbid
    with pytest.raises(FloorFileError, match="No standby"):
        apply(ledger, order(1))
    assert standing(ledger) == before


def test_a_networks_file_is_not_written_to_by_itself(ledger):
    apply(ledger, attachments=[(NETWORK_POSITION, "7")])
    with pytest.raises(FloorFileError, match="belongs to a network"):
        apply(ledger, order(1))


def test_another_ledger_follows_commits_in_order_and_no_others():
    leader, follower, commits = Ledger(None), Ledger(None), []
    leader.replicate = commits.append
    for fields in [*OPENING, order(1), order(2)]:
        secret = ("seed:2026-03-16", "1") if fields["do"] == "open_day" else None
        leader.apply([Submission([Request(parse_fields(fields), secret)])], NOW)
    *most, next_to_last, last = commits
    for commit in most:
        follower.absorb(commit)
    forged = next_to_last._replace(entries=[next_to_last.entries[0]._replace(events="[]")])
    for wrong in (last, most[-1], forged):
        with pytest.raises(FloorFileError, match="does not follow"):
            follower.absorb(wrong)
    follower.absorb(next_to_last)
    follower.absorb(last)
    assert standing(follower) == standing(leader)
    assert verify(follower.journal).problem is None
