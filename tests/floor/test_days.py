from datetime import date, datetime

import pytest

from terminal.floor import events as e
from terminal.floor.calendar import months_later, trading_days_before
from tests.support.floors import TODAY, TOMORROW, only, series, totals
from tests.support.record import sql, verdict
from tests.support.refusals import refused


@pytest.mark.parametrize(
    ("day", "reason"),
    [
        ("2026-03-14", "not_a_trading_day"),
        ("2026-04-03", "not_a_trading_day"),
        ("2001-09-12", "not_a_trading_day"),
        ("1972-12-29", "bad_date"),
        ("9999-12-31", "bad_date"),
    ],
)
def test_only_trading_days_open(floor, day, reason):
    floor.reach("2026-04-06")
    assert refused(floor, "open_day", date=day) == reason


def test_days_open_one_at_a_time_and_in_order(floor):
    assert refused(floor, "close_day") == "day_not_open"
    floor.open()
    assert refused(floor, "open_day", date=TOMORROW) == "day_open"
    floor.do("close_day")
    assert refused(floor, "open_day", date=TODAY) == "day_out_of_order"
    assert floor.open("2026-04-06")[0].date == date(2026, 4, 6)


def test_the_specialist_is_signed_on_at_the_open_and_in_a_class_listed_later(floor):
    floor.list_class()
    (at_open,), (later,) = only(floor.open(), e.SignedOn), only(floor.list_class(on="ABC"), e.SignedOn)
    assert [(each.member, each.option_class) for each in (at_open, later)] == [("S", "XYZ"), ("S", "ABC")]


def test_sign_ons_quotes_bookings_and_stops_lapse_at_the_close(floor):
    floor.list_class("classic")
    floor.open()
    floor.do("book", id="K", series=series(), side="sell", price="1.20", contracts=5, account="customer")
    floor.do("disengage", "XYZ", reason="Fast market", by="S")
    floor.do("close_day")
    floor.reach(TOMORROW)
    floor.do("open_day", date=TOMORROW)
    assert only(floor.order(5), e.Manual)[0].reason == "no_quote"
    assert refused(floor, "unbook", id="K") == "unknown_booking"
    floor.do("quote", series=series(), bid="1.00", ask="1.20")
    assert totals(floor.order(50)) == {"S": 50}


def test_the_close_cancels_the_queue_and_states_what_was_due(floor):
    floor.list_class("classic", market_makers=["A", "B"])
    floor.open()
    floor.order(10)
    floor.do("sign_off", "XYZ", member="B")
    floor.order(20)
    floor.order(51, id="big")
    cancelled, closed, _ = floor.do("close_day")
    assert (cancelled.order, cancelled.contracts) == ("big", 51)
    dues = [(each.holder, each.due, each.received) for each in closed.entitlements]
    assert dues == [("A", "40/3", 10), ("B", "10/3", 0), ("S", "40/3", 20)]


def test_a_drawn_seed_is_told_only_at_the_close(floor):
    floor.list_class()
    opening = floor.do("open_day", date=TODAY)
    seed = floor.do("close_day")[-1].seed
    assert str(seed) not in repr(opening)
    floor.reach(TOMORROW)
    floor.do("open_day", date=TOMORROW)
    assert floor.do("close_day")[-1].seed != seed


def test_each_class_has_a_draw_of_its_own(floor):
    floor.list_class()
    floor.list_class(on="ABC")
    assert len({event.spin for event in only(floor.open(), e.ClassOpened)}) == 2


def test_a_time_with_no_zone_is_the_floors(floor):
    floor.do("set_floor", time_zone="America/Chicago")
    assert floor.do("open_day", date=TODAY, at="2026-03-16T08:30:00")[0].at == "2026-03-16T13:30:00.000Z"
    assert floor.do("close_day", at="2026-03-16T21:00:00+01:00")[0].at == "2026-03-16T20:00:00.000Z"


@pytest.mark.parametrize("at", ["noon", "2026-03-16T25:00", "0001-01-01T00:00+14:00"])
def test_a_bad_time_is_refused(floor, at):
    assert refused(floor, "open_day", date=TODAY, at=at) == "bad_time"


@pytest.mark.parametrize("zone", ["Mars/Olympus", "America", "../UTC"])
def test_a_bad_time_zone_is_refused(floor, zone):
    assert refused(floor, "set_floor", time_zone=zone) == "bad_field"


def test_the_calendar_counts_past_holidays_and_short_months():
    assert trading_days_before(date(2026, 2, 17), 1) == date(2026, 2, 13)
    assert months_later(date(2026, 8, 31), 6) == date(2027, 2, 28)


def test_the_record_says_when_a_seed_was_given(floor):
    assert floor.do("open_day", date="2026-03-16", seed=0)[0].seed_given is True
    floor.do("close_day")
    floor.reach(TOMORROW)
    assert floor.do("open_day", date="2026-03-17")[0].seed_given is False


def test_only_a_supervisor_with_a_reason_opens_a_closed_day_and_it_is_then_a_trading_day(floor):
    floor.list_class()
    for fields in ({"by": "OFF1"}, {"by": "S", "reason": "A test"}, {"reason": "A test"}):
        assert refused(floor, "open_day", date="2026-03-14", **fields) == "not_a_trading_day"
    events = floor.do("open_day", date="2026-03-14", by="OFF1", reason="A test")
    assert only(events, e.ClosedDayOpened)[0].closure == "a Saturday"
    assert floor.do("trade", "XYZ", id="T", member="A", contracts=5)[0].counts


REOPENING = {"reason": "Closed too soon", "approved_by": ["OFF1", "CHAIR"], "by": "OFF1"}


def test_a_reopened_day_goes_on_with_its_units_and_tallies_and_a_new_draw(stored_floor):
    floor = stored_floor
    floor.list_class()
    floor.trades("A", [10])
    spin = only(floor.open(seed=None), e.ClassOpened)[0].spin
    floor.order(30)
    floor.trades("B", [500])
    first_close = floor.do("close_day")[-1]
    floor.list_class("classic", on="ABC")
    assert refused(floor, "reopen_day", **REOPENING | {"approved_by": ["OFF1", "OFF1"]}) == "needs_two_supervisors"
    events = floor.do("reopen_day", **REOPENING)
    assert only(events, e.ClassReopened)[0].spin != spin
    assert [(each.option_class, each.member) for each in only(events, e.SignedOn)] == [("XYZ", "S"), ("ABC", "S")]
    assert refused(floor, "reopen_day", **REOPENING) == "day_open"
    assert {each.holder: each.ratio for each in floor.do("show_units", "XYZ")[0].holders} == {"FA": 100, "FS": 0}
    floor.do("quote", series=series(), bid="1.00", ask="1.20")
    floor.order(20)
    closed = floor.do("close_day")[-1]
    assert closed.seed == first_close.seed != closed.reopening_seed is not None
    assert sql(floor.path, "SELECT sum(received) FROM entitlements") == [(50,)]
    assert verdict(floor.path).problem is None


NEXT_MORNING = f"{TOMORROW}T10:00:00"


@pytest.mark.parametrize("reopened", [False, True])
def test_nothing_executes_once_a_days_date_is_over(floor, reopened):
    floor.list_class("classic")
    floor.open()
    floor.order(5, id="O", limit="1.10", good_till_cancelled=True)
    if reopened:
        floor.do("close_day")
    floor.reach(TOMORROW)
    if reopened:
        floor.do("reopen_day", **REOPENING)
    ticket = {"id": "T", "contracts": 5, "rule": "parity", "responses": [], "by": "BROKER"}
    assert refused(floor, "order", id="P", series=series(), side="buy", contracts=5) == "day_over"
    assert refused(floor, "crowd_order", "XYZ", **ticket) == "day_over"
    assert refused(floor, "replace_order", id="O", limit="1.20") == "day_over"
    assert refused(floor, "execute_order", id="O") == "day_over"
    assert totals(floor.do("quote", series=series(), bid="1.00", ask="1.05")) == {}


def test_on_a_day_opened_late_only_a_commands_own_time_can_end_it(floor):
    floor.list_class("classic")
    floor.reach("2026-06-01")
    floor.do("open_day", date=TODAY, at=f"{TODAY}T09:30:00")
    floor.do("quote", series=series(), bid="1.00", ask="1.20")
    floor.engine.check_time()
    assert totals(floor.order(5)) == {"S": 5}
    assert refused(floor, "order", id="P", series=series(), side="buy", contracts=5, at=NEXT_MORNING) == "day_over"


def test_a_running_host_closes_a_day_at_the_floors_own_midnight(floor):
    floor.do("set_floor", time_zone="America/Chicago")
    floor.open()
    for utc, is_open in (("04:59:59", True), ("05:00:00", False)):
        floor.now = datetime.fromisoformat(f"{TOMORROW}T{utc}Z")
        floor.engine.check_time()
        assert floor.state.is_open is is_open


def test_hours_end_early_on_the_calendars_early_closes_and_a_later_calendar_changes_nothing(stored_floor, monkeypatch):
    floor, order = stored_floor, {"id": "O", "series": series(), "side": "buy", "contracts": 5}
    floor.do("set_floor", hours=["09:30", "16:15"])
    floor.list_class("classic")
    floor.open("2026-11-27")
    assert refused(floor, "order", **order, at="2026-11-27T13:15:00") == "outside_hours"
    assert totals(floor.do("order", **order, at="2026-11-27T13:14:59"))
    floor.do("close_day")
    floor.open("2026-11-30")
    assert totals(floor.do("order", **order, at="2026-11-30T16:00:00"))
    monkeypatch.setattr("terminal.floor.calendar.closes_early", lambda day: False)
    assert verdict(floor.path).problem is None
