"""What an order and a quote cost with 100 orders resting in their series, and with 100,000. The engine is alone."""

from decimal import Decimal
from itertools import count

from terminal.floor import commands as c
from terminal.floor.parsing import parse_fields
from tests.bench import workloads
from tests.bench.matching import bare_floor, handle_all
from tests.bench.measure import Row, medians

SHALLOW, DEEP, PRICES = 100, 100_000, 50
REPEATS, ROUNDS = 2000, 9
SERIES, CENT = workloads.series(), Decimal("0.01")
_numbers = count()


def order(side, limit=None):
    return c.Order(id=f"B{next(_numbers)}", series=SERIES, side=side, contracts=1, limit=limit)


def floor_with(resting):
    """The orders rest behind our quote of 1.00 to 1.20, at up to 50 prices on each side."""
    floor = bare_floor(map(parse_fields, workloads.open_model_floor(book_match=True)))
    for number in range(resting // 2):
        behind = CENT * (1 + number % PRICES)
        handle_all(floor, [order("buy", Decimal("1.00") - behind), order("sell", Decimal("1.20") + behind)])
    return floor


def to_the_wheel():
    return [order("buy")]


def rests_and_is_cancelled():
    resting = order("buy", Decimal("0.99"))
    return [resting, c.CancelOrder(id=resting.id, reason="Withdrawn")]


def rests_and_is_matched():
    return [order("buy", Decimal("1.10")), order("sell")]


def our_quote():
    return [c.FeedQuotes(quotes=((SERIES, Decimal("1.00"), Decimal("1.20")),))]


def away_quote():
    return [c.FeedQuotes(market="NORTH", quotes=((SERIES, Decimal("0.95"), Decimal("1.25")),))]


WORK = {
    "an order on the wheel": to_the_wheel,
    "an order that rests, and its cancel": rests_and_is_cancelled,
    "an order that rests, and one that meets it": rests_and_is_matched,
    "a quote of ours that wakes nothing": our_quote,
    "another market's that wakes nothing": away_quote,
}


def deep_against_shallow(bench):
    floors = {resting: floor_with(resting) for resting in (DEEP, SHALLOW)}

    def microseconds(resting, work):
        commands = [command for _ in range(REPEATS) for command in work()]
        seconds = bench.seconds(handle_all, floors[resting], commands)
        assert len(floors[resting].state.manual_queue) == resting
        return seconds / REPEATS * 1e6

    for measure, work in WORK.items():
        deep, shallow = medians(*(lambda r=resting, w=work: microseconds(r, w) for resting in floors), rounds=ROUNDS)
        yield Row(
            f"{measure}, {DEEP:,} resting", f"{deep:.1f} µs", f"{SHALLOW}: {shallow:.1f} µs", deep / shallow, most=1.5
        )
