"""An adjusted price in every answer, on a live day, an archived one and an earlier release's."""

import shutil
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal

import pytest

from terminal.floor import events as e
from terminal.floor.parsing import parse_fields
from terminal.host.local_desk import LocalDesk
from terminal.journal.records import reading
from terminal.journal.verify import verify
from terminal.views import queries as q
from terminal.views import wire
from tests.support.answers import rows, words
from tests.support.archives import archive
from tests.support.challenges import REVIEWED, challenge, mistyped, rule, sold_through, ticket
from tests.support.floors import TODAY, TOMORROW, SampleFloor, only, series
from tests.support.record import FORMATS, call, sql, verdict

DAY = date.fromisoformat(TODAY)


def ask(floor, query, user="OFF1"):
    session = LocalDesk(floor.engine, at_host=False, open_to_all=True)
    session.log_in(user, None)
    return wire.decode_answer(query, wire.encode(session.ask(query)))


def premium(floor):
    return ask(floor, q.GetPosition(q.Filter(member="B")), "B").holdings.total.premium


def test_the_new_price_is_in_every_answer_about_an_archived_day(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with SampleFloor(tmp_path / "floor.db") as floor:
        mistyped(floor).do("set_floor", archive=False)
        floor.do("quote", series=series(), market="CBOE", bid=None, ask="1.00")
        floor.order(20, by="BROKER")
        challenge(floor, 2)
        floor.do("close_day")
        assert "The challenge of fill 2" in rows(ask(floor, q.EndOfDayReport(DAY)), "Still to settle")[0]["What"]
        floor.open(TOMORROW)
        floor.engine.upkeep.archive(date.max)
        assert (sql(floor.path, "SELECT count(*) FROM fills"), premium(floor)) == ([(0,)], 500)
        call(capsys, "export", "fills", "--db", "floor.db", "--output", "before.csv")
        rule(floor, 2)
        assert premium(floor) == 1000
        (line,) = rows(ask(floor, q.DailyStatement("B", DAY), "B"), "Fills")
        assert (line["Price"], line["Note"]) == (Decimal("1.00"), "Adjusted from 0.50")
        by_member = rows(ask(floor, q.EndOfDayReport(DAY)), "By member")
        assert [(each["Member"], each["Premium $"]) for each in by_member] == [("B", 1000), ("S", 500)]
        (hit,) = [each for each in ask(floor, q.SearchRecord(number="2"), "B").rows if each.kind == "fill"]
        assert (hit.price, hit.note[:18]) == (Decimal("1.00"), "Adjusted from 0.50")
        why = words(ask(floor, q.ExplainFill(2), "B").document)
        assert "OFF1 ruled that it is adjusted to 1.00" in why and "Its price is now 1.00, in place of 0.50." in why
    exported = call(capsys, "export", "fills", "--db", "floor.db", "--format", "jsonl").events
    assert [(each["price"], each.get("former_price")) for each in exported] == [("0.50", None), ("1.00", "0.50")]
    call(capsys, "export", "fills", "--db", "floor.db", "--output", "after.csv")
    (tmp_path / "key").write_text(call(capsys, "key", "--db", "floor.db").out)
    call(capsys, "statement", "--db", "floor.db", "--firm", "FB", "--date", TODAY, "--output", "signed")
    before, after = (
        call(capsys, "check-statement", "signed", "--key", "key", "--fills", file)
        for file in ("before.csv", "after.csv")
    )
    assert (before.status, after.status) == (1, 0)
    assert "A ruling adjusted it from 0.50." in before.out + before.err
    assert verdict(floor.path).problem is None


def test_verifying_from_a_later_day_undoes_and_checks_the_adjustments_since(stored_floor):
    floor = mistyped(stored_floor)
    floor.do("set_floor", archive=False)
    ticket(floor, "B", series=series(), side="buy", price="0.50")
    challenge(floor, 1)
    rule(floor, 1, theoretical="1.00")
    floor.do("close_day")
    start = floor.engine.ledger.journal.last_entry
    challenge(floor, 1)
    rule(floor, 1, theoretical="0.80", **REVIEWED)
    for is_edited in (False, True):
        with reading(floor.path) as records:
            assert [verify(records, start=each).problem is not None for each in (0, start)] == [is_edited] * 2
        sql(floor.path, "UPDATE fills SET price = '1.00'")


def test_a_day_is_archived_as_it_ended_whatever_was_adjusted_later(stored_floor):
    floor = mistyped(stored_floor)
    floor.do("set_floor", archive=False)
    floor.order(20)
    challenge(floor, 2)
    floor.do("close_day")
    floor.open(TOMORROW)
    rule(floor, 2, theoretical="1.00")
    floor.engine.upkeep.archive(date.max)
    assert (premium(floor), verdict(floor.path).problem) == (1000, None)


@pytest.mark.parametrize("version", [1, 2])
def test_every_fill_of_an_earlier_release_can_be_challenged_and_ruled_on(version, tmp_path):
    if version > 1:
        shutil.copytree(FORMATS / "format-2.db.archive", tmp_path / "floor.db.archive")
    with SampleFloor(shutil.copy(FORMATS / f"format-{version}.db", tmp_path / "floor.db"), members={}) as floor:
        floor.now, reasons = datetime(2026, 3, 17, 16, tzinfo=UTC), set()
        floor.do("add_member", id="NEUTRAL", firm="Neutral", role="floor_official")
        for id in range(1, floor.state.fills + 1):
            record = floor.engine.ledger.floor.history.fill(id)
            if record.bust_reason is None:
                challenge(floor, id, "CHAIR")
                ruling = {"id": id, "ruling": "adjust", "theoretical": "9.00", "reason": "Late", "by": "NEUTRAL"}
                if floor.desk.submit(parse_fields({"do": "rule_on_challenge", **ruling})).refusal:
                    reasons.add(floor.refusal("rule_on_challenge", **ruling).reason)
                    assert floor.desk.ask(q.GetChallengeFile(id)).fills[0].buyer.limit < 9
                else:
                    assert floor.engine.ledger.floor.history.fill(id).fill.as_made() == record.fill
    assert reasons <= {"past_limit"}
    archive(floor.path)
    assert verdict(floor.path).problem is None


def test_a_member_is_offered_their_own_fills_at_that_price_with_the_time_that_is_left(stored_floor):
    floor = mistyped(stored_floor)
    events = floor.order(20, id="O", by="BROKER") + floor.order(20) + floor.order(20, side="sell")
    own = tuple(each.id for each in only(events, e.Fill) if (each.member, each.side) == ("B", "buy"))
    floor.now += timedelta(minutes=5)
    offer = ask(floor, q.GetChallengeOffer(2, with_others=True), "B")
    assert (offer.fills, offer.seconds_left, offer.deal) == (own, 600, "sold 10 XYZ 17Dec27 50 C at 0.50")
    offer = ask(floor, q.GetChallengeOffer("O", DAY, with_others=True), "BROKER")
    assert (offer.fills, offer.seconds_left) == ((1, 2), 1500)
    assert ask(floor, q.GetChallengeOffer(2), "C") == ask(floor, q.GetChallengeOffer(999), "C")
    floor.now += timedelta(minutes=11)
    assert "could be challenged until 10:15:00" in ask(floor, q.GetChallengeOffer(2), "B").why_not


def test_the_official_sees_both_sides_of_the_quote_and_whose_quote_does_not_count(stored_floor):
    floor = mistyped(stored_floor)
    floor.order(20, side="sell")
    floor.do("quote", series=series(), market="AMEX", bid="2.00", ask="2.10", by="S")
    floor.do("quote", series=series(), market="ISE", bid="0.95", ask="1.15")
    (fill,) = sold_through(floor)
    floor.do("quote", series=series(), bid="2.00", ask="2.10")
    challenge(floor, fill.id, "S")
    file = ask(floor, q.GetChallengeFile(fill.id))
    assert [(each.id, each.standing[:3]) for each in file.fills] == [(3, "in "), (1, "not"), (2, "not")]
    assert (file.theoretical, file.quotes[-1].ask) == (Decimal("0.95"), Decimal("2.10"))
    assert "AMEX's quote does not count, since S of one side's firm entered it." in file.notes


def test_surveillance_lists_erroneous_quotes_and_failed_challenges(stored_floor):
    floor = mistyped(stored_floor)
    own = [each.id for each in only(floor.orders(4, 20), e.Fill) if each.member == "B"]
    for id in own[:4]:
        challenge(floor, id)
        rule(floor, id, "adjust" if id == own[0] else "stand", theoretical="1.00")
    found = {each.kind: (each.who, each.summary, each.is_flagged) for each in ask(floor, q.ListFindings()).findings}
    assert found["erroneous"] == ("S of FS", "1 quote of ours made 1 fill that had to be adjusted or busted.", False)
    assert found["failed_challenges"] == ("FB", "3 of its 4 challenges failed.", True)
    assert len(rows(ask(floor, q.ExplainFinding("failed_challenges/firm=FB")), "Evidence")) == 3
