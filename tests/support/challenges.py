"""A floor with a mistyped quote, and short ways to challenge its fills and rule on them."""

from terminal.floor import events as e
from tests.support.floors import only, series

REVIEWED = {"by": "OFF2", "approved_by": ["OFF2", "OFF3"]}


def mistyped(floor):
    """We quote 0.40 to 0.50. An order for 20 is shared between S and then B."""
    floor.do("add_member", id="OFF3", firm="FOFF3", role="floor_official")
    floor.list_class("classic")
    floor.open(signed_on=["B"])
    floor.do("quote", series=series(), bid="0.40", ask="0.50")
    return floor


def challenge(floor, id, by="B", **fields):
    return floor.do("challenge_fill", id=id, reason="It was worth more", by=by, **fields)


def rule(floor, id, ruling="adjust", **fields):
    return floor.do("rule_on_challenge", **{"by": "OFF1", **fields}, id=id, ruling=ruling, reason="A mistyped quote")


def ticket(floor, members="AB", **terms):
    """A broker's ticket K, of which each member takes five."""
    responses = [{"member": member, "contracts": 5} for member in members]
    given = {"id": "K", "contracts": 5 * len(members), "rule": "parity", "responses": responses, "by": "BROKER"}
    return floor.do("crowd_order", "XYZ", **given, **terms)


def sold_through(floor):
    """S sells at our 0.50 whatever other markets bid, which takes an approved ticket."""
    approval = {"approved_by": ["OFF2"], "reason": "They are slow"}
    return only(ticket(floor, "S", series=series(), side="buy", price="0.50", **approval), e.Fill)
