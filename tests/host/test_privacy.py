"""Every query, as every role, on a floor where one firm's business is marked."""

import re
from contextlib import suppress
from datetime import date
from itertools import product
from typing import get_args

import msgspec
import pytest

from terminal.desk import controls
from terminal.desk.desk import Control
from terminal.fix import controls as fix_controls
from terminal.floor import events as e
from terminal.floor.challenges.cases import open_challenges
from terminal.floor.fields import Role
from terminal.floor.parsing import parse_fields
from terminal.floor.refusal import Refusal
from terminal.host import controls as host_controls
from terminal.host.local_desk import LocalDesk
from terminal.journal.readers import Readers
from terminal.network.messages import decode_control
from terminal.tapes import controls as tape_controls
from terminal.views import answering as index  # noqa: F401
from terminal.views import queries as q
from terminal.views import wire
from terminal.views.reading import ANSWERERS
from tests.support.floors import MEMBERS, TODAY, TOMORROW, SampleFloor, only, series
from tests.support.queries import variations

CLASSES = {"XYZ": "model", "ISE": "size_pro_rata", "OLD": "classic"}
INSIDERS = ("A", "RIVAL", "S", "OBO", "OFF1", "COM", "CHAIR")
"""The marked firm's market maker and broker, the specialist of the classes where they trade, and the officials."""
OUTSIDERS = ("B", "BROKER", "S2", "GONE")
WORDS = (
    *("trade", "voided", "void-reason", "order", "bust-reason", "waiting", "cancelled", "cancel-reason", "quote"),
    *("booking", "resting", "taken", "ticket", "customer", "away-reason", "logon", "feed"),
    *("challenge-reason", "ruling-reason"),
)
MARKS = {*(f"MARK-{word}" for word in WORDS), "7919", "3.1417"}
_MARK = re.compile(r"MARK-[a-z]+(?:-reason)?|(?<![\w.])7,?919(?![\w.])|3\.1417")


def do_marked_business(floor, day):
    """All that firm FA does on one day. Meanwhile only A and the specialist are on the wheels."""
    floor.open(day, signed_on="A")
    tail, rival = f"-{day[-2:]}", {"by": "RIVAL"}
    floor.do("trade", "XYZ", id=f"MARK-trade{tail}", member="A", contracts=7919, price="3.1417", by="A")
    floor.do("trade", "XYZ", id=f"MARK-voided{tail}", member="A", contracts=3, by="A")
    floor.do("void_trade", id=f"MARK-voided{tail}", reason="MARK-void-reason", by="A")
    floor.trades("B", [11, 12], day)
    floor.trades("C", [13, 3000], day)  # Over the cap too, since the total over the cap is public.
    fills = only(floor.order(50, id="MARK-order", **rival) + floor.order(50, "OLD", id="MARK-order-2", **rival), e.Fill)
    floor.do(
        "bust_fill", id=next(fill.id for fill in fills if fill.member == "A"), reason="MARK-bust-reason", by="OFF1"
    )
    adjusted, waiting = [fill.id for fill in fills if fill.member == "A"][-2:]
    for id in (adjusted, waiting):
        floor.do("challenge_fill", id=id, reason="MARK-challenge-reason", by="A")
    ruling = {"ruling": "adjust", "theoretical": "3.1417", "reason": "MARK-ruling-reason", "by": "OFF1"}
    floor.do("rule_on_challenge", id=adjusted, **ruling)
    floor.order(7919, id="MARK-waiting", **rival)
    floor.order(5, id="MARK-resting", limit="0.55", **rival)
    floor.order(70, id="MARK-cancelled", **rival)
    floor.do("cancel_order", id="MARK-cancelled", reason="MARK-cancel-reason", by="S")
    offer = {"series": series("ISE"), "side": "sell", "price": "1.20", "contracts": 40}
    floor.do("book", id="MARK-quote", account="market_maker", member="A", by="A", **offer)
    floor.do("book", id="MARK-booking", account="customer", **offer | {"price": "1.25"}, **rival)
    floor.order(10, "ISE", id="MARK-taken", **rival)
    responses = [{"member": "A", "contracts": 20}, {"customer": "MARK-customer", "contracts": 5}]
    floor.do("crowd_order", "XYZ", id="MARK-ticket", contracts=20, rule="parity", responses=responses, **rival)
    floor.do("confirm_trade", id=f"{day}/MARK-ticket/1", by="OBO")  # Any witness is told a pending trade's id.
    floor.do("sign_off", "XYZ", member="A", reason="MARK-away-reason", by="A")
    floor.do("sign_on", "XYZ", member="A", by="A", limit_contracts=7919)


def do_other_business(floor):
    for symbol in ("XYZ", "OLD"):
        floor.do("sign_on", symbol, member="B")
        # FA's broker challenges B's fill, and B must not learn who did, or why.
        for fill in [each for each in only(floor.order(50, symbol, by="RIVAL"), e.Fill) if each.member == "B"][:1]:
            floor.do("challenge_fill", id=fill.id, reason="MARK-challenge-reason", by="RIVAL")
            floor.do("rule_on_challenge", id=fill.id, ruling="adjust", theoretical="2.00", reason="So", by="OFF1")
            floor.do("challenge_fill", id=fill.id, reason="MARK-challenge-reason", by="RIVAL")
        for _ in range(3):
            floor.order(50, symbol, by="BROKER")
    offer = {"series": series("ISE"), "side": "sell", "price": "1.20", "contracts": 40}
    floor.do("book", id="OWN", account="market_maker", member="B", by="B", **offer)
    floor.order(50, source="MARK-feed")
    floor.order(20, "ISE", id="OWN-ORDER", by="BROKER")
    # A's bid waits behind a better offer elsewhere, and then meets B's: one fill, with a member on each side.
    other = series("ISE").replace("C000", "P000")
    floor.do("quote", series=other, bid="1.00", ask="1.10", market="EAST")
    floor.do("book", id="OWN-2", account="market_maker", member="B", by="B", **offer | {"series": other})
    floor.do("book", id="LOCKS", account="market_maker", member="A", by="A", **offer | {"series": other, "side": "buy"})
    (fill,) = only(floor.do("quote", series=other, bid="1.00", ask="1.30", market="EAST"), e.Fill)
    assert {fill.firm, fill.order_firm} == {"FA", "FB"}
    floor.do("bust_fill", id=fill.id, reason="Both sides asked", by="OFF1")


class Watched(SampleFloor):
    """With a session and a subscription for each member, from before anything marked happened."""

    def __init__(self, path):
        super().__init__(path, MEMBERS | {"S2": "specialist", "GONE": "market_maker"})
        self.engine._readers = Readers(path)  # As a serving host has. Wine cannot open one for each of so many queries.
        self.do("set_floor", archive=False)
        self.do("add_member", id="RIVAL", firm="FA", role="floor_broker")
        for symbol, method in CLASSES.items():
            self.list_class(method, symbol)
            for member in "ABC":
                self.trades(member, [10, 10], on=symbol)
        self.list_class(on="TWO", specialist="S2")
        self.sessions = {user: LocalDesk(self.engine, at_host=False, open_to_all=True) for user in INSIDERS + OUTSIDERS}
        for user, session in self.sessions.items():
            session.log_in(user, None)
        self.sessions[None] = LocalDesk(self.engine, at_host=False)
        self.subscriptions = {user: session.subscribe() for user, session in self.sessions.items()}
        self.do("remove_member", member="GONE", reason="Retired", by="OFF1")
        self.do("allow_fix", comp_id="MARK-logon", password="a password", drop_copy_for="FA")
        do_marked_business(self, TODAY)
        do_other_business(self)
        self.do("close_day")
        do_marked_business(self, TOMORROW)
        self.do("recompute_units", "XYZ", reason="A check", by="CHAIR")
        do_other_business(self)


@pytest.fixture(scope="module")
def floor(tmp_path_factory):
    with Watched(tmp_path_factory.mktemp("privacy") / "floor.db") as watched:
        yield watched


def values_for(floor):
    days, head = [date.fromisoformat(day) for day in (TODAY, TOMORROW)], floor.engine.ledger.journal.last_entry
    fills = range(1, floor.state.fills + 1)
    ticket = {"do": "crowd_order", "id": "T", "class": "XYZ", "contracts": 5, "rule": "parity", "responses": []}
    ticket["responses"] = [{"member": "B", "contracts": 5}]
    with floor.engine.records() as records:
        challenged = open_challenges(records)[-1].id
    ids = [f"MARK-{word}" for word in ("order", "waiting", "cancelled", "resting", "taken", "ticket", "booking")]
    return {
        "option_class": [*CLASSES],
        "member": ["A", "B"],
        "firm": ["FA", "FB"],
        "holder": ["FA", "A", "FB"],
        "series": [series(symbol) for symbol in CLASSES],
        "id": [
            *ids,
            "MARK-trade-16",
            "MARK-voided-17",
            "OWN-ORDER",
            *fills[:: len(fills) // 20],
            fills[-1],
            challenged,
        ],
        "ids": [tuple(fills[: q.LARGEST_PAGE])],
        "entry": [head // 2, head],
        "wanted": [q.Filter(firm="FA"), q.Filter(member="A"), q.Filter(option_class="XYZ")],
        "away_pass": [q.AwayPass("A", days[1], 0, 0, "")],
        "words": ["mark"],
        "finding": ["seed/by=operator", "voided/firm=FA"],
        "command": [parse_fields(ticket), parse_fields(ticket | {"order": "MARK-waiting", "price": "1.10"})],
        "day": days,
        date: days,
        str: ["XYZ", "MARK-order"],
        int: [1],
    }


def marks_in(sent, besides=b""):
    """`besides` is what the member sent, which may be repeated back to them."""
    found, own = ({mark.replace(",", "") for mark in _MARK.findall(each.decode())} for each in (sent, besides))
    return found - own


def named_in(value):
    """The fills, trades and resting orders, at any depth, that name the marked firm or its market maker."""
    if isinstance(value, dict):
        is_a_turn = "turn_before" in value and "price" not in value  # The wheel's position is public.
        names_a = "contracts" in value and "A" in map(value.get, ("member", "order_member", "to")) and not is_a_turn
        is_its_fill = value.get("event") == "fill" and "FA" in (value["firm"], value.get("order_firm"))
        is_its_fill |= "RIVAL" in map(value.get, ("order_by", "against_by"))
        is_its_fill |= value.get("event") in ("fill_challenged", "challenge_ruled") and bool(
            {"FA", "A", "RIVAL"} & {value.get(name) for name in ("buyer", "seller", "firm", "by")}
        )
        return [value] * (names_a or is_its_fill) + named_in([*value.values()])
    return [found for each in value for found in named_in(each)] if isinstance(value, list) else []


def asked(session, query):
    """The answer or the refusal as it would cross a network, and whether it is an answer."""
    try:
        answer = session.ask(wire.decode_query(wire.encode(query)))
    except Refusal as refusal:
        return wire.encode(refusal.args), False
    sent = wire.encode(answer)
    assert wire.decode_answer(query, sent) == answer or wire.encode(wire.decode_answer(query, sent)) == sent
    return sent, True


def test_every_role_is_tried(floor):
    assert {floor.state.members[user].role for user in INSIDERS + OUTSIDERS} == set(get_args(Role))


@pytest.mark.parametrize("kind", q.QUERIES.values(), ids=q.QUERIES)
def test_a_query_says_who_may_ask_it_and_has_an_answer(kind):
    assert isinstance(vars(kind).get("audience"), q.Audience)
    assert kind in ANSWERERS


@pytest.mark.parametrize("kind", e.EVENTS.values(), ids=e.EVENTS)
def test_every_event_is_listed_as_public_or_private(kind):
    """It would be private without saying so, but each new event should be given some thought."""
    assert vars(kind).get("seen_by") in ("everyone", "own_firm", "supervisors")
    assert not issubclass(kind, e.Decision) or kind.says or "sentence" in vars(kind)


@pytest.mark.parametrize("kind", q.QUERIES.values(), ids=q.QUERIES)
def test_no_answer_or_refusal_holds_another_firms_business(floor, kind):
    for query in variations(kind, values_for(floor)):
        for user in (*OUTSIDERS, None):
            sent, is_answer = asked(floor.sessions[user], query)
            assert marks_in(sent, wire.encode(query)) == set(), (user, query, sent)
            assert named_in(msgspec.json.decode(sent)) == [], (user, query)
            assert not (is_answer and kind.audience in (q.Audience.OFFICIALS, q.Audience.SUPERVISORS))
            if user is None:
                assert not is_answer or sent in (wire.encode(q.locked_board(floor.now.date())), b"null")


def test_those_who_may_see_the_marks_find_them_all(floor):
    """So the test above can fail, and its made-up arguments do reach each answer."""
    found = {user: set() for user in INSIDERS}
    for kind in q.QUERIES.values():
        queries, answered = variations(kind, values_for(floor)), False
        for user in INSIDERS:
            for query in queries if user in ("A", "OFF1") else queries[:2]:
                sent, is_answer = asked(floor.sessions[user], query)
                found[user] |= marks_in(sent, wire.encode(query))
                answered |= is_answer
        assert answered, f"{kind.__name__} is always refused. Give it some values in `values_for`."
    assert found["OFF1"] >= MARKS - {"MARK-cancelled"}  # That one is only ever asked for by its id.
    assert {"MARK-trade", "MARK-quote", "MARK-ticket", "7919"} <= found["A"]


def test_no_subscription_tells_of_another_firms_business(floor):
    told = {user: wire.encode(subscription.take()) for user, subscription in floor.subscriptions.items()}
    for user in OUTSIDERS:
        assert (marks_in(told[user]), named_in(msgspec.json.decode(told[user]))) == (set(), []), user
    assert wire.decode_update(told[None]).events == ()
    assert only(wire.decode_update(told["B"]).events, e.FillChallenged)
    assert {fill.firm for fill in only(wire.decode_update(told["B"]).events, e.Fill)} == {"FB"}
    assert {"MARK-trade", "MARK-order", "MARK-bust-reason"} <= marks_in(told["A"])
    assert named_in(msgspec.json.decode(told["A"]))


def test_a_firm_is_not_told_who_sent_the_orders_that_it_filled(floor):
    def told(user):
        session = floor.sessions[user]
        fills = [record.fill for record in session.ask(q.GetFills(tuple(range(1, floor.state.fills + 1))))]
        whys = [session.ask(q.ExplainFill(fill.id)) for fill in fills if fill.member == "B"]
        return wire.encode(fills), wire.encode(whys)

    for sender in (b"RIVAL", b"BROKER", b"MARK-feed"):
        assert [sender in each for each in (*told("B"), *told("S"))] == [False, False, True, True], sender


def test_no_outcome_or_refusal_of_a_command_holds_another_firms_business(tmp_path):
    buy = {"series": series("ISE"), "side": "buy", "contracts": 70}
    responses = [{"member": "B", "contracts": 5}]
    ticket = {"do": "crowd_order", "class": "XYZ", "contracts": 5, "rule": "parity", "responses": responses}
    commands = [
        {"do": "order", "id": "P1", **buy, "series": series(), "contracts": 50},
        {"do": "order", "id": "P2", **buy},
        {"do": "book", "id": "P3", **buy, "price": "1.20", "account": "market_maker", "member": "B"},
        {"do": "order", "id": "MARK-order", **buy},
        {"do": "void_trade", "id": "MARK-trade-17", "reason": "A try"},
        {
            "do": "correct_trade",
            "id": "P4",
            "replaces": "MARK-trade-17",
            "class": "XYZ",
            "member": "B",
            "contracts": 1,
            "reason": "A try",
        },
        {"do": "unbook", "id": "MARK-booking"},
        {"do": "cancel_order", "id": "MARK-waiting", "reason": "A try"},
        {"do": "execute_order", "id": "MARK-resting"},
        *({"do": "challenge_fill", "id": id, "reason": "A try"} for id in range(1, 60, 7)),
        {"do": "dispute_ticket", "id": "MARK-ticket", "reason": "A try"},
        ticket | {"id": "P5"},
        ticket | {"id": "P6", "order": "MARK-waiting", "price": "1.10", "contracts": 9000},
        {"do": "replace_order", "id": "MARK-resting", "contracts": 1},
    ]
    with Watched(tmp_path / "floor.db") as floor:
        stored = 0
        for command in map(parse_fields, commands):
            for user in OUTSIDERS:
                (outcome,) = floor.sessions[user].submit_all([command])
                sent = wire.encode([outcome.events, outcome.refusal and outcome.refusal.args])
                assert marks_in(sent, wire.encode(command)) == set(), (user, command)
                assert named_in(msgspec.json.decode(sent)) == [], (user, command)
                stored += bool(outcome.entry)
        assert stored >= 4


@pytest.mark.parametrize("kind", q.QUERIES.values(), ids=q.QUERIES)
def test_a_query_about_nothing_that_exists_is_answered_or_refused(floor, kind):
    text, days = ["", "NO'SUCH%"], [date.min, date.max]
    odd = dict.fromkeys(("option_class", "member", "series", "at", "words", str), text)
    odd |= dict.fromkeys(("start", "after", "before", "end", "entry", "contracts", "most", int), (0, 2**62))
    odd |= dict.fromkeys(("first", "last", "day", date), days)
    odd |= {
        "id": [*text, -1, 2**63],
        "ids": [(), (0, 2**62)],
        "wanted": [q.Filter(*days[::-1], *text), q.Filter(*days)],
    }
    for query in variations(kind, values_for(floor) | odd):
        asked(floor.sessions["OFF1"], query)


CONTROLS = [
    kind
    for module in (controls, fix_controls, tape_controls)
    for kind in vars(module).values()
    if isinstance(kind, type) and Control in kind.__bases__
]


def test_every_control_is_tried_and_says_who_may_use_it():
    assert set(CONTROLS) >= set(Control.__subclasses__())
    assert all(isinstance(vars(kind).get("audience"), q.Audience) for kind in CONTROLS)


@pytest.mark.parametrize("kind", CONTROLS, ids=lambda kind: kind.__name__)
def test_a_control_is_carried_out_only_for_its_audience_and_crosses_a_network_only_if_it_may(floor, kind, monkeypatch):
    given = {
        "before": date.min,
        "folder": "elsewhere",
        "credentials": "host.json",
        "settings": (),
        "follows_host": False,
    }
    control = kind(**{name: given[name] for name in kind.__struct_fields__ if name in given})
    used_by = []
    monkeypatch.setitem(host_controls._OWN, kind, lambda engine, viewer, *_: used_by.append(viewer.user))
    for session in floor.sessions.values():
        with suppress(Refusal):
            session.control(control)
    supervisors = {"OFF1", "COM", "CHAIR"}
    allowed = {
        q.Audience.SUPERVISORS: supervisors,
        q.Audience.OFFICIALS: supervisors | {"OBO"},
        q.Audience.MEMBERS: {*INSIDERS, *OUTSIDERS},
        q.Audience.ANYONE: {*floor.sessions},
    }
    assert set(used_by) == allowed[kind.audience]
    if kind.local:
        with pytest.raises(Refusal):
            decode_control(wire.encode(control))
    else:
        assert decode_control(wire.encode(control)) == control


def test_no_control_of_a_real_floor_answers_an_outsider_or_lets_a_desk_choose_a_place(floor, tmp_path):
    places = [controls.BackUp(str(tmp_path / "copy.db")), controls.SendBackupsTo(str(tmp_path))]
    others = [controls.BackUp(), controls.StartArchiving(date.max), controls.StopArchiving(), controls.SetFlow()]
    for user, control in [*product((*OUTSIDERS, None), places + others), *product(["OFF1"], places)]:
        with pytest.raises(Refusal) as refused:
            floor.sessions[user].control(control)
        assert marks_in(wire.encode(refused.value.args)) == set()
    assert list(tmp_path.iterdir()) == []


def test_a_search_finds_a_members_own_records_and_never_by_a_side_that_is_hidden(floor):
    def found(user, **fields):
        return floor.sessions[user].ask(q.SearchRecord(**fields)).rows

    assert {row.kind for row in found("B")} == {"fill", "trade"} and {row.who for row in found("B")} == {"B"}
    assert {(row.kind, row.who) for row in found("BROKER")} == {("order", "BROKER")}
    for member in ("A", "RIVAL", "BROKER"):
        assert found("S", kind="fill", member=member) and not found("B", member=member)
    assert found("B", number="OWN-2") and not found("A", number="OWN-2")
