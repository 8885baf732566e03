"""Deletes the stored messages and cached orders that a session no longer needs, a page at a time."""

from collections.abc import Iterator
from datetime import date, timedelta

import msgspec

from terminal.fix import schedule
from terminal.fix.codec import timestamp
from terminal.fix.order_cache import FORMAT_1_ECHOES, ORDERS, OrderCache
from terminal.fix.order_state import OrderState
from terminal.fix.store import SENT, MessageStore, Sent, sent_name

KEPT_FOR = timedelta(days=7)
RESEND_CHANCE_S = 60
"""A client that has been away gets this long after its Logon to ask for old messages, before they go."""
SWEEP_EVERY_S = 3600
PAGE_ROWS = 500


class Pruner:
    """Each sweep is a generator that yields after every page, so that no commit is large."""

    def __init__(self, store: MessageStore, now: float) -> None:
        self._store = store
        self._epoch: int | None = None
        self._next_sweep = now + RESEND_CHANCE_S
        self._sweep: Iterator[None] = iter(())
        self.is_sweeping = False

    def step(self, now: float) -> None:
        if self._epoch != self._store.state.epoch:
            self._epoch, self._sweep = self._store.state.epoch, self._sweep_all(sent_before="")
        elif now >= self._next_sweep:
            self._next_sweep = now + SWEEP_EVERY_S
            self._sweep = self._sweep_all(sent_before=timestamp(schedule.utc_now() - KEPT_FOR))
        self.is_sweeping = next(self._sweep, False) is None

    def _sweep_all(self, sent_before: str) -> Iterator[None]:
        yield from self._sweep_before_reset()
        yield from self._sweep_oldest(sent_before)
        if today := self._store.engine.inspect(lambda floor: floor.state.day):
            yield from self._sweep_orders(today - KEPT_FOR)

    def _sweep_before_reset(self) -> Iterator[None]:
        """A stored message with a number that has not been used yet was sent before the last reset."""
        while page := self._store.page(sent_name(self._store.state.next_out - 1), f"{SENT}~", PAGE_ROWS):
            for name, _ in page:
                self._store.keep(name, None)
            yield

    def _sweep_oldest(self, sent_before: str) -> Iterator[None]:
        while page := self._store.page(SENT, f"{SENT}~", PAGE_ROWS):
            for name, text in page:
                sent = msgspec.json.decode(text, type=Sent)
                if sent.epoch == self._store.state.epoch and sent.time >= sent_before:
                    return
                self._store.keep(name, None)
            yield

    def _sweep_orders(self, done_before: date) -> Iterator[None]:
        cache, after = OrderCache(self._store), ORDERS
        while page := self._store.page(after, f"{ORDERS}{done_before}", PAGE_ROWS):
            for _, text in page:
                order = msgspec.json.decode(text, type=OrderState)
                if not order.open and (order.reported_on or order.day) < done_before:
                    cache.forget(order)
            after = page[-1][0]
            yield
        while page := self._store.page(FORMAT_1_ECHOES, f"{FORMAT_1_ECHOES}{done_before}", PAGE_ROWS):
            for name, _ in page:
                self._store.keep(name, None)
            yield
