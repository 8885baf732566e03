"""A thread that keeps a floor busy with simulated flow."""

import logging
import threading
import time

from msgspec import UNSET

from terminal.demo import witnesses
from terminal.demo.dice import Dice
from terminal.demo.flow import Flow
from terminal.demo.roster import CAST
from terminal.demo.view import view_of
from terminal.desk.controls import FlowState, GetFlow, SetFlow, StartFlow
from terminal.desk.desk import Control
from terminal.errors import FloorFileError
from terminal.floor.calendar import stamp
from terminal.floor.commands import Command
from terminal.floor.outcome import Outcome
from terminal.floor.refusal import Refusal
from terminal.host.local_desk import LocalDesk
from terminal.progress import Progress
from terminal.views.queries import ListPending

STEP_S = 0.025
LONGEST_STEP_S = 0.25
"""What a slow machine or a stall has missed beyond this is dropped, not sent in one burst."""
MOST_HAPPENINGS_PER_SECOND = 10
"""Orders can come as fast as a feed sends them, but people trade and sign on only so fast."""

log = logging.getLogger(__name__)


class Simulator:
    """Sends through a trusted desk. Its attributes may be set from any thread, at any time."""

    cast: tuple[str, ...] = CAST

    def __init__(self, desk: LocalDesk, seed: int | None = None) -> None:
        self.orders_per_second: float = 2
        self.paused = False
        self.played: str | None = CAST[0]
        self._desk = desk
        with desk.engine.records() as records:
            # Every id so far took an entry, so these are new even where an earlier simulation has run.
            self._flow = Flow(Dice(seed, first_id=records.head()[0] + 1))
        self._switch = threading.Lock()
        self._stopping = threading.Event()
        self._thread: threading.Thread | None = None
        for kind in (GetFlow, StartFlow, SetFlow):
            desk.engine.offer(kind, self._control)

    def _control(self, control: Control[FlowState], progress: Progress) -> FlowState:
        if isinstance(control, StartFlow):
            self.start()
        elif isinstance(control, SetFlow):
            self.orders_per_second = control.orders_per_second or self.orders_per_second
            self.paused = self.paused if control.paused is None else control.paused
            self.played = self.played if control.played is UNSET else control.played
        return FlowState(self.cast, self.played, self.orders_per_second, self.paused)

    def start(self) -> None:
        with self._switch:
            if self._thread is None:
                self._stopping.clear()
                self._thread = threading.Thread(target=self._run, name="simulator", daemon=True)
                self._thread.start()

    def stop(self) -> None:
        """Returns once nothing more will be sent."""
        with self._switch:
            if self._thread is not None:
                self._stopping.set()
                self._thread.join()
                self._thread = None

    def advance(self, seconds: float) -> list[Outcome]:
        """Send, in one batch, what happens in this much time. With no day open, that is nothing."""
        rate = self.orders_per_second
        orders = self._arrivals(rate * seconds)
        happenings = self._arrivals(min(rate, MOST_HAPPENINGS_PER_SECOND) * seconds)
        if self.paused or not (orders or happenings):
            return []
        commands = self.next_commands(orders, happenings)
        return self._desk.submit_all(commands) if commands else []

    def next_commands(self, orders: int, happenings: int) -> list[Command]:
        self._flow.left_alone = (self.played,)
        now = stamp(self._desk.now())
        commands = self._flow.step(self._desk.engine.inspect(lambda floor: view_of(floor, now)), orders, happenings)
        if commands and happenings:
            commands += witnesses.settle(self._flow.dice, self._desk.ask(ListPending()).rows, now, self.played)
        return commands

    def _arrivals(self, expected: float) -> int:
        """A Poisson count, so that slow flow comes unevenly, as real flow does."""
        arrivals = 0
        while (expected := expected - self._flow.dice.expovariate(1)) > 0:
            arrivals += 1
        return arrivals

    def _run(self) -> None:
        last = time.monotonic()
        while not self._stopping.wait(STEP_S):
            now = time.monotonic()
            seconds, last = min(now - last, LONGEST_STEP_S), now
            try:
                self.advance(seconds)
            except (FloorFileError, Refusal):
                continue  # The floor is closing or out of reach, which its window reports.
            except Exception:
                log.exception("The simulated flow has stopped. The floor itself is unharmed.")
                return
