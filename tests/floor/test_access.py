"""Every command under every role. The table is written from the rules, not from the code's own."""

import pytest

from terminal.floor.commands import COMMANDS
from terminal.floor.parsing import parse_fields
from tests.support.floors import MEMBERS, TOMORROW, SampleFloor, series
from tests.support.refusals import refused

# S is XYZ's specialist and S2 another class's. A is the member concerned, B is also in the class, and C is not.
ROSTER = MEMBERS | {"S2": "specialist", "DESIGNEE": "committee_member"}
OPERATOR = "-"
COMMITTEE = "COM DESIGNEE CHAIR"
SUPERVISORS = f"OFF1 OFF2 {COMMITTEE}"
BOOTH = f"S OBO {SUPERVISORS}"
EVERYONE = " ".join(ROSTER)

XYZ, MOD, WHY = {"class": "XYZ"}, {"class": "MOD"}, {"reason": "For cause"}
SIZE = {"series": series(), "side": "sell", "contracts": 5}
OFFICIALS = {"approved_by": ["OFF1", "OFF2"]}
CHAIR = {"id": "X", "grounds": "notice", "approved_by": ["CHAIR"]}
LISTING = {"specialist": "S", "market_makers": [], "method": "classic", "guarantee": 10}
RESPONSES = [{"member": "A", "contracts": 5}]

# Who may enter it, its fields, and the commands that must come before it.
TABLE = {
    "set_floor": (f"- {SUPERVISORS}", {"safeguards": True}),
    "add_member": (f"- {SUPERVISORS}", {"id": "N", "firm": "FN", "role": "market_maker"}),
    "list_class": (f"- {SUPERVISORS}", {"class": "NEW", **LISTING}),
    "set_passphrase": (f"- A {SUPERVISORS}", {"member": "A", "passphrase": "long enough"}),
    "allow_fix": (f"- {SUPERVISORS}", {"comp_id": "FEED", "password": "secret"}),
    "revoke_fix": (f"- {SUPERVISORS}", {"comp_id": "FEED"}, "allow_fix"),
    "open_day": (f"- S2 {BOOTH}", {"date": TOMORROW}, "close_day"),
    "close_day": (f"- OBO {SUPERVISORS}", {}),
    "sign_on": (f"- A {SUPERVISORS}", {**XYZ, "member": "A"}),
    "sign_off": (f"- A {SUPERVISORS}", {**XYZ, "member": "A"}, "sign_on"),
    "show_units": (f"- {EVERYONE}", XYZ),
    "trade": (f"- A BROKER {BOOTH}", {**XYZ, "id": "T", "member": "A", "contracts": 5}),
    "correct_trade": (
        f"- A OBO {SUPERVISORS}",
        {**XYZ, **WHY, "id": "U", "replaces": "T", "member": "A", "contracts": 6},
        "trade",
    ),
    "void_trade": (f"- A OBO {SUPERVISORS}", {**WHY, "id": "T"}, "trade"),
    "crowd_order": (
        f"A B BROKER {BOOTH}",
        {**XYZ, "id": "T", "contracts": 5, "rule": "parity", "responses": RESPONSES},
    ),
    "dispute_ticket": (EVERYONE, {**WHY, "id": "T"}, "crowd_order"),
    "rule_on_dispute": ("OBO", {**WHY, "id": "T"}, "crowd_order", "dispute_ticket"),
    "quote": (f"- {BOOTH}", {"series": series(), "bid": "1.00", "ask": "1.20"}),
    "order": (f"- S2 BROKER {BOOTH}", {**SIZE, "id": "O"}),
    "book": (
        f"- A OBO {SUPERVISORS}",
        {**SIZE, "id": "K", "side": "buy", "price": "1.00", "account": "market_maker", "member": "A"},
    ),
    "unbook": (f"- A OBO {SUPERVISORS}", {"id": "K"}, "book"),
    "feed_quotes": (f"- {BOOTH}", {"quotes": [[series(), "1.00", "1.20"]]}),
    "withdraw_quotes": (f"- {SUPERVISORS}", {"source": "FEED"}),
    "check_time": (f"- OBO {SUPERVISORS}", {}),
    "execute_order": (f"- {BOOTH}", {"id": "O"}, "book", "disengage", "order"),
    "cancel_order": (f"- {BOOTH}", {**WHY, "id": "O"}, "disengage", "order"),
    "replace_order": (f"- OBO {SUPERVISORS}", {"id": "O", "contracts": 4}, "disengage", "order"),
    "bust_fill": (SUPERVISORS, {**WHY, "id": 1}, "order"),
    "halt": (f"OBO {SUPERVISORS}", XYZ | WHY),
    "resume": (f"OBO {SUPERVISORS}", XYZ | WHY, "halt"),
    "make_key": ("", {}),  # The open has made it.
    "replace_key": (SUPERVISORS, WHY | OFFICIALS),
    "reopen_day": (SUPERVISORS, WHY | OFFICIALS, "close_day"),
    "take_snapshot": (f"- A B BROKER {BOOTH}", {"id": "V", "series": series()}),
    "void_ticket": (SUPERVISORS, {**WHY, "id": "T"}, "crowd_order"),
    "confirm_trade": (f"BROKER {BOOTH}", {"id": "T"}, "set_floor", "own trade"),
    "reject_trade": (f"BROKER {BOOTH}", {**WHY, "id": "T"}, "set_floor", "own trade"),
    "disengage": (f"S {SUPERVISORS}", XYZ | WHY),
    "reengage": (f"S {SUPERVISORS}", XYZ | WHY, "disengage"),
    "change_member": (SUPERVISORS, {"member": "A", "firm": "NEW"}),
    "remove_member": (SUPERVISORS, {**WHY, "member": "A"}),
    "name_designee": ("CHAIR", {"member": "COM"}),
    "change_class": (COMMITTEE, {**XYZ, "wedge": 5}),
    "assign_member": (SUPERVISORS, {**XYZ, "member": "C"}),
    "unassign_member": (SUPERVISORS, {**XYZ, "member": "A"}),
    "change_specialist": (COMMITTEE, {**XYZ, "member": "S2"}),
    "compel_sign_on": (SUPERVISORS, XYZ | WHY | OFFICIALS),
    "release_sign_on": (SUPERVISORS, XYZ | OFFICIALS, "compel_sign_on"),
    "designate_enhanced": ("S", XYZ),
    "withdraw_enhanced": ("S", XYZ, "designate_enhanced"),
    "consent": (f"A {SUPERVISORS}", {**XYZ, "member": "A", "agree": True}),
    "approve_enhanced": ("CHAIR DESIGNEE", XYZ, "designate_enhanced"),
    "suspend_enhanced": ("CHAIR DESIGNEE", XYZ | WHY, "designate_enhanced", "approve_enhanced"),
    "elect_model": ("S", XYZ),
    "approve_model": (COMMITTEE, XYZ, "elect_model"),
    "deny_model": (COMMITTEE, XYZ | WHY, "elect_model"),
    "request_opt_out": ("S2", MOD | WHY),
    "permit_opt_out": (COMMITTEE, MOD, "request_opt_out"),
    "deny_opt_out": (COMMITTEE, MOD | WHY, "request_opt_out"),
    "recompute_units": (COMMITTEE, MOD | WHY),
    "review_model": (COMMITTEE, MOD | WHY),
    "exclude_quotes": (f"S {SUPERVISORS}", {**CHAIR, **WHY, "market": "AMEX", "requested_by": "S"}),
    "restore_quotes": (f"S S2 {SUPERVISORS}", CHAIR, "exclude_quotes"),
    "notify_market": (SUPERVISORS, {"id": "X"}, "exclude_quotes"),
    "set_thresholds": (SUPERVISORS, {"thresholds": {"pieces": 6}}),
    "review_finding": (SUPERVISORS, {**WHY, "finding": "split/class=XYZ/firm=FA"}),
}


@pytest.fixture
def floor():
    with SampleFloor(members=ROSTER) as floor:
        floor.list_class("classic", market_makers=["A", "B"])
        floor.list_class("model", on="MOD", specialist="S2")
        floor.do("name_designee", member="DESIGNEE", by="CHAIR")
        floor.do("set_passphrase", member="CHAIR", passphrase="long enough")
        floor.open(signed_on=[])
        yield floor


def entered(name, who):
    return {**TABLE[name][1], "by": None if who == OPERATOR else who}


def test_the_table_has_every_command():
    assert TABLE.keys() == COMMANDS.keys()


@pytest.mark.parametrize("name", TABLE)
def test_a_command_works_for_exactly_those_who_may_enter_it(floor, name):
    allowed, _, *before = TABLE[name]
    for earlier in before:
        if earlier == "own trade":
            floor.do("trade", **entered("trade", "A"))
        else:
            floor.do(earlier, **entered(earlier, TABLE[earlier][0].split()[0]))
    refusals = {}
    if name == "open_day":
        floor.reach(TOMORROW)
    for who in (OPERATOR, *ROSTER):
        (outcome,) = floor.desk.submit_all([parse_fields({"do": name, **entered(name, who)})], rehearsal=True)
        refusals[who] = outcome.refusal
    assert {who for who, refusal in refusals.items() if refusal is None} == set(allowed.split())
    assert {refusal.field for refusal in refusals.values() if refusal} <= ({"by"} if allowed else {None})


def test_by_must_name_a_present_member(floor):
    assert refused(floor, "close_day", by="Z") == "unknown_member"
    floor.do("remove_member", member="OFF2", reason="Retired", by="CHAIR")
    assert refused(floor, "close_day", by="OFF2") == "member_left"


def test_a_market_maker_cannot_pose_as_a_customer_or_hand_a_trade_to_another(floor):
    floor.do("trade", **entered("trade", "A"))
    assert refused(floor, "book", **entered("book", "A") | {"account": "customer"}) == "bad_field"
    assert refused(floor, "correct_trade", **entered("correct_trade", "A") | {"member": "B"}) == "not_permitted"
    assert refused(floor, "correct_trade", **entered("correct_trade", "B") | {"member": "B"}) == "not_permitted"


def test_a_broker_changes_only_the_orders_that_they_entered(floor):
    floor.do("add_member", id="BROKER2", firm="F2", role="floor_broker")
    floor.order(5, id="O", limit="1.10", by="BROKER")
    assert refused(floor, "replace_order", id="O", contracts=4, by="BROKER2") == "not_permitted"
    assert refused(floor, "cancel_order", id="O", reason="Mine", by="BROKER2") == "not_permitted"
    floor.do("replace_order", id="O", contracts=4, by="BROKER")
    assert floor.do("cancel_order", id="O", reason="Withdrawn", by="BROKER")[0].contracts == 4
