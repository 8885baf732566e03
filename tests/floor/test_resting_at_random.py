"""Random days in one crowded series, judged by an audit that shares no code with the floor."""

from collections import Counter
from contextlib import suppress
from random import Random

import pytest

from terminal.floor.refusal import Refusal
from tests.support.audit.floors import AuditedFloor
from tests.support.floors import series

PRICES = [f"1.{cents:02}" for cents in range(0, 35, 5)]
CLASSES = {
    "by hand": {"method": "model", "book_match": False},
    "book_match": {"method": "classic", "book_match": True},
    "book_match and a step-up": {"method": "spoke", "book_match": True, "step_up": "0.05"},
    "size pro rata": {"method": "size_pro_rata"},
}


def any_command(random, audit, id):
    pick, chance = random.choice, random.random()
    terms = {"id": id, "series": series(), "side": pick(("buy", "sell")), "contracts": pick((1, 3, 5, 10, 20, 60))}
    if chance < 0.45:
        account = pick(("customer",) * 5 + ("broker_dealer",))
        return "order", terms | {"limit": pick((None, None, *PRICES)), "account": account}
    if chance < 0.55:
        whose = pick(({"account": "customer"}, *({"account": "market_maker", "member": each} for each in "SAB")))
        return "book", terms | whose | {"price": pick(PRICES)}
    if chance < 0.75:
        market = pick((None, None, "NORTH"))
        bid, ask = sorted(random.sample(PRICES, 2)) if random.random() < 0.3 else (pick(PRICES[:2]), pick(PRICES[-2:]))
        return "quote", {"series": series(), "bid": bid, "ask": ask, "market": market}
    if chance < 0.8:
        terms |= {"on": "XYZ", "rule": "parity", "responses": [{"member": "A", "contracts": 30}], "by": "S"}
        return "crowd_order", terms | {"price": pick(PRICES), "approved_by": pick((["OFF1"], [])), "reason": "Seen"}
    order, booking = pick([*audit.orders, "none"]), pick([*audit.bookings, "none"])
    return pick(
        (
            ("cancel_order", {"id": order, "reason": "Withdrawn"}),
            ("replace_order", {"id": order, **pick(({"limit": pick(PRICES)}, {"contracts": terms["contracts"]}))}),
            ("execute_order", {"id": order}),
            ("unbook", {"id": booking}),
        )
    )


def play(seed, settings, commands=200):
    random = Random(seed)
    with AuditedFloor() as floor:
        floor.list_class(**settings)
        floor.do("open_day", date="2026-03-16", seed=1)
        for number in range(commands):
            name, fields = any_command(random, floor.audit, f"N{number}")
            with suppress(Refusal):
                floor.do(name, **fields)
        floor.do("close_day")
    return floor.audit.seen


@pytest.mark.parametrize("kind", CLASSES)
def test_no_fill_passes_a_waiting_customers_better_price_and_nothing_is_left_asleep(kind):
    seen = sum((play(seed, CLASSES[kind]) for seed in range(8)), Counter())
    assert seen["customers not passed"] > 100
    assert seen["woke", "wheel"] + seen["woke", "book"] > 3 and seen["ticket", "book"] > 3
