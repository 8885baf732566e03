"""The floors and orders that the benchmarks use."""

from datetime import date
from itertools import chain, islice
from random import Random

import msgspec

from terminal.demo.large_floor import FULL, TOO_LATE, LargeFloor
from terminal.floor import commands as c
from terminal.floor.calendar import next_trading_day
from terminal.floor.parsing import parse_fields

ORDERS, LARGE_ORDERS = 100_000, 10_000  # In a stream of one series, and in one of the large floor.
HOLDERS = [f"M{number:02}" for number in range(20)]
FIRST_DAY = date(2026, 3, 16)


def series(symbol="XYZ"):
    return f"{symbol}271217C00050000"


def members():
    roles = ["specialist"] + ["market_maker"] * (len(HOLDERS) - 1)
    return [
        {"do": "add_member", "id": id, "firm": f"F{id}", "role": role} for id, role in zip(HOLDERS, roles, strict=True)
    ]


def model_class(symbol="XYZ", **settings):
    """Twenty holders with unequal units, earned on the day before the first."""
    seats = {"specialist": HOLDERS[0], "market_makers": HOLDERS[1:]}
    yield (
        {"do": "list_class", "class": symbol, "method": "model", "guarantee": 50, "cap_percent": None}
        | seats
        | settings
    )
    for rank, member in enumerate(HOLDERS):
        yield trade(f"{symbol}-{member}", member, 20 + 10 * rank, symbol) | {"date": "2026-03-13"}


def trade(id, member, contracts, symbol="XYZ"):
    return {"do": "trade", "id": id, "class": symbol, "member": member, "contracts": contracts}


def opening(day=FIRST_DAY):
    yield {"do": "open_day", "date": day, "seed": 1}
    yield {"do": "quote", "series": series(), "bid": "1.00", "ask": "1.20"}
    for member in HOLDERS[1:]:
        yield {"do": "sign_on", "class": "XYZ", "member": member}


def open_model_floor(**settings):
    return [*members(), *model_class(**settings), *opening()]


def orders(count, largest=20):
    random = Random(1)
    for number in range(count):
        side, contracts = random.choice(("buy", "sell")), random.randint(1, largest)
        yield {"do": "order", "id": f"O{number:07}", "series": series(), "side": side, "contracts": contracts}


def trading_days(count):
    day = FIRST_DAY
    for _ in range(count):
        yield day
        day = next_trading_day(day)


def submit(desk, commands):
    for outcome in desk.submit_all([parse_fields(fields) for fields in commands]):
        if outcome.refusal:
            raise outcome.refusal


def large_floor(orders=FULL.orders, **scale):
    """The floor of real size, with a day of so many orders. `scale` changes other fields of its `Scale`."""
    return LargeFloor(FULL.with_orders(orders)._replace(**scale), first_day=FIRST_DAY)


def one_series_stream(count):
    """The set-up, and then the orders."""
    return map(parse_fields, open_model_floor()), map(parse_fields, orders(count))


def large_stream(count):
    """The commands up to the day's first order, and those from there to just before the close."""
    floor = large_floor(count)
    commands, set_up = floor.day(FIRST_DAY, close=False), list(floor.set_up())
    while not isinstance(command := next(commands), c.Order):
        set_up.append(command)
    return set_up, chain([command], commands)


def submit_stream(desk, commands, batch=1000):
    """Send the large floor's commands, of which only a cancel that comes too late may be refused."""
    commands = iter(commands)
    while some := list(islice(commands, batch)):
        for outcome in desk.submit_all(some):
            if outcome.refusal and outcome.refusal.reason not in TOO_LATE:
                raise outcome.refusal


def write_lines(path, commands):
    """Commands as a file for `run`."""
    encode = msgspec.json.Encoder().encode
    with path.open("wb") as file:
        file.writelines(encode(command) + b"\n" for command in commands)
    return path
