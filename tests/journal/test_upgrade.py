"""A floor on which release 1.0 gave wrong results, left in mid-day. 1.0 made it from format-1-faults.jsonl."""

import shutil

import pytest

from terminal.floor import events as e
from terminal.journal.records import reading
from terminal.views.what_if.comparison import compare, comparison_document
from terminal.views.why.fills import explain_fill, explain_order, explain_ticket
from tests.support.answers import ask, words
from tests.support.floors import SampleFloor, only, totals
from tests.support.record import FORMATS, sql, verdict

FILLS = 'SELECT id, "order", member, contracts, price FROM fills'


@pytest.fixture
def floor(tmp_path):
    path = shutil.copyfile(FORMATS / "format-1-faults.db", tmp_path / "floor.db")
    recorded = sql(path, FILLS)
    with SampleFloor(path, members={}) as upgraded:
        yield upgraded
    with reading(path) as records:
        assert [tuple(row.values()) for row in records.rows_of_days(None, None, FILLS)][: len(recorded)] == recorded
    assert verdict(path).problem is None


def test_wrong_results_stand_and_are_explained_as_they_were_decided(floor):
    fills = sql(floor.path, FILLS)
    assert fills[0] == (1, "BIG", "A", 80, "120.00")
    assert [row[2:4] for row in fills if row[1] == "SPLIT"] == [("S", 53), ("B", 16), ("B", 16), ("B", 15)]
    floor.do("sign_on", "XYZ", member="A")
    said = [words(ask(floor, explain_fill, row[0]).document) for row in fills]
    assert "which answered at 120.00" in said[0]
    assert "With 3 others at the price, 30%" in said[-4]
    assert "47 × 30 ÷ 90" in said[-3]
    assert "executed automatically" in words(ask(floor, explain_order, "PASSES").document)
    assert "A bid for" not in words(ask(floor, explain_ticket, "T").document)


def test_queued_limit_orders_take_their_places_with_the_first_write(floor):
    events = floor.order(5, id="LATER", side="sell")
    assert [type(event) for event in events[:2]] == [e.OrderWoke, e.Fill]
    assert totals(events, "order") == {"ASLEEP": 7}
    assert only(events, e.Manual)[0].reason == "book_priority"


def test_two_spellings_are_told_of_at_once_and_are_one_firm_from_the_next_open(floor):
    (notice,) = only(floor.do("sign_on", "XYZ", member="B"), e.Notice)
    assert (notice.code, notice.facts) == ("firm_spelled_twice", {"firm": "Beta", "other": "beta"})
    floor.do("close_day")
    floor.open("2026-03-18", signed_on="BC")
    assert {each.holder: each.units for each in floor.do("show_units", "XYZ")[0].holders} == {"Beta": 61, "FS": 39}
    floor.do("close_day")
    assert not only(floor.open("2026-03-19"), e.Notice)


def test_an_old_ticket_can_be_ruled_on_and_voided(floor):
    floor.do("dispute_ticket", id="T", date="2026-03-16", reason="I was first", by="B")
    ruling = {"id": "T", "date": "2026-03-16", "reason": "Upheld", "by": "OBO"}
    events = floor.do("rule_on_dispute", **ruling, responses=[{"member": "B", "contracts": 80}])
    assert (totals(events, kind=e.TradeVoided), totals(events, kind=e.TradeRecorded)) == ({"A": 80}, {"B": 80})
    (fill,) = only(events, e.Fill)
    assert (fill.order, str(fill.order_day), fill.member) == ("BIG", "2026-03-16", "B")
    events = floor.do("void_ticket", id="T-R1", date="2026-03-16", reason="The price was wrong", by="CHAIR")
    assert [bust.fill.id for bust in only(events, e.FillBusted)] == [fill.id]


def test_a_comparison_says_that_it_replays_under_later_rules(floor):
    comparison = ask(floor, compare, "PRO", None, None, {})
    assert {each.holder: each.replayed.contracts for each in comparison.holders} == {"S": 60, "B": 40}
    assert "later rules" in words(comparison_document(comparison))
