"""Every command, given by every role, on their own firm's objects, on rivals' and on feeds'.

The table is written from the rules and the manual, and not from the code's own. A new command needs one `may` line: who
may give it, its fields, and the commands that must come first.
"""

from typing import NamedTuple

import pytest

from terminal.floor.commands import COMMANDS
from terminal.floor.parsing import parse_fields
from tests.support.floors import TOMORROW, SampleFloor, series

ROSTER = {
    "S": ("OURS", "specialist"),  # Of XYZ.
    "A": ("OURS", "market_maker"),  # In XYZ.
    "SB": ("OURS", "floor_broker"),
    "S2": ("THEIRS", "specialist"),  # Of MOD.
    "B": ("THEIRS", "market_maker"),  # In XYZ.
    "RB": ("THEIRS", "floor_broker"),
    "C": ("FC", "market_maker"),  # In MOD.
    "BROKER": ("BROKERAGE", "floor_broker"),
    "OBO": ("EXCHANGE", "book_official"),
    "OFF1": ("F1", "floor_official"),
    "OFF2": ("F2", "floor_official"),
    "COM": ("F3", "committee_member"),
    "DESIGNEE": ("F4", "committee_member"),
    "CHAIR": ("F5", "committee_chair"),
}
OPERATOR = "operator"
GROUPS = {
    "ours": "S A SB",
    "theirs": "S2 B RB",
    "brokers": "SB RB BROKER",
    "committee": "COM DESIGNEE CHAIR",
    "supervisors": "OFF1 OFF2 COM DESIGNEE CHAIR",
    "officials": "OBO OFF1 OFF2 COM DESIGNEE CHAIR",
    "members": " ".join(ROSTER),
}


class Case(NamedTuple):
    allowed: set[str]
    command: dict
    before: tuple[dict, ...]


CASES = {}


def do(name, by=None, on=None, **fields):
    return {"do": name, "by": by, **({"class": on} if on else {}), **fields}


def may(who, command, *before, about=""):
    """`who` names members, groups and the operator. Everyone else must be refused, and told that it is not for them."""
    allowed = {member for word in who.split() for member in GROUPS.get(word, word).split()}
    name = f"{command['do']} {about}".strip()
    assert name not in CASES
    assert allowed <= {OPERATOR, *ROSTER}
    CASES[name] = Case(allowed, command, before)
    return command | {"by": None if OPERATOR in allowed else min(allowed, default=None)}


WHY, TWO = {"reason": "For cause"}, {"approved_by": ["OFF1", "OFF2"]}

# Setting up, and the day.
may("operator supervisors", do("set_floor", idle_lock_minutes=5))
may("operator supervisors", do("add_member", id="N", firm="FN", role="market_maker"))
may("operator supervisors", do("list_class", on="NEW", specialist="S", market_makers=[], method="classic", guarantee=9))
may("operator A supervisors", do("set_passphrase", member="A", passphrase="long enough"))
LOGON = may("operator supervisors", do("allow_fix", comp_id="FEED", password="long enough"))
may("operator supervisors", do("revoke_fix", comp_id="FEED"), LOGON)
CLOSE = may("operator officials", do("close_day"))
may("operator S S2 officials", do("open_day", date=TOMORROW), CLOSE)
may("supervisors", do("reopen_day", **WHY, **TWO), CLOSE)
may("operator officials", do("check_time"))
may("operator members", do("show_units", on="XYZ"))
may("", do("start_practice"), about="on a live floor")
may("", do("move_clock", to="2030-01-02T10:00"), about="on a live floor")
may("", do("make_key"), about="once the open has made it")
may("supervisors", do("replace_key", **WHY, **TWO))
ON = may("operator A supervisors", do("sign_on", on="XYZ", member="A"))
may("operator A supervisors", do("sign_on", on="XYZ", member="A"), CLOSE, about="before the open")
may("operator A supervisors", do("sign_off", on="XYZ", member="A"), ON)
may("operator S supervisors", do("sign_off", on="XYZ", member="S", **WHY), about="of the specialist")

# Trades.
TRADE = do("trade", on="XYZ", id="T", member="A", contracts=5)
may("operator A S brokers officials", TRADE)
may("operator B S brokers officials", TRADE | {"member": "B"}, about="of a rival")
for member, firm, witnesses in (("A", "ours", "RB BROKER"), ("B", "theirs", "S SB BROKER")):
    its, about = TRADE | {"member": member, "by": member}, f"of {member}"
    mended = do("correct_trade", on="XYZ", id="U", replaces="T", member=member, contracts=6, **WHY)
    may(f"operator {firm} officials", mended, its, about=about)
    may(f"operator {firm} officials", do("void_trade", id="T", **WHY), its, about=about)
    may(f"{witnesses} officials", do("confirm_trade", id="T"), its, about=about)
    may(f"{witnesses} officials", do("reject_trade", id="T", **WHY), its, about=about)
may("operator officials", mended, TRADE, about="to hand it to another firm")
may("theirs officials", do("confirm_trade", id="T"), TRADE | {"member": "B", "by": "SB"}, about="for an absent rival")
may("officials", do("confirm_trade", id="T"), TRADE | {"contracts": 1000, "by": "BROKER"}, about="of 1,000")

# Tickets.
BIDS = {"contracts": 5, "rule": "parity", "responses": [{"member": "A", "contracts": 5}]}
TICKET = may("S A B brokers officials", do("crowd_order", on="XYZ", id="K", **BIDS))
may("operator S A B brokers officials", do("take_snapshot", id="V", series=series()))
may("supervisors", do("void_ticket", id="K", **WHY), TICKET)
DISPUTE = may("members", do("dispute_ticket", id="K", **WHY), TICKET)
RULING = may("OBO", do("rule_on_dispute", id="K", **WHY), TICKET, DISPUTE)
may("OBO OFF1 OFF2", do("rule_on_dispute", id="K", **WHY, **TWO), TICKET, DISPUTE, RULING, DISPUTE, about="on review")

# Quotes.
QUOTE = do("quote", series=series(), bid="1.00", ask="1.20")
PRICES, EAST = do("feed_quotes", quotes=[[series(), "1.00", "1.20"]]), {"market": "EAST"}
FEEDS = {"a feed's": QUOTE | EAST | {"source": "FEED"}, "a feed's live": PRICES | EAST | {"source": "FEED"}}
may("operator S officials", do("list_series", on="XYZ", series=[series()]))
for command in (QUOTE, PRICES):
    may("operator S officials", command)
    may("operator S officials", command | EAST, about="of another market")
    may("operator S officials", command | EAST, command | EAST | {"by": "S"}, about="over the specialist's")
    may("operator officials", command | EAST, QUOTE | EAST | {"by": "OBO"}, about="over an official's")
    for whose, theirs in FEEDS.items():
        may("operator officials", command | EAST, theirs, about=f"over {whose}")
        may("operator", command | EAST | {"source": "FEED"}, theirs, about=f"over {whose}, in its name")
may("operator supervisors", do("withdraw_quotes", source="FEED"), FEEDS["a feed's"])

# Orders. One that only rests needs nobody, and one over the guarantee needs a person.
ORDER = may("operator S S2 brokers officials", do("order", id="O", series=series(), side="sell", contracts=5))
RESTING, LARGE, FED = ORDER | {"limit": "1.10"}, ORDER | {"contracts": 500}, {"source": "FEED"}
REPLACE, CANCEL = do("replace_order", id="O", contracts=4), do("cancel_order", id="O", **WHY)
for whose, sender, firm in (
    ("the specialist's", {"by": "S"}, "ours"),
    ("our broker's", {"by": "SB"}, "ours"),
    ("a rival's", {"by": "RB"}, "theirs"),
    ("a brokerage's", {"by": "BROKER"}, "BROKER"),
    ("a feed's", FED, ""),
    ("the operator's", {}, ""),
):
    may(f"operator {firm} officials", REPLACE, LARGE | sender, about=whose)
    may(f"operator {firm} officials", CANCEL, RESTING | sender, about=f"{whose}, resting")
    may(f"operator {firm} S officials", CANCEL, LARGE | sender, about=f"{whose}, for a person")
may("operator", REPLACE | FED, RESTING | FED, about="in the feed's name")
may("operator", CANCEL | FED, RESTING | FED, about="in the feed's name")
may("", CANCEL | {"source": "OTHER"}, RESTING | FED, about="by another feed")
may("", REPLACE | {"source": "OTHER"}, RESTING | FED, about="by another feed")
may("supervisors", do("bust_fill", id=1, **WHY), ORDER)
CHALLENGE = may("ours supervisors", do("challenge_fill", id=1, **WHY), ORDER)
may("ours theirs supervisors", CHALLENGE, ORDER | {"by": "RB"}, about="of a rival's order")
may("OFF1 OFF2", do("rule_on_challenge", id=1, ruling="stand", **WHY), ORDER, CHALLENGE)
CROWD = do("crowd_order", on="XYZ", id="K", order="O", price="1.00", **BIDS)
may("S brokers officials", CROWD, LARGE | FED, about="for a queued order")

# The book.
BOOK = do("book", id="Q", series=series(), side="buy", price="1.05", contracts=5, account="customer")
may("operator S brokers officials", BOOK, about="a customer's order")
may("operator BROKER officials", do("unbook", id="Q"), BOOK | {"by": "BROKER"}, about="a brokerage's")
may("operator officials", do("unbook", id="Q"), BOOK | FED, about="a feed's")
may("operator", do("unbook", id="Q", **FED), BOOK | FED, about="in the feed's name")
may("", BOOK | {"member": "A"}, about="a member as a customer")
may("", BOOK | {"account": "market_maker", "member": "C"}, about="a member of another class")
for member, firm in (("A", "ours"), ("B", "theirs")):
    its = may(f"operator {firm} officials", BOOK | {"account": "market_maker", "member": member}, about=member)
    may(f"operator {firm} officials", do("unbook", id="Q"), its | {"by": member}, about=member)
STOP = may("S supervisors", do("disengage", on="XYZ", **WHY))
may(
    "operator S officials",
    do("execute_order", id="O"),
    STOP,
    do("change_class", "CHAIR", "XYZ", book_match=False),
    BOOK,
    LARGE,
)
may("S supervisors", do("reengage", on="XYZ", **WHY), STOP | {"by": "S"})
may("supervisors", do("reengage", on="XYZ", **WHY), STOP | {"by": "OFF1"}, about="after a supervisor")
HALT = may("officials", do("halt", on="XYZ", **WHY))
may("officials", do("resume", on="XYZ", **WHY), HALT)

# Members and classes.
may("supervisors", do("change_member", member="C", firm="NEW"))
may("OFF2 committee", do("change_member", member="OFF1", role="committee_member"), about="of a supervisor's role")
may("OFF2 committee", do("change_member", member="C", firm="F1"), about="into a supervisor's firm")
may("supervisors", do("remove_member", member="A", **WHY))
may("CHAIR", do("name_designee", member="COM"))
may("committee", do("change_class", on="XYZ", wedge=5))
may("supervisors", do("assign_member", on="XYZ", member="C"))
may("supervisors", do("unassign_member", on="XYZ", member="A"))
may("committee", do("change_specialist", on="XYZ", member="S2"))
COMPEL = may("supervisors", do("compel_sign_on", on="XYZ", **WHY, **TWO))
may("supervisors", do("release_sign_on", on="XYZ", **TWO), COMPEL)

# Enhanced participation, and the Model.
DESIGNATE = may("S", do("designate_enhanced", on="XYZ"))
may("S", do("withdraw_enhanced", on="XYZ"), DESIGNATE)
may("A supervisors", do("consent", on="XYZ", member="A", agree=True))
APPROVE = may("CHAIR DESIGNEE", do("approve_enhanced", on="XYZ"), DESIGNATE)
may("CHAIR DESIGNEE", do("suspend_enhanced", on="XYZ", **WHY), DESIGNATE, APPROVE)
ELECT = may("S", do("elect_model", on="XYZ"))
may("committee", do("approve_model", on="XYZ"), ELECT)
may("committee", do("deny_model", on="XYZ", **WHY), ELECT)
OPT_OUT = may("S2", do("request_opt_out", on="MOD", **WHY))
may("committee", do("permit_opt_out", on="MOD"), OPT_OUT)
may("committee", do("deny_opt_out", on="MOD", **WHY), OPT_OUT)
may("S", do("withdraw_request", on="XYZ", decision="election", **WHY), ELECT)
PERMIT = do("permit_opt_out", by="COM", on="MOD")
may("committee", do("withdraw_decision", on="MOD", decision="permit", **WHY), OPT_OUT, PERMIT)
may("committee", do("recompute_units", on="MOD", **WHY))
may("committee", do("review_model", on="MOD", **WHY))

# Other markets' quotes, and surveillance.
GROUNDS = {"id": "X", "grounds": "notice", "approved_by": ["CHAIR"]}
EXCLUDE = may("S supervisors", do("exclude_quotes", market="EAST", requested_by="S", **GROUNDS, **WHY))
may("S S2 supervisors", do("restore_quotes", **GROUNDS), EXCLUDE)
may("supervisors", do("notify_market", id="X"), EXCLUDE)
may("supervisors", do("set_thresholds", thresholds={"pieces": 6}))
may("supervisors", do("review_finding", finding="split/class=XYZ/firm=OURS", **WHY))
may("OFF2 committee", do("review_finding", finding="seed/member=OFF1", **WHY), about="about a supervisor")


def test_every_command_has_a_case():
    assert {case.command["do"] for case in CASES.values()} == COMMANDS.keys()


@pytest.mark.parametrize("name", CASES)
def test_a_command_works_for_exactly_those_who_may_give_it(name):
    allowed, command, before = CASES[name]
    with SampleFloor(members={}) as floor:
        for id, (firm, role) in ROSTER.items():
            floor.do("add_member", id=id, firm=firm, role=role)
        floor.list_class("classic", market_makers=["A", "B"])
        floor.list_class("model", on="MOD", market_makers=["C"], specialist="S2")
        floor.do("name_designee", member="DESIGNEE", by="CHAIR")
        floor.open(signed_on=[], seed=None)
        floor.do("set_passphrase", member="CHAIR", passphrase="long enough")
        for earlier in before:
            floor.do(earlier["do"], **{field: value for field, value in earlier.items() if field != "do"})
        if command["do"] == "open_day":
            floor.reach(TOMORROW)
        refusals = {}
        for who in (OPERATOR, *ROSTER):
            given = parse_fields(command | {"by": None if who == OPERATOR else who})
            (outcome,) = floor.desk.submit_all([given], rehearsal=True)
            refusals[who] = outcome.refusal
    assert {who for who, refusal in refusals.items() if refusal is None} == allowed, refusals
    if allowed:
        assert all(
            each.reason == "not_permitted" or each.field in ("by", "source") for each in refusals.values() if each
        )


def test_by_must_name_a_present_member(floor):
    assert floor.refusal("make_key", by="Z").reason == "unknown_member"
    floor.do("remove_member", member="OFF2", reason="Retired", by="CHAIR")
    assert floor.refusal("make_key", by="OFF2").reason == "member_left"
