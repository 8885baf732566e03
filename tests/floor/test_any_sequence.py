"""Commands in an order that nobody planned: each is applied or refused, and the floor stays sound."""

from random import Random

import msgspec
import pytest

from terminal.floor import events as e
from terminal.floor.calendar import next_trading_day
from terminal.floor.commands import COMMANDS
from terminal.floor.entry_notes import EDITION
from terminal.floor.floor import Floor
from terminal.floor.refusal import Refusal
from terminal.floor.state import State
from terminal.rules.methods import METHODS
from tests.support.floors import MEMBERS, SampleFloor, only, series, totals

ROSTER = MEMBERS | {"S2": "specialist"}
TRADERS = ["S", "S2", "A", "B", "C"]
PRICES = ["1.10", "1.15", "1.20"]
OFTEN = ["order"] * 12 + [
    "sign_on",
    "quote",
    "book",
    "crowd_order",
    "dispute_ticket",
    "rule_on_dispute",
    "open_day",
] * 3


def choices(floor, random):
    """Few enough values for each field that commands keep meeting what earlier ones made."""
    answers = [{"member": each, "contracts": random.randint(1, 40)} for each in random.sample(TRADERS, 2)]
    ids = [str(random.randrange(12))]
    return {
        **dict.fromkeys(["id", "replaces", "comp_id"], ids),
        **dict.fromkeys(["member", "specialist", "requested_by"], TRADERS),
        **dict.fromkeys(["reason", "passphrase", "password"], ("long enough",)),
        **dict.fromkeys(["price", "limit", "ask"], PRICES),
        **dict.fromkeys(["contracts", "guarantee", "wedge"], (1, 5, 12, 60)),
        **dict.fromkeys(["agree", "eligible", "facilitation"], (True, True, False)),
        "class": ["XYZ", "ABC", "NEW"],
        "series": [series("XYZ"), series("ABC")],
        "date": [str(floor.state.day), str(next_trading_day(floor.state.day))],
        "order": list(floor.state.manual_queue) or ids,
        "role": ["specialist", "market_maker"],
        "method": list(METHODS),
        "market_makers": [["A", "B"]],
        "side": ["buy", "sell"],
        "bid": ["1.00"],
        "market": ["AMEX"],
        "account": ["customer", "customer", "market_maker"],
        "rule": ["sequence", "collective", "parity"],
        "responses": [[*answers, {"customer": "public", "contracts": 3}]],
        "grounds": ["notice"],
        "approved_by": [["OFF1", "OFF2"], ["CHAIR"]],
    }


def random_command(floor, random):
    name = random.choice([*COMMANDS, *OFTEN])
    values = choices(floor, random) | {"firm": [False] if name == "quote" else ["FA", "FB"]}
    values["id"] = {"bust_fill": [random.randint(1, 30)], "order": [str(random.randrange(99))]}.get(name, values["id"])
    fields = [field for field in msgspec.structs.fields(COMMANDS[name]) if field.encode_name in values]
    given = [field.encode_name for field in fields if field.required or random.random() < 0.4]
    seed = {"seed": 1} if name == "open_day" else {}
    return name, seed | {field: random.choice(values[field]) for field in given}


@pytest.mark.parametrize("method", METHODS)
def test_whatever_the_commands_every_contract_ends_somewhere_and_the_events_tell_all(method):
    random, events = Random(method), []
    with SampleFloor(members={}) as floor:
        floor.desk.engine.follow(lambda outcomes: events.extend(event for each in outcomes for event in each.events))
        for member, role in ROSTER.items():
            floor.do("add_member", id=member, firm=f"F{member}", role=role)
        floor.list_class(method)
        floor.list_class("model", on="ABC", specialist="S2")
        floor.open()
        for _ in range(700):
            name, fields = random_command(floor, random)
            if name == "remove_member" and random.random() < 0.9:
                continue
            if name == "open_day" and not floor.state.is_open:
                floor.reach(fields["date"])  # Or the first close would end all trading.
            for by in ("CHAIR", "S", "S2", "OBO"):
                try:
                    floor.do(name, by=by, **fields)
                except Refusal as refusal:
                    if refusal.field == "by":
                        continue
                break
        state = floor.state
    follower = Floor(State(edition=EDITION), history=None)
    follower.follow(events)
    assert follower.state == state == msgspec.json.decode(msgspec.json.encode(state), type=State)
    fills = [fill for fill in only(events, e.Fill) if fill.basis != "ruling"]
    filled = [fill for fill in fills if not fill.origin] + [fill for fill in fills if fill.against_order]
    ended = [*filled, *only(events, e.OrderCancelled), *state.manual_queue.values()]
    grown = sum(each.contracts - each.former_contracts for each in only(events, e.OrderReplaced))
    assert filled
    assert sum(each.contracts for each in ended) == sum(totals(events, "order", e.OrderReceived).values()) + grown
