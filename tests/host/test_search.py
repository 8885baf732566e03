"""The search of the record, on a week in which later days reach back to earlier ones."""

from contextlib import contextmanager

import pytest
from msgspec.structs import replace

from terminal.floor.refusal import Refusal
from terminal.host.engine import Engine
from terminal.host.local_desk import LocalDesk
from terminal.journal.records import reading
from terminal.views import queries as q
from terminal.views.search import answers as search
from tests.support.answers import words
from tests.support.archives import DAYS, archive, archive_files, copy_floor, make_week
from tests.support.floors import HISTORY, series


@contextmanager
def desk_on(path):
    with Engine(path, backups=False) as engine:
        yield LocalDesk(engine)


@pytest.fixture(scope="module")
def week(tmp_path_factory):
    """Its three closed days are archived."""
    path = make_week(tmp_path_factory.mktemp("search") / "floor.db")
    archive(path)
    with desk_on(path) as desk:
        yield path, desk


def every(desk, **fields):
    query, rows = q.SearchRecord(**fields), []
    while True:
        answer = desk.ask(query)
        rows += answer.rows
        if answer.older is None:
            return rows
        query = replace(query, before=answer.older)


def names(rows):
    return [(row.kind, row.id, row.day) for row in rows]


@pytest.mark.parametrize(("count", "fills_at_a_time"), [(500, 10**6), (7, 10**6), (500, 1), (2, 1)])
def test_everything_is_found_once_newest_first_however_it_is_paged(week, monkeypatch, count, fills_at_a_time):
    path, desk = week
    monkeypatch.setattr(search, "FILLS_AT_A_TIME", fills_at_a_time)
    with reading(path) as records:
        stored = [("trade", row["id"], row["date"]) for row in records.rows("SELECT * FROM trades")]
        for kind in ("fill", "order"):
            rows = records.rows_of_days(None, None, f"SELECT * FROM {kind}s")
            stored += [(kind, str(row["id"]), row["day"]) for row in rows]
    found = every(desk, count=count)
    assert sorted((kind, id, str(day)) for kind, id, day in names(found)) == sorted(stored)
    assert [row.place for row in found] == sorted((row.place for row in found), reverse=True)


def test_a_fills_number_is_found_by_the_first_asking_however_old(week, monkeypatch):
    monkeypatch.setattr(search, "FILLS_AT_A_TIME", 1)
    answer = week[1].ask(q.SearchRecord(number=" 2 "))
    assert (names(answer.rows), answer.reached) == ([("fill", "2", DAYS[0])], DAYS[-1])
    assert (answer.rows[0].stands, answer.rows[0].note[:14]) == (False, "Busted: Fill 2")
    assert len(every(week[1], number="2")) == 1
    assert every(week[1], number="2", first=DAYS[1]) == every(week[1], number="2", kind="order") == []


def test_an_orders_id_finds_it_on_each_day_with_its_fills(week):
    desk = week[1]
    found = every(desk, number="big", first=DAYS[0], last=DAYS[0])
    assert [(row.kind, row.who, row.side, row.contracts) for row in found[:-1]] == [
        ("fill", "B", "sell", 10),
        ("fill", "A", "sell", 30),
    ]
    assert found[-1].note == "40 filled in the crowd · 60 cancelled: The customer withdrew the rest."
    assert [row.day for row in every(desk, number="BIG", kind="order")] == DAYS[::-1]
    met = [row.note for row in every(desk, number="MET", first=DAYS[1], last=DAYS[1])]
    assert met == ["Order SELLER, in the book"]  # It rested, and that order met it.


def test_only_a_star_stands_for_other_text(week):
    desk = week[1]
    assert {row.id for row in every(desk, number="*ke*", kind="order")} == {"WOKEN"}
    for number in ("WOKE", "WOKE_", "%", "\\", "' OR 1 --", "9" * 30):
        assert every(desk, number=number) == []


def test_the_fields_narrow_it_together(week):
    desk, everything = week[1], every(week[1])
    wanted = [row for row in everything if row.who == "A" and row.series and DAYS[1] <= row.day <= DAYS[2]]
    assert {row.kind for row in wanted} == {"fill", "trade"}
    assert every(desk, member="A", series="dec 50 c", first=DAYS[1], last=DAYS[2]) == wanted
    assert every(desk, series="xyz") == every(desk, option_class="XYZ") == everything  # Trades with no series too.
    assert every(desk, series="50 p") == every(desk, option_class="ABC") == every(desk, member="NOBODY") == []
    with pytest.raises(Refusal, match="earlier date first"):
        every(desk, first=DAYS[1], last=DAYS[0])


def test_every_kind_of_match_leads_to_its_explanation(week):
    desk, told = week[1], {}
    for row in every(desk, first=DAYS[0], last=DAYS[2]):
        if row.kind == "trade":
            told[row.id] = words(desk.ask(q.ExplainTrade(row.id)).document)
        elif row.kind == "order" and row.day == DAYS[0]:
            assert desk.ask(q.ExplainOrder(row.id, row.day)).subject.contracts == row.contracts
    assert "voided it, saying “It never took place.”" in told[f"T{DAYS[0]}"]
    assert "BROKER confirmed it" in told["CONFIRMED"] and "It stands, and counts" in told["CONFIRMED"]
    assert "rejected it, saying “I did not see it.”" in told["REJECTED"]
    assert "A ruling voided this ticket" in told[f"{DAYS[0]}/K2/1"]


def test_a_missing_archive_is_named_and_the_other_days_are_still_searched(week, tmp_path):
    path = copy_floor(week[0], tmp_path)
    archive_files(path)[1].unlink()
    with desk_on(path) as desk:
        answer = desk.ask(q.SearchRecord(kind="order", number="BIG"))
    assert [row.day for row in answer.rows] == [DAYS[3], DAYS[2], DAYS[0]]
    assert len(answer.unread) == 1 and str(DAYS[1]) in answer.unread[0]


def test_a_trade_is_found_by_its_own_date_even_before_any_day_and_an_order_by_who_sent_it(stored_floor):
    floor = stored_floor
    floor.list_class()
    floor.trades("A", [5])
    assert [row.contracts for row in every(floor.desk)] == [5]
    floor.open()
    floor.trades("A", [6])
    floor.do("order", id="MINE", series=series(), side="buy", contracts=1, by="BROKER")
    floor.order(2)
    day = every(floor.desk, kind="trade")[0].day
    assert (str(day), [row.contracts for row in every(floor.desk, last=day)]) == (HISTORY, [6, 5])
    found = [(row.id, row.who, row.other) for row in every(floor.desk, member="BROKER")]
    assert found == [("1", floor.desk.ask(q.GetFills((1,)))[0].fill.member, "BROKER"), ("MINE", "BROKER", "")]
