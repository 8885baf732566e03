"""Random days with feeds, resting orders, protections and restarts. Each is then verified and explained."""

from contextlib import suppress
from datetime import timedelta
from random import Random

import pytest

from terminal.floor import events as e
from terminal.floor.refusal import Refusal
from terminal.views.what_if.comparison import compare
from terminal.views.why.fills import explain_fill, explain_order, explain_ticket
from tests.support.answers import ask, words
from tests.support.floors import TODAY, TOMORROW, SampleFloor, only
from tests.support.record import verdict

SERIES = ["XYZ271217C00050000", "XYZ271217P00050000"]
SETTINGS = [
    {"method": "classic", "step_up": "0.05"},
    {"method": "model", "book_match": True, "disengage_size": 60, "step_up": "0.05"},
    {"method": "rotation", "book_match": True, "quote_seconds": 40},
    {"method": "size_pro_rata", "quote_seconds": 60},
]


def price(random, low=95, high=125):
    return f"{random.randrange(low, high + 1, 5) / 100:.2f}"


def any_command(random, floor, id):
    series, side, why = random.choice(SERIES), random.choice(["buy", "sell"]), {"class": "XYZ", "reason": "Because"}
    sized = {"id": id, "series": series, "side": side, "contracts": random.choice([1, 5, 20, 70])}
    market = random.choice([{}, {}, {"market": "CBOE"}])
    soon = (floor.now + timedelta(seconds=random.randint(1, 40))).isoformat()
    conditions = [
        {"good_till": soon},
        {"good_till_cancelled": True},
        {"all_or_none": True},
        {"account": "broker_dealer"},
    ]
    order, booking = (random.choice(["none", *each]) for each in (floor.state.manual_queue, floor.state.bookings))
    answers = [{"member": member, "contracts": 10} for member in "SA"]
    split = {"id": id, "class": "XYZ", "rule": "sequence", "responses": answers, "by": "BROKER", "price": price(random)}
    quotes = [[each, price(random, 90, 105), price(random, 110, 130)] for each in random.sample(SERIES, 2)]
    choices = [
        (8, "order", {**sized, "limit": price(random), **random.choice([{}] * 6 + conditions)}),
        (3, "order", sized),
        (6, "feed_quotes", {"quotes": quotes, **market, **random.choice([{}, {"valid_until": soon}]), "source": "F"}),
        (2, "quote", {"series": series, "bid": quotes[0][1], "ask": quotes[0][2], **market}),
        (3, "book", {**sized, "price": price(random), "account": "market_maker", "member": random.choice("SAB")}),
        (1, "book", {**sized, "price": price(random), "account": "customer", "good_till": soon}),
        (3, "cancel_order", {"id": order, "reason": "Withdrawn"}),
        (2, "unbook", {"id": booking}),
        (2, "replace_order", {"id": order, "contracts": 5, "limit": random.choice([None, price(random)])}),
        (2, "execute_order", {"id": order}),
        (1, "crowd_order", {**split, "order": order, "contracts": 5}),
        (1, "crowd_order", {**split, "series": series, "side": side, "contracts": 15}),
        (2, "check_time", {}),
        (0.3, "withdraw_quotes", {"source": "F", **market}),
        (0.3, random.choice(["halt", "disengage"]), {**why, "by": "OFF1"}),
        (3, random.choice(["resume", "reengage"]), {**why, "by": "OFF1"}),
        (1, "sign_on", {"class": "XYZ", "member": "A", "limit_contracts": 20}),
    ]
    return random.choices(choices, [weight for weight, _, _ in choices])[0][1:]


def play(path, settings, seed, steps):
    random, events, now = Random(seed), [], None
    for stretch, day in enumerate((TODAY, None, TOMORROW)):
        with SampleFloor(path, **({"members": {}} if stretch else {})) as floor:
            floor.now = now or floor.now
            if not stretch:
                floor.list_class(**settings)
            elif day:
                floor.do("close_day")
            if day:
                floor.open(day, signed_on="AB")
            for step in range(steps):
                floor.now += timedelta(seconds=random.randint(0, 4))
                name, fields = any_command(random, floor, f"{stretch}-{step}")
                with suppress(Refusal):
                    events += floor.do(name, **fields)
            now = floor.now
    return events


def check(path, settings, seed, steps, explained):
    events = play(path, settings, seed, steps)
    assert only(events, e.OrderWoke)
    assert verdict(path).problem is None
    random = Random(seed)
    with SampleFloor(path, members={}) as floor:
        assert ask(floor, compare, "XYZ", None, None, {}).orders_changed == 0
        for fill in random.choices(only(events, e.Fill), k=explained):
            said = words(ask(floor, explain_fill, fill.id).document)
            assert str(fill.price) in said and " None" not in said
        for order in random.choices(only(events, e.Manual), k=explained):
            assert "None" not in words(ask(floor, explain_order, order.order, order.day).document)
        for ticket in only(events, e.CrowdTicket)[:3]:
            assert "None" not in words(ask(floor, explain_ticket, ticket.id, ticket.date).document)


@pytest.mark.parametrize("settings", SETTINGS, ids=lambda settings: settings["method"])
def test_it_verifies_replays_the_same_and_can_be_explained(tmp_path, settings):
    check(tmp_path / "floor.db", settings, seed=1, steps=200, explained=15)
