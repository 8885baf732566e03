"""The engine alone: no JSON, no journal, no disk."""

from lightmatchingengine.lightmatchingengine import LightMatchingEngine, Side

from terminal.floor.floor import Floor
from terminal.floor.parsing import parse_fields
from terminal.host.engine import Engine
from terminal.host.local_desk import LocalDesk
from tests.bench import workloads
from tests.bench.measure import Row, medians

ORDERS, ROUNDS = 10_000, 31
NOW = "2026-03-16T14:00:00.000Z"


class IdsInMemory:
    """Stands in for the journal, so that each id is still checked."""

    def __init__(self):
        self.used = set()

    def is_used(self, kind, id, day=None):
        used = id in self.used
        self.used.add(id)
        return used


def bare_floor(commands):
    """A floor that has taken these commands, and from now on stores nothing."""
    with LocalDesk(Engine(None)) as desk:
        workloads.submit_stream(desk, commands)
        state = desk.engine.inspect(lambda floor: floor.state)
    return Floor(state, IdsInMemory())


def handle_all(floor, commands):
    for command in commands:
        floor.handle(command, NOW)


def library_seconds(bench):
    """lightmatchingengine at its best: one resting order on each side, which every market order meets."""
    engine, series = LightMatchingEngine(), workloads.series()
    resting = [engine.add_order(series, *quote)[0] for quote in ((1.0, ORDERS, Side.BUY), (1.2, ORDERS, Side.SELL))]
    sides = [Side.BUY if order["side"] == "buy" else Side.SELL for order in workloads.orders(ORDERS, largest=1)]

    def fill_all():
        for side in sides:
            engine.add_order(series, 0.0, 1, side)

    seconds = bench.seconds(fill_all)
    assert sum(order.cum_qty for order in resting) == ORDERS
    return seconds


def engine_alone(bench):
    orders = [parse_fields(fields) for fields in workloads.orders(ORDERS, largest=1)]

    def ours():
        floor = bare_floor(map(parse_fields, workloads.open_model_floor()))
        seconds = bench.seconds(handle_all, floor, orders)
        assert floor.state.fills == ORDERS
        return seconds

    rate, baseline = (ORDERS / seconds for seconds in medians(ours, lambda: library_seconds(bench), rounds=ROUNDS))
    against = f"lightmatchingengine: {baseline:,.0f}"
    yield Row("engine alone, one-fill orders", f"{rate:,.0f} orders/s", against, rate / baseline, 0.5)
