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
    """Stands in for the journal, so that each order's id is still checked."""

    def __init__(self):
        self.used = set()

    def is_used(self, kind, id, day=None):
        used = id in self.used
        self.used.add(id)
        return used


def engine_alone(bench):
    orders = [parse_fields(fields) for fields in workloads.orders(ORDERS, largest=1)]

    def ours():
        with LocalDesk(Engine(None)) as desk:
            workloads.submit(desk, workloads.open_model_floor())
            floor = Floor(desk.engine.inspect(lambda floor: floor.state), IdsInMemory())

        def fill_all():
            for order in orders:
                floor.handle(order, NOW)

        seconds = bench.seconds(fill_all)
        assert floor.state.fills == ORDERS
        return seconds

    def theirs():
        """Its best case: one resting order on each side, which every market order meets."""
        engine, series = LightMatchingEngine(), workloads.series()
        resting = [engine.add_order(series, *quote)[0] for quote in ((1.0, ORDERS, Side.BUY), (1.2, ORDERS, Side.SELL))]
        sides = [Side.BUY if order.side == "buy" else Side.SELL for order in orders]

        def fill_all():
            for side in sides:
                engine.add_order(series, 0.0, 1, side)

        seconds = bench.seconds(fill_all)
        assert sum(order.cum_qty for order in resting) == ORDERS
        return seconds

    rate, baseline = (ORDERS / seconds for seconds in medians(ours, theirs, rounds=ROUNDS))
    result = f"{rate:,.0f} orders/s"
    yield Row("engine alone, one-fill orders", result, f"lightmatchingengine: {baseline:,.0f}", rate / baseline, 0.5)
