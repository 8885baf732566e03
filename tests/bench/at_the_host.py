"""What the window's benchmarks run in the host's process."""

import threading
import time
from contextlib import contextmanager, nullcontext
from decimal import Decimal
from itertools import count, cycle, islice
from operator import methodcaller

from terminal.demo.sample import large_demo
from terminal.floor import commands as c
from terminal.floor.events import OrderReceived
from terminal.host.local_desk import LocalDesk
from terminal.views.queries import FindSeries
from tests.bench import workloads

ROUND_TRIPS, GAP_S, FEED_STEP_S = 300, 0.01, 0.01


@contextmanager
def large_desk(scale):
    with large_demo(scale) as sample:
        yield LocalDesk(sample.engine)


class AtTheHost:
    """Makes one of the classes below beside a window's engine, and calls its methods there."""

    def __init__(self, desk, kind, *arguments):
        self._worker = desk.worker
        self._far = desk.worker.keep(kind, desk.worker.keep(_engine_of, desk.far), *arguments)

    def __getattr__(self, name):
        return lambda *arguments: self._worker.call(methodcaller(name, *arguments), self._far)


def _engine_of(desk):
    return nullcontext(desk.engine)


class Sender:
    def __init__(self, engine):
        self._desk, self._ids, self._orders = LocalDesk(engine, trusted=True), count(), 0
        engine.follow(self._count)

    def orders_stored(self):
        return self._orders

    def _count(self, stored):
        self._orders += sum(type(event) is OrderReceived for outcome in stored for event in outcome.events)

    def round_trips_ms(self, symbol):
        """In a series of its own, so that each order fills on the wheel whatever rests in the others."""
        known = self._desk.ask(FindSeries(symbol, count=1)).rows[0]
        series, times = f"{known[:-8]}09999000", []
        assert self._desk.submit(c.Quote(series=series, bid=Decimal("1.00"), ask=Decimal("1.20"))).entry
        for _ in range(ROUND_TRIPS):
            order = c.Order(id=f"R{next(self._ids)}", series=series, side="buy", contracts=4)
            start = time.perf_counter()
            outcome = self._desk.submit(order)
            times.append(1000 * (time.perf_counter() - start))
            assert outcome.events[0].on_wheel
            time.sleep(GAP_S)
        return times


class Feed(threading.Thread):
    """Orders from a thread beside the engine, as a FIX gateway would send them."""

    def __init__(self, engine, rate):
        super().__init__(daemon=True)
        self.desk, self.rate, self.sent, self.stopping = LocalDesk(engine), rate, 0, threading.Event()

    def run(self):
        self.started = time.monotonic()
        orders = (order | {"id": f"L{n}"} for n, order in zip(count(), cycle(workloads.orders(1000))))
        while not self.stopping.wait(FEED_STEP_S):
            due = int((time.monotonic() - self.started) * self.rate) - self.sent
            workloads.submit(self.desk, islice(orders, due))
            self.sent += due

    def stop(self):
        """The rate that was reached."""
        self.stopping.set()
        self.join()
        return self.sent / (time.monotonic() - self.started)
