from datetime import date, timedelta
from decimal import Decimal

import pytest

from terminal.floor import events as e
from terminal.floor.refusal import Refusal
from terminal.views.reports.committee import committee_review
from terminal.views.reports.sign_ons import sign_on_history
from terminal.views.reports.statement import daily_statement
from tests.support.answers import ask, model_floor, rows, words
from tests.support.floors import TOMORROW, only, totals

MONDAY = date(2026, 3, 16)


def later(floor, minutes):
    floor.now += timedelta(minutes=minutes)


def test_a_statement_lists_the_members_day_and_prints_the_closing_hash(floor):
    model_floor(floor)
    floor.open()
    fills = [fill for fill in only(floor.order(50) + floor.order(50, side="sell"), e.Fill) if fill.member == "B"]
    floor.trades("B", [25], date=None)
    assert "provisional" in words(ask(floor, daily_statement, "B", MONDAY))
    floor.do("close_day")
    entry, last_hash = floor.engine.ledger.journal.head()
    floor.open(TOMORROW)
    floor.orders(2, 50)
    floor.do("bust_fill", id=fills[0].id, reason="Bad quote", by="OFF1")
    statement = ask(floor, daily_statement, "B", MONDAY, user="B")
    text = words(statement)
    assert f"closed at entry {entry}, with seed 1. That entry's SHA-256 hash is\n{last_hash}\n" in text
    assert "It does not show" in text
    sides = totals(fills[1:], "side")
    assert f"{sides['sell']} contracts bought and {sides.get('buy', 0)} sold" in text
    listed = rows(statement, "Fills")
    assert [(row["Fill"], row["Contracts"]) for row in listed] == [(str(fill.id), fill.contracts) for fill in fills]
    assert [row["Note"] for row in listed[:2]] == ["Busted: Bad quote", None]
    assert [(row["Contracts"], row["Counts"]) for row in rows(statement, "Trades in the crowd")] == [(25, "Yes")]
    (wheel,) = rows(statement, "The day")
    assert (wheel["Holder due"], wheel["Holder got"], wheel["Since busted"]) == (30, 30, fills[0].contracts)


def test_whose_statement_a_member_may_see(floor):
    floor.do("add_member", id="S2", firm="FS2", role="specialist")
    floor.list_class("rotation")
    floor.list_class("rotation", on="ABC", specialist="S2")
    floor.open()
    floor.orders(4, 5)
    floor.orders(4, 7, "ABC")
    with pytest.raises(Refusal, match="not your firm's"):
        ask(floor, daily_statement, "A", MONDAY, user="B")
    assert [row["Contracts"] for row in rows(ask(floor, daily_statement, "A", MONDAY, user="A"), "Fills")] == [5, 7]
    part = ask(floor, daily_statement, "A", MONDAY, user="S")
    assert "you may see only XYZ" in words(part)
    assert "ABC" not in repr(part)


def test_a_member_who_has_left_keeps_the_statements_of_their_time(floor):
    floor.list_class("rotation")
    floor.open()
    floor.orders(4, 5)
    floor.do("close_day")
    floor.do("change_member", member="A", firm="Elsewhere", by="COM")
    floor.do("remove_member", member="A", reason="Retired.", by="COM")
    assert ask(floor, daily_statement, "A", MONDAY).subtitle.startswith("Of FA ")
    with pytest.raises(Refusal, match="not open then"):
        ask(floor, daily_statement, "A", date(2026, 3, 14))
    with pytest.raises(Refusal, match="no member 'Z'"):
        ask(floor, daily_statement, "Z", MONDAY)


@pytest.mark.parametrize("closed", [True, False])
def test_the_review_allows_for_time_signed_off(floor, closed):
    model_floor(floor, newcomers="add")
    floor.open()
    events = floor.orders(101, 1)
    later(floor, 60)
    floor.do("sign_off", "XYZ", member="A")
    later(floor, 180)
    events += floor.orders(51, 2)
    floor.trades("A", [30], date=None)
    floor.trades("C", [10], date=None)
    floor.do("bust_fill", id=1, reason="Bad quote", by="OFF1")
    if closed:
        floor.do("close_day")
    review = ask(floor, committee_review, None, None, None, user="C")
    table = {row["Holder"]: row for row in rows(review, "XYZ, Phlx Model")}
    assert {holder: row["Due"] for holder, row in table.items()} == {"FB": 90, "FC": 60, "FA": 50, "FS": 3}
    assert {holder: row["Got"] for holder, row in table.items()} == totals(events, "firm")
    assert [table["FA"][column] for column in ("Time on %", "Crowd %", "Due %")] == [25, 75, Decimal("24.6")]
    assert sum(row["Busted"] for row in table.values()) == 1
    assert [(bar.label, bar.first, bar.second) for bar in review.sections[1].chart.bars] == [
        (holder, row["Due %"], row["Got %"]) for holder, row in table.items()
    ]
    assert ("still open" in words(review)) != closed


def test_the_review_parts_methods_adds_days_and_names_the_widest_gap(floor):
    floor.list_class("rotation")
    floor.list_class("size_pro_rata", on="ABC")
    takers = []
    for day in ("2026-03-12", "2026-03-13", "2026-03-16"):
        floor.open(day, signed_on="A")
        takers += only(floor.order(10), e.Fill)
        if day == "2026-03-13":
            floor.do("change_class", "XYZ", method="classic", by="COM")
        floor.do("close_day")
    review = ask(floor, committee_review, None, None, None)
    assert [row["Due"] for row in rows(review, "XYZ, CBOE rotation")] == [10, 10]
    assert [(row["Holder"], row["Gap"]) for row in rows(review, "XYZ, Phlx classic")] == [("A", -5), ("S", 5)]
    assert "The widest gap is A's: 5 contracts short, 50.0% of the total." in words(review)
    assert "No order executed on a wheel in ABC." in words(review)
    assert len(ask(floor, committee_review, MONDAY, MONDAY, "XYZ").sections) == 2


def test_sign_on_history_flags_more_sign_offs_than_allowed(floor):
    floor.list_class("classic")
    floor.open()
    for member, times in {"A": 4, "B": 3}.items():
        for _ in range(times):
            floor.do("sign_off", "XYZ", member=member)
            later(floor, 5)
            floor.do("sign_on", "XYZ", member=member)
    floor.do("unassign_member", "XYZ", member="B", by="COM")
    later(floor, 25)
    floor.do("close_day")
    history = ask(floor, sign_on_history, None, None, None)
    days = {row["Member"]: list(row.values())[4:] for row in rows(history, "Each member's days")}
    assert days == {"A": [4, 40, 20, "Excessive"], "B": [3, 20, 40, ""], "C": [0, 60, 0, ""], "S": [0, 60, 0, ""]}
    assert [row["Member"] for row in rows(history, "Flagged")] == ["A"]
    assert len(rows(history, "Every sign-on and sign-off")) == 4 + 14 + 1
    assert [row["Member"] for row in rows(ask(floor, sign_on_history, None, None, "XYZ", 2), "Flagged")] == ["A", "B"]
    narrowed = ask(floor, sign_on_history, None, None, None, user="B")
    assert {row["Member"] for row in rows(narrowed, "Every sign-on and sign-off")} == {"B"}
    assert "Nobody is flagged." in words(narrowed)


def test_times_that_run_backwards_give_no_negative_minutes(floor):
    floor.list_class("classic")
    floor.open(signed_on="A")
    floor.do("sign_off", "XYZ", member="A", at="2020-01-02T10:00:00")
    later(floor, 10)
    floor.do("close_day")
    days = rows(ask(floor, sign_on_history, None, None, None), "Each member's days")
    assert [(row["Minutes on"], row["Minutes off"]) for row in days] == [(0, 10), (10, 0)]


@pytest.mark.parametrize("report", [committee_review, sign_on_history])
def test_a_floor_with_no_days_says_so(floor, report):
    with pytest.raises(Refusal, match="No day has been opened"):
        ask(floor, report, None, None, None)


def test_the_review_counts_idle_classes_that_are_too_many_to_name(floor):
    for number in range(21):
        floor.list_class("classic", on=f"C{number}")
    floor.open(signed_on="")
    assert "No order executed on a wheel in 21 classes." in words(ask(floor, committee_review, None, None, None))
