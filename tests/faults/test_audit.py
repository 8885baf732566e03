"""The audit can fail. Each case is a lawful command, whose record is then forged into a breach of one principle."""

import copy

import msgspec
import pytest

from tests.support.audit.floors import AuditedFloor
from tests.support.audit.principles import Breach
from tests.support.floors import TODAY, SampleFloor, series

APPROVED = {"approved_by": ["OFF1"], "reason": "Seen"}
TICKET = {"do": "crowd_order", "id": "K", "class": "XYZ", "rule": "parity", "contracts": 5, "by": "S", **APPROVED}
TICKET |= {"responses": [{"member": "A", "contracts": 5}]}
BUYING = {"series": series(), "side": "buy", "contracts": 5}
BID = {"do": "order", "id": "BID", **BUYING, "limit": "1.10", "by": "BROKER"}
BETTER_ELSEWHERE = {"do": "quote", "series": series(), "market": "CBOE", "bid": "1.00", "ask": "1.10"}
OFFER = {"do": "book", "id": "OFFER", **BUYING, "side": "sell", "price": "1.15", "account": "market_maker"}
TRADE = {"do": "trade", "id": "T", "class": "XYZ", "member": "A", "contracts": 5, "by": "BROKER"}
WHY = {"class": "XYZ", "reason": "News", "by": "OFF1"}


def given_by(member):
    return lambda records: [each | {"by": member} if "by" in each else each for each in records]


def without(*names):
    return lambda records: [each for each in records if each.get("event") not in names]


def with_fields(name, **fields):
    return lambda records: [each | fields if each.get("event") == name else each for each in records]


UNAPPROVED = without("trade_through_approved")
CASES = {
    "a customer's limit is changed": (
        1,
        [BID, {"do": "replace_order", "id": "BID", "limit": "1.05", "by": "OBO"}],
        given_by("S"),
    ),
    "a quote is in a rival's name": (1, [OFFER | {"member": "A", "by": "A"}], given_by("B")),
    "another market's quote is erased": (
        1,
        [BETTER_ELSEWHERE, BETTER_ELSEWHERE | {"ask": None, "by": "OBO"}],
        given_by("S"),
    ),
    "nobody answers for a side": (1, [BID | {"limit": "1.20"}], with_fields("fill", order_by=None)),
    "a ticket takes a wheel order": (
        2,
        [BETTER_ELSEWHERE, BID, TICKET | {"order": "BID", "price": "1.10"}],
        UNAPPROVED,
    ),
    "a ticket is through another market": (3, [BETTER_ELSEWHERE, TICKET | BUYING | {"price": "1.15"}], UNAPPROVED),
    "the wheel fills outside our quote": (3, [BID | {"limit": "1.25"}], with_fields("fill", price="1.25")),
    "a ticket buys at a customer's bid": (4, [BID, TICKET | BUYING | {"price": "1.10"}], UNAPPROVED),
    "the wheel passes a better offer": (
        4,
        [OFFER | {"member": "A"}, BID | {"limit": "1.20"}],
        with_fields("fill", against=None, price="1.20"),
    ),
    "a member is their own witness": (5, [TRADE], given_by("A")),
    "a broker witnesses a huge trade": (5, [TRADE | {"contracts": 1000, "by": "OBO"}], given_by("BROKER")),
    "a supervisor is overruled": (6, [{"do": "disengage", **WHY}, {"do": "reengage", **WHY}], given_by("S")),
    "one official approves twice": (
        6,
        [{"do": "compel_sign_on", **WHY, "approved_by": ["OFF1", "OFF2"]}],
        with_fields("sign_on_compelled", approved_by=["OFF1", "OFF1"]),
    ),
}


def judge_forged(commands, forge):
    """The true record of the last command passes first, so that only the forgery can be at fault."""
    with AuditedFloor() as floor:
        floor.list_class("classic")
        floor.open(TODAY)
        *before, (name, fields) = ((each["do"], {k: v for k, v in each.items() if k != "do"}) for each in commands)
        for earlier, its_fields in before:
            floor.do(earlier, **its_fields)
        untouched, events = copy.deepcopy(floor.audit), msgspec.to_builtins(SampleFloor.do(floor, name, **fields))
        floor.judge(commands[-1], events)
        floor.audit = untouched
        command, *forged = forge([commands[-1], *events])
        floor.judge(command, forged)


@pytest.mark.parametrize("case", CASES)
def test_a_planted_breach_is_found_and_its_principle_named(case):
    number, commands, forge = CASES[case]
    with pytest.raises(Breach, match=f"Principle {number} is broken"):
        judge_forged(commands, forge)


def test_an_order_left_asleep_is_found():
    with pytest.raises(AssertionError, match="these could execute"):
        judge_forged(
            [BID, {"do": "quote", "series": series(), "bid": "1.00", "ask": "1.10"}], without("order_woke", "fill")
        )
