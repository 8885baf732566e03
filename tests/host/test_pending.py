"""What each member is told of pending trades, and of units that trades have left behind."""

import pytest

from terminal.desk.inbox import inbox
from terminal.floor.member import Member
from terminal.host.local_desk import LocalDesk
from terminal.views import queries as q
from tests.support.floors import HISTORY, MEMBERS, SampleFloor, series

TERMS = {"series": series(), "side": "sell", "price": "1.15"}


@pytest.fixture
def floor(tmp_path):
    with SampleFloor(tmp_path / "floor.db", MEMBERS | {"BROKER2": "floor_broker", "S2": "specialist"}) as floor:
        floor.do("add_member", id="OWN", firm="FA", role="floor_broker")
        floor.do("set_floor", archive=False)
        floor.list_class(cap_percent=None)
        floor.trades("S", [10])
        floor.do("trade", "XYZ", id="OLD", member="B", contracts=10, date=HISTORY, by="B")
        floor.open()
        floor.do("trade", "XYZ", id="T1", member="A", contracts=5, by="A", **TERMS)
        floor.do("trade", "XYZ", id="T2", member="A", contracts=5, by="A", broker="BROKER", **TERMS)
        yield floor


def ask(floor, user, query):
    session = LocalDesk(floor.engine, at_host=False, open_to_all=True)
    session.log_in(user, None)
    return session.ask(query)


def seen(floor, user):
    return [(each.id, each.may_witness, bool(each.price)) for each in ask(floor, user, q.ListPending()).rows]


def test_a_witness_sees_the_terms_only_of_a_trade_that_names_them(floor):
    assert seen(floor, "BROKER") == [("T2", True, True), ("OLD", True, False), ("T1", True, False)]
    assert seen(floor, "BROKER2") == [("OLD", True, False), ("T1", True, False), ("T2", True, False)]
    assert {(each.series, each.side) for each in ask(floor, "BROKER2", q.ListPending()).rows} == {(None, None)}


def test_nobody_else_sees_another_firms(floor):
    assert seen(floor, "A") == [("T1", False, True), ("T2", False, True)]
    assert seen(floor, "OWN") == [("OLD", True, False), ("T1", False, True), ("T2", False, True)]
    assert seen(floor, "C") == seen(floor, "S2") == []
    assert seen(floor, "S") == seen(floor, "OBO") == [("OLD", True, False), ("T1", True, True), ("T2", True, True)]


def test_a_settled_trade_is_no_longer_shown_to_a_witness(floor):
    floor.do("confirm_trade", id="T1", by="BROKER")
    floor.do("reject_trade", id="T2", reason="Not seen", by="BROKER")
    assert seen(floor, "BROKER") == [("OLD", True, False)]
    assert ask(floor, "BROKER", q.ListTrades()) == []
    marks = [(each.confirmed_by, each.rejected_by) for each in ask(floor, "A", q.ListTrades())]
    assert marks == [(None, "BROKER"), ("BROKER", None)]


def test_a_long_list_gives_its_first_page_and_its_length(floor):
    page = ask(floor, "BROKER", q.ListPending(1))
    assert ([each.id for each in page.rows], page.total) == (["T2"], 3)


def test_the_counts(floor):
    counts = {user: ask(floor, user, q.GetTradeMatters()) for user in ("BROKER", "OWN", "A", "C")}
    assert counts == {
        "BROKER": q.TradeMatters(3, 1, 0),
        "OWN": q.TradeMatters(1, 0, 2),
        "A": q.TradeMatters(0, 0, 2),
        "C": q.TradeMatters(),
    }


def test_the_units_with_pending_trades_are_those_that_confirming_gives(floor):
    (line,) = ask(floor, "A", q.ListPendingUnits())
    for member in "ABC":
        assert member in floor.state.classes["XYZ"].today.signed_on

    def projected():
        return next(
            each.units for each in floor.do("show_units", "XYZ", period="next")[0].holders if each.holder == "FA"
        )

    without = projected()
    for id in ("T1", "T2"):
        floor.do("confirm_trade", id=id, by="BROKER")
    assert line == ("XYZ", "FA", 2, 10, without, projected())
    assert line.with_them > 40 > line.without
    assert ask(floor, "A", q.ListPendingUnits()) == ask(floor, "C", q.ListPendingUnits()) == []


def test_recomputing_is_offered_until_it_is_done(floor):
    def offered(user="COM"):
        matters = inbox(ask(floor, user, q.GetBoard()), ask(floor, user, q.GetTradeMatters()))
        return [each.detail for each in matters if each.answers and each.answers[0].command == "recompute_units"]

    floor.do("confirm_trade", id="T1", by="BROKER")  # Today's, so it is in no review yet.
    assert offered() == []
    floor.do("confirm_trade", id="OLD", by="BROKER")
    floor.do("void_trade", id="N1", reason="Never made", by="OBO")
    assert offered() == ["In their review period: 1 trade voided and 1 trade confirmed since they were fixed."]
    assert offered("A") == []
    floor.do("recompute_units", "XYZ", reason="Trades changed", by="COM")
    assert offered() == []


def matters(floor, user):
    return inbox(ask(floor, user, q.GetBoard()), ask(floor, user, q.GetTradeMatters()))


def test_a_rejected_shares_fill_is_in_supervisors_inbox_until_it_is_busted(floor):
    shares = [{"member": member, "contracts": 5} for member in "BA"]
    floor.do("crowd_order", "XYZ", id="K", contracts=10, rule="parity", responses=shares, by="A", **TERMS)
    floor.do("reject_trade", id="2026-03-16/K/2", reason="Not seen", by="BROKER")

    def busts(user):
        return [a.given["id"] for each in matters(floor, user) for a in each.answers if a.command == "bust_fill"]

    def notices(user):
        return [line for line in ask(floor, user, q.SearchDecisions(words="fills stand")) if line.number < 0]

    assert (busts("OFF1"), busts("OBO"), busts("B")) == ([2], [], [])
    assert notices("OFF1") and not notices("B")
    floor.do("bust_fill", id=2, reason="Never made", by="OFF1")
    assert busts("OFF1") == []


def test_tied_approvers_are_in_supervisors_inbox_until_the_next_open(floor):
    def is_told(user):
        return "NEW cannot approve together with OFF1" in [each.title for each in matters(floor, user)]

    floor.do("close_day")
    floor.do("add_member", id="NEW", firm="Exchange", role="floor_official", by="OFF1")
    assert is_told("OFF2") and not is_told("A")
    floor.open("2026-03-17")
    assert not is_told("OFF2")


def test_supervisors_are_told_of_two_spellings(floor):
    def titles(user):
        board = ask(floor, user, q.GetBoard())
        board.members["X"] = Member(id="X", firm="fa", role="market_maker")
        return [each.title for each in inbox(board, q.TradeMatters())]

    assert titles("OFF1") == ["The firm FA is spelled two ways"]
    assert titles("A") == []
