import pytest

from terminal.floor import events as e
from terminal.floor.shared_state import FixClient
from tests.support.floors import HISTORY, TODAY, TOMORROW, only, series, totals
from tests.support.refusals import refused

LISTING = {"specialist": "S", "market_makers": ["A"], "method": "classic", "guarantee": 50}


@pytest.mark.parametrize(("id", "reason"), [("A", "duplicate_id"), ("broker", "duplicate_id"), ("book", "bad_field")])
def test_a_members_id_must_be_its_own(floor, id, reason):
    assert refused(floor, "add_member", id=id, firm="F", role="market_maker") == reason


@pytest.mark.parametrize(
    ("fields", "reason"),
    [
        ({"specialist": "A", "market_makers": []}, "wrong_role"),
        ({"market_makers": ["BROKER"]}, "wrong_role"),
        ({"market_makers": ["Z"]}, "unknown_member"),
        ({"market_makers": ["A", "A"]}, "duplicate_member"),
        ({"market_makers": ["S"]}, "duplicate_member"),
        ({"method": "lottery"}, "bad_field"),
        ({"guarantee": 10_001}, "bad_field"),
        ({"portion": 5}, "bad_field"),
        ({"portion": 11}, "bad_field"),
        ({"method": "model", "review_days": 15}, "bad_field"),
        ({"method": "spoke", "review_days": 11}, "bad_field"),
        ({"method": "model", "multiply_listed": False}, "not_multiply_listed"),
        ({"cap_percent": 0}, "bad_field"),
        ({"cap_percent": "NaN"}, "bad_field"),
        ({"lmm_percent": 51}, "bad_field"),
        ({"step_up": "-0.05"}, "bad_price"),
    ],
)
def test_a_bad_listing_is_refused(floor, fields, reason):
    assert refused(floor, "list_class", "XYZ", **LISTING | fields) == reason


def test_a_class_is_listed_once(floor):
    floor.list_class()
    assert refused(floor, "list_class", "XYZ", **LISTING) == "duplicate_id"


def test_a_guarantee_changes_at_once_and_a_method_at_the_next_open(floor):
    floor.list_class("classic")
    floor.open()
    assert floor.do("change_class", "XYZ", method="rotation", by="COM")[0].takes_effect == "next_open"
    assert floor.do("change_class", "XYZ", guarantee=60, by="COM")[0].takes_effect == "now"
    assert [fill.method for fill in only(floor.order(60), e.Fill)] == ["classic"] * 6
    floor.do("close_day")
    assert [notice.code for notice in only(floor.open(TOMORROW), e.Notice)] == ["method_started"]
    assert [fill.method for fill in only(floor.order(60), e.Fill)] == ["rotation"]


def test_the_model_is_no_mere_setting(floor):
    floor.list_class("classic")
    floor.list_class("model", on="ABC")
    assert refused(floor, "change_class", "XYZ", method="model", by="COM") == "needs_election"
    assert refused(floor, "change_class", "ABC", method="classic", by="COM") == "needs_election"
    assert refused(floor, "change_class", "ABC", wedge=10, by="COM") == "no_change"


def test_assigning_and_unassigning(floor):
    floor.list_class("classic", market_makers=["A"])
    floor.open()
    assert refused(floor, "assign_member", "XYZ", member="A", by="COM") == "no_change"
    assert refused(floor, "unassign_member", "XYZ", member="S", by="COM") == "still_assigned"
    floor.do("assign_member", "XYZ", member="B", by="COM")
    floor.do("sign_on", "XYZ", member="B")
    floor.do("unassign_member", "XYZ", member="A", by="COM")
    assert totals(floor.order(40)) == {"S": 20, "B": 20}


def test_a_class_holds_500_market_makers(floor):
    makers = [f"M{i}" for i in range(500)]
    for id in makers:
        floor.do("add_member", id=id, firm=id, role="market_maker")
    floor.list_class(market_makers=makers)
    assert refused(floor, "assign_member", "XYZ", member="A", by="COM") == "class_full"


def test_a_new_specialist_takes_the_seat_but_not_what_was_agreed(floor):
    floor.do("add_member", id="S2", firm="FS2", role="specialist")
    floor.list_class("classic", market_makers=["A", "S2"])
    floor.open()
    floor.do("designate_enhanced", "XYZ", by="S")
    floor.do("elect_model", "XYZ", by="S")
    floor.do("sign_off", "XYZ", member="S", reason="Leaving")
    assert refused(floor, "change_specialist", "XYZ", member="S", by="COM") == "no_change"
    floor.do("change_specialist", "XYZ", member="S2", by="COM")
    assert totals(floor.order(40)) == {"S2": 20, "A": 20}
    assert refused(floor, "approve_enhanced", "XYZ", by="CHAIR") == "not_designated"
    assert refused(floor, "approve_model", "XYZ", by="CHAIR") == "not_elected"


def test_a_late_trade_goes_to_the_firm_of_its_day(floor):
    floor.list_class()
    floor.open()
    assert refused(floor, "change_member", member="A", firm="NEW", by="COM") == "signed_on"
    floor.do("sign_off", "XYZ", member="A")
    floor.do("change_member", member="A", firm="NEW", by="COM")
    trades = [floor.do("trade", "XYZ", id=day, member="A", contracts=1, date=day)[0] for day in (HISTORY, TODAY)]
    assert [trade.firm for trade in trades] == ["FA", "NEW"]


def test_a_role_cannot_change_under_an_assignment(floor):
    floor.list_class()
    assert refused(floor, "change_member", member="S", role="market_maker", by="COM") == "still_assigned"
    assert refused(floor, "change_member", member="A", role="floor_broker", by="COM") == "still_assigned"
    assert refused(floor, "change_member", member="A", firm="FA", by="COM") == "no_change"


def test_one_who_leaves_is_off_the_wheel_and_out_of_the_book(floor):
    floor.list_class("classic", market_makers=["A"])
    floor.open()
    floor.do(
        "book", id="Q", series=series(), side="sell", price="1.20", contracts=5, account="market_maker", member="A"
    )
    assert refused(floor, "remove_member", member="S", reason="Retired", by="COM") == "still_assigned"
    floor.do("remove_member", member="A", reason="Retired", by="COM")
    assert totals(floor.order(20)) == {"S": 20}
    assert refused(floor, "assign_member", "XYZ", member="A", by="COM") == "member_left"


@pytest.mark.parametrize(
    ("command", "fields"), [("remove_member", {"reason": "Retired"}), ("change_member", {"role": "floor_official"})]
)
def test_the_designee_is_always_a_committee_member(floor, command, fields):
    assert refused(floor, "name_designee", member="OFF1", by="CHAIR") == "wrong_role"
    floor.do("name_designee", member="COM", by="CHAIR")
    assert floor.state.designee == "COM"
    floor.do(command, member="COM", by="CHAIR", **fields)
    assert floor.state.designee is None


def test_some_supervisor_can_always_log_in(floor):
    assert refused(floor, "set_passphrase", member="A", passphrase="long enough") == "needs_supervisor"
    floor.do("set_passphrase", member="OFF1", passphrase="long enough")
    assert refused(floor, "remove_member", member="OFF1", reason="Retired", by="COM") == "last_supervisor"
    assert refused(floor, "change_member", member="OFF1", role="floor_broker", by="COM") == "last_supervisor"


def test_fix_logons_are_allowed_and_revoked(floor):
    assert refused(floor, "allow_fix", comp_id="BÖRSE", password="a long secret") == "bad_field"
    assert refused(floor, "allow_fix", comp_id="COPY", password="a long secret", drop_copy_for="FZ") == "unknown_firm"
    assert "secret" not in repr(floor.do("allow_fix", comp_id="COPY", password="a long secret", drop_copy_for="FA"))
    assert floor.state.fix_clients == {"COPY": FixClient(drop_copy_for="FA")}
    floor.do("revoke_fix", comp_id="COPY")
    assert refused(floor, "revoke_fix", comp_id="COPY") == "unknown_comp_id"


def test_a_firm_keeps_its_first_spelling(floor):
    floor.do("add_member", id="N1", firm="Beta Trading", role="market_maker")
    assert floor.do("add_member", id="N2", firm="BETA  trading", role="market_maker")[0].firm == "Beta Trading"
    assert floor.do("change_member", member="A", firm="betatrading", by="CHAIR")[0].firm == "Beta Trading"
    assert refused(floor, "change_member", member="A", firm="BETA TRADING", by="CHAIR") == "no_change"


def test_a_class_on_an_index_cannot_be_on_the_model(floor):
    seats = {"specialist": "S", "market_makers": [], "guarantee": 10, "index": True}
    assert refused(floor, "list_class", "SPX", method="model", **seats) == "on_an_index"
    floor.do("list_class", "SPX", method="classic", **seats)
    assert refused(floor, "elect_model", "SPX", by="S") == "on_an_index"
    assert floor.do("review_model", "SPX", reason="Half-yearly", by="COM")[0].method == "classic"


def test_a_root_or_a_dotted_symbol_stands_for_one_class(floor):
    floor.list_class(on="BRK.B", roots=["BRK.B1"])
    floor.open()
    assert floor.order(5, series="BRK.B 271217C00050000")[0].series == "BRKB271217C00050000"
    assert floor.do("trade", "BRKB1", id="T", member="A", contracts=5, series=series("BRKB1"))[0].option_class == "BRKB"
    seats = {"specialist": "S", "market_makers": [], "guarantee": 10, "method": "classic"}
    assert refused(floor, "list_class", "BRKB1", **seats) == "duplicate_id"
    assert refused(floor, "list_class", "NEW", **seats, roots=["BRKB1"]) == "duplicate_id"
    floor.order(5, series=series("BRKB1"), limit="1.00")
    assert refused(floor, "change_class", "BRKB", roots=[], by="CHAIR") == "bad_field"


def test_a_withdrawn_designation_counts_until_the_next_open(floor):
    for symbol in ("XYZ", "ABC"):
        floor.list_class("classic", on=symbol)
    floor.open()
    for step in ("designate_enhanced", "withdraw_enhanced") * 2:
        floor.do(step, "XYZ", by="S")
    assert refused(floor, "designate_enhanced", "ABC", by="S") == "over_half_limit"
    floor.do("close_day")
    floor.open("2026-03-17")
    assert floor.do("designate_enhanced", "ABC", by="S")
