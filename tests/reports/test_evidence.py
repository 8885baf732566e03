"""The figures in a decision's form are those that the decision then brings."""

from terminal.floor import events as e
from terminal.host.local_desk import LocalDesk
from terminal.views.queries import GetEvidence
from tests.support.floors import TOMORROW, only


def evidence(floor, question):
    return LocalDesk(floor.engine).ask(GetEvidence("XYZ", question))


def units_in_force(floor):
    [units] = only(floor.do("show_units", "XYZ"), e.Units)
    return {holder.holder: holder.units for holder in units.holders}


def test_an_election_shows_the_units_that_the_next_open_brings(stored_floor):
    floor = stored_floor
    floor.list_class("classic", cap_percent=None)
    for member, trades in {"S": 4, "A": 3, "B": 2, "C": 1}.items():
        floor.trades(member, [10] * trades)
    floor.open()
    floor.orders(4, 50)
    units, replayed = evidence(floor, "election")
    assert [row[2] for row in units.table.rows] == [40, 30, 20, 10]
    assert sorted(row[3] for row in replayed.table.rows) == [20, 40, 60, 80]
    floor.do("elect_model", "XYZ", by="S")
    floor.do("approve_model", "XYZ", by="COM")
    floor.do("close_day")
    floor.open(TOMORROW)
    assert {firm: held for firm, _, held in units.table.rows} == units_in_force(floor)


def test_a_recomputation_shows_the_units_before_and_after(stored_floor):
    floor = stored_floor
    floor.list_class(cap_percent=None)
    for member in "SABC":
        floor.trades(member, [10])
    floor.open()
    assert evidence(floor, "recompute")[0].sentences[0].endswith("No units would change.")
    [(id,)] = floor.engine.ledger.journal.db.execute("SELECT id FROM trades WHERE member = 'A'").fetchall()
    floor.do("void_trade", id=id, reason="Wrong", by="OFF1")
    [section], before = evidence(floor, "recompute"), units_in_force(floor)
    floor.do("recompute_units", "XYZ", reason="A void trade", by="COM")
    assert {row[0]: row[3] for row in section.table.rows} == before != units_in_force(floor)
    assert {row[0]: row[4] for row in section.table.rows} == units_in_force(floor)


def test_a_floor_that_has_never_opened_says_that_it_has_no_figures(stored_floor):
    stored_floor.list_class()
    sections = [each for question in ("opt_out", "review", "recompute") for each in evidence(stored_floor, question)]
    assert all(section.sentences and section.table is None for section in sections)
