from datetime import UTC, datetime, timedelta

import pytest

from terminal.fix import pruning, schedule
from tests.support.fix import fill_in_crowd, pick
from tests.support.waiting import wait_until

LIMIT = {40: 2, 44: "1.05"}


class Clock:
    def __init__(self):
        self.now = datetime(2026, 3, 16, 14, 0, tzinfo=UTC)

    def move(self, **by):
        self.now += timedelta(**by)


@pytest.fixture
def clock(monkeypatch):
    """The clock that daily resets and pruning go by."""
    clock = Clock()
    monkeypatch.setattr(schedule, "utc_now", lambda: clock.now)
    return clock


def test_a_daily_session_starts_at_one_and_is_not_resent_yesterdays_fills(venue, clock):
    venue.allow("DAILY", daily_reset="22:00")
    client = venue.logged_on("DAILY")
    client.order("O1", 25)
    client.order("BIG", 100)
    client.log_out()
    assert "too low" in venue.connect("DAILY").log_on()[58]
    fill_in_crowd(venue.floor, "BIG", 100)
    venue.next_day()
    clock.move(days=1)
    client = venue.logged_on("DAILY")
    assert pick(client.logon, 34, 141) == ("1", None)
    assert pick(client.receive(), 11, 39) == ("BIG", "2")  # It was never sent yesterday, so it is still owed.
    assert [message[11] for message in client.ask("2", {7: 1, 16: 0}) if message[35] == "8"] == ["BIG"]
    wait_until(lambda: len(venue.stored("sent")) == 1)
    client.log_out()
    assert int(venue.again(client).logon[34]) > 3


def test_a_client_that_is_connected_at_the_reset_is_logged_out(venue, clock):
    venue.allow("DAILY", daily_reset="22:00")
    client, steady = venue.logged_on("DAILY"), venue.logged_on()
    clock.move(hours=8)
    assert "daily session has ended" in client.until_closed()[0][58]
    assert venue.logged_on("DAILY").logon[34] == "1"
    assert steady.answers() == [] and not venue.gateway.status().last_fault


def test_a_client_whose_clock_is_ahead_starts_its_day_a_little_early(venue, clock):
    venue.allow("DAILY", daily_reset="22:00")
    venue.logged_on("DAILY").log_out()
    clock.move(hours=8, seconds=-30)
    client = venue.logged_on("DAILY")
    clock.move(minutes=5)
    assert client.logon[34] == "1" and client.answers() == client.answers() == []


def test_old_reports_and_finished_orders_are_pruned_and_an_open_order_is_kept(venue, clock, monkeypatch):
    monkeypatch.setattr(pruning, "PAGE_ROWS", 2)
    client = venue.logged_on()
    for number in range(3):
        client.order(f"O{number}", 1, {1: "ACCT7"})
    client.order("GTC", 5, LIMIT | {59: 1})
    client.log_out()
    venue.next_day("2026-03-25")
    clock.now = datetime.now(UTC) + timedelta(days=8)
    client = venue.again(client)
    wait_until(lambda: venue.stored("order") == ["2026-03-16/GTC"] and venue.stored("clordid") == ["GTC"])
    assert [message[35] for message in client.ask("2", {7: 1, 16: 0})].count("8") == 4
    client.log_out()
    monkeypatch.setattr(pruning, "RESEND_CHANCE_S", 0)
    client = venue.again(client)
    wait_until(lambda: not venue.stored("sent"))
    assert [message[35] for message in client.ask("2", {7: 1, 16: 0})] == ["4"]
    assert pick(client.status("O1"), 39, 14) == ("2", "1")  # From the record.
    assert pick(client.status("GTC"), 39, 151, 59) == ("0", "5", "1")


def test_a_pruned_orders_totals_are_worked_out_from_the_record(venue, client):
    venue.floor.list_class("size_pro_rata", "ISE")
    client.order("S1", 10, {55: "ISE", 54: 2, 40: 2, 44: "2.00", 59: 1})
    client.replace("S2", "S1", 12, "2.10", {55: "ISE", 54: 2, 59: 1})
    venue.next_day()
    venue.floor.orders(2, 4, "ISE")
    client.ask("F", {11: "C1", 41: "S2"})
    client.log_out()
    venue.next_day("2026-03-26")
    client = venue.again(client)
    wait_until(lambda: not venue.stored("order"))
    venue.floor.do("bust_fill", id=1, reason="Bad price", by="OFF1")
    assert pick(client.receive(), 11, 19, 38, 44, 14, 151, 39) == ("S2", "P1", "12", "2.10", "4", "0", "4")


def test_yesterdays_order_resent_with_no_time_is_known_by_its_clordid(venue, client):
    client.order("O1", 1)
    venue.next_day()
    assert pick(client.order("O1", 1, {97: "Y", 60: None})[0], 150, 39, 103) == ("8", "2", "8")
    assert client.order("O2", 1, {97: "Y", 60: None})[0][39] == "2"
    assert venue.filled() == 2
