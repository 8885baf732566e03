"""Runs the examples of docs/rules.md and of more_examples.md, in the notation that they explain."""

import json
import re
from contextlib import suppress

import pytest

from terminal.floor import events as e
from terminal.floor.commands import COMMANDS
from terminal.floor.refusal import Refusal
from terminal.rules.methods import METHODS
from tests.support.floors import HISTORY, MEMBERS, TODAY, SampleFloor, only, series, totals
from tests.support.program import ROOT
from tests.support.wheels import longest_run, takers

RULES = (ROOT / "docs/rules.md").read_text("utf-8")
PAGES = RULES + (ROOT / "tests/rules/more_examples.md").read_text("utf-8")
EXAMPLES = [
    pytest.param(example, id=section.partition("\n")[0])
    for section in re.split(r"^#+ ", PAGES, flags=re.MULTILINE)
    for example in re.findall(r"```example\n(.*?)```", section, re.DOTALL)
]
MAKERS = ["A", "A2", "B", "C", "D", "E", "F"]
UNLESS_SAID = {
    "list_class": {"specialist": "S", "market_makers": MAKERS, "guarantee": 50},
    "open_day": {"date": TODAY, "seed": 7},
    "trade": {"date": HISTORY},
    "quote": {"series": series()},
    "order": {"series": series(), "side": "buy"},
    "book": {"series": series(), "side": "sell", "price": "1.20"},
}


def listing(pairs):
    return ", ".join(f"{name} {number}" for name, number in pairs)


RESULTS = {
    "fills": lambda events: listing((fill.member or "customer", fill.contracts) for fill in only(events, e.Fill)),
    "totals": lambda events: listing(sorted(totals(events).items())),
    "longest": lambda events: f"run {longest_run(takers(only(events, e.Fill)))}",
    "prices": lambda events: ", ".join(str(fill.price) for fill in only(events, e.Fill)),
    "method": lambda events: ", ".join(fill.method for fill in only(events, e.Fill)),
    "manual": lambda events: listing((order.reason, order.contracts) for order in only(events, e.Manual)),
    "shares": lambda events: listing((share.to, share.contracts) for share in only(events, e.Share)),
    "units": lambda events: listing((row.holder, row.units) for row in events[-1].holders),
    "turning": lambda events: listing((r.holder, r.turning_units) for r in events[-1].holders if r.turning_units),
    "amended": lambda events: listing(
        (each.kind, each.holder) for laid in only(events, e.WheelLaid) for each in laid.layout.amendments
    ),
    "woke": lambda events: ", ".join(order.order for order in only(events, e.OrderWoke)),
    "against": lambda events: listing((fill.against, fill.contracts) for fill in only(events, e.Fill) if fill.against),
    "cancelled": lambda events: listing((order.order, order.contracts) for order in only(events, e.OrderCancelled)),
    "trades": lambda events: listing((trade.member, trade.contracts) for trade in only(events, e.TradeRecorded)),
    "pending": lambda events: listing((t.member, t.contracts) for t in only(events, e.TradeRecorded) if t.pending),
    "voided": lambda events: listing((trade.member, trade.contracts) for trade in only(events, e.TradeVoided)),
    "adjusted": lambda events: ", ".join(f"{f.former_price} to {f.price}" for f in only(events, e.FillAdjusted)),
    "signed_off": lambda events: ", ".join(each.member for each in only(events, e.SignedOff)),
    "refused": lambda events: ", ".join(refusal.reason for refusal in only(events, Refusal)),
}


def fields_of(text):
    fields = dict(pair.split("=") for pair in text.split())
    if strike := fields.pop("strike", None):
        fields["series"] = f"XYZ271217C{int(strike) * 1000:08}"
    for name, value in fields.items():
        if name in ("approved_by", "hours", "roots") or (name == "requested_by" and "," in value):
            fields[name] = value.split(",")
        elif name == "at":
            fields[name] = f"{TODAY}T{value}"
        elif name == "direct":
            fields[name] = {"customer": value.partition(":")[0], "contracts": int(value.partition(":")[2])}
        else:
            with suppress(ValueError):
                fields[name] = json.loads(value, parse_float=str)
    return fields


def enter(floor, line):
    """The events of one line with its indented responses, or its refusal."""
    first, *indented = line.split("\n")
    parts = list(map(fields_of, indented))
    legs = {"legs": legs} if (legs := [part for part in parts if "series" in part]) else {}
    times, name, rest = re.fullmatch(r"(?:(\d+) × )?(\w+) ?(.*)", first).groups()
    each = [fields_of(rest)] if "=" in rest or not rest else [{"member": member} for member in rest.split()]
    events = []
    for fields in each * int(times or 1):
        usual = {
            "class": "XYZ",
            "id": floor.new_id(),
            "responses": [part for part in parts if "series" not in part],
            **legs,
        }
        usual = {field: value for field, value in usual.items() if field in COMMANDS[name].__struct_encode_fields__}
        if name == "open_day":
            floor.reach(fields.get("date", TODAY))
        try:
            events += floor.do(name, **usual | UNLESS_SAID.get(name, {}) | fields)
        except Refusal as refusal:
            events.append(refusal)
    if only(events, e.DayOpened):
        floor.do("quote", series=series(), bid="1.00", ask="1.20")
    return events


@pytest.mark.parametrize("example", EXAMPLES)
def test_the_example_gives_what_the_page_says(example):
    lines = re.split(r"\n(?! )", example.strip())
    assert lines[-1].startswith("→")
    with SampleFloor(members=MEMBERS | dict.fromkeys("DEF", "market_maker")) as floor:
        floor.do("add_member", id="A2", firm="FA", role="market_maker")
        events = []
        for previous, line in zip(["", *lines], lines, strict=False):
            if line.startswith("→"):
                _, result, wanted = line.split(" ", 2)
                assert RESULTS[result](events) == wanted
                assert result == "refused" or not only(events, Refusal)
            else:
                events = ([] if previous.startswith("→") else events) + enter(floor, line)


@pytest.mark.parametrize(
    "rule", [*(f"method={name}" for name in METHODS), "rule=sequence", "rule=collective", "rule=parity"]
)
def test_every_rule_has_an_example_in_the_manual(rule):
    assert rule in RULES.split()
