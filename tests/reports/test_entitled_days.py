from datetime import date

import pytest

from terminal.floor import events as e
from terminal.views import queries as q
from tests.support.answers import model_floor
from tests.support.archives import NEVER
from tests.support.floors import only

DAYS = ("2026-03-16", "2026-03-17", "2026-03-18", "2026-03-19", "2026-03-20")


def holder_line(floor, member):
    return next(line for line in floor.desk.ask(q.GetClass("XYZ")).holders if member in line.members)


def test_a_seat_has_the_figures_of_the_wheels_own_page(floor):
    model_floor(floor)
    floor.list_class("classic", on="OLD")
    floor.list_class(on="NOT", market_makers="B")
    floor.open()
    floor.trades("A", [10] * 5, date=None)
    floor.order(37)
    floor.do("sign_off", "OLD", member="A")
    seat, classic = floor.desk.ask(q.ListSeats("A"))
    line = holder_line(floor, "A")
    assert seat == ("XYZ", "model", "FA", True, 50, line.units, line.next_units, line.due, line.received)
    assert seat.next_units > seat.units and seat.due > 0
    assert classic == ("OLD", "classic", "A", False, None, None, None, 0, 0)


@pytest.mark.parametrize("archived", [False, True])
def test_each_closed_day_has_the_units_that_it_had_whatever_was_set_since(stored_floor, archived):
    floor, expected = stored_floor, []
    model_floor(floor)
    changes = [{}, {"newcomers": "add"}, None, {"method": "spoke"}, {}]
    for day, change in zip(DAYS, changes, strict=True):
        floor.open(day)
        floor.orders(3, 33)
        line = holder_line(floor, "A")
        expected.append((date.fromisoformat(day), line.units if line.ratio else None, line.due, line.received))
        if change is None:
            floor.do("request_opt_out", "XYZ", reason="It does not suit us", by="S")
            floor.do("permit_opt_out", "XYZ", by="COM")
        elif change:
            floor.do("change_class", "XYZ", by="COM", **change)
        floor.do("close_day")
    floor.open("2026-03-23")
    assert only(floor.order(50), e.Fill) and [each[1] for each in expected[:4]] == [49, 49, 50, None]
    if archived:
        assert floor.engine.upkeep.archive(NEVER)
    found = floor.desk.ask(q.ListEntitledDays("A", "FA"))["XYZ"]
    assert [(day, units, got) for day, units, _, got in found.days] == [(d, u, got) for d, u, _, got in expected]
    assert (found.due, found.received) == (sum(each[2] for each in expected), sum(each[3] for each in expected))
    second = expected[1][0]
    assert floor.desk.ask(q.ListEntitledDays("A", "FA", second, second))["XYZ"].days == found.days[1:2]
    assert floor.desk.ask(q.ListEntitledDays("BROKER", "FBROKER")) == {}


def test_a_class_that_was_listed_during_the_day_has_its_units(floor):
    floor.open()
    floor.list_class()
    floor.do("quote", series="XYZ271217C00050000", bid="1.00", ask="1.20")
    floor.order(5)
    floor.do("close_day")
    assert floor.desk.ask(q.ListEntitledDays("S", "FS"))["XYZ"].days == ((date(2026, 3, 16), 1, 5, 5),)
