"""A desk in the same process as the engine."""

import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from datetime import datetime
from pathlib import Path
from typing import TypeVar

from terminal.desk.desk import Control, Desk, Subscription
from terminal.floor.commands import Command
from terminal.floor.outcome import Outcome
from terminal.floor.refusal import Refusal
from terminal.host.engine import Engine
from terminal.host.session import Session
from terminal.views.queries import Progress, Query, unwatched

A = TypeVar("A")


class LocalDesk(Desk):
    """It calls its session directly. Several may share one engine, each with its own login."""

    def __init__(self, engine: Engine, *, trusted: bool = False, whole_outcomes: bool = False) -> None:
        self.engine = engine
        self.session = Session(engine, trusted=trusted, whole_outcomes=whole_outcomes)

    @property
    def user(self) -> str | None:
        return self.session.user

    @property
    def file(self) -> Path | None:
        return self.engine.path

    @property
    def is_single_file(self) -> bool:
        return True

    def control(self, control: Control[A], progress: Progress = unwatched) -> A:
        return self.session.control(control, progress)

    def now(self) -> datetime:
        return self.engine.now()

    def log_in(self, member: str, passphrase: str | None) -> None:
        self.session.log_in(member, passphrase)

    def log_out(self) -> None:
        self.session.log_out()

    def is_locked_out(self) -> bool:
        return self.session.is_locked_out()

    def ask(self, query: Query[A], progress: Progress = unwatched) -> A:
        return self.session.ask(query, progress)

    def subscribe(self, wake: Callable[[], object] | None = None) -> Subscription:
        return self.session.subscribe(wake)

    def submit_all(
        self,
        commands: Sequence[Command | Refusal],
        *,
        all_or_nothing: bool = False,
        rehearsal: bool = False,
        proceed: Callable[[int], bool] | None = None,
    ) -> list[Outcome]:
        return self.session.submit_all(commands, all_or_nothing=all_or_nothing, rehearsal=rehearsal, proceed=proceed)

    def submit_batches(self, batches: Iterable[Sequence[Command | Refusal]]) -> Iterator[list[Outcome]]:
        """While one batch is going to the disk, the caller gets the outcomes of the one before, and reads the next.

        No batch is begun until the one before it is stored.
        """
        is_writing = threading.Event()
        self.engine.ledger.before_writing = is_writing.set
        in_hand: Future[list[Outcome]] | None = None
        with ThreadPoolExecutor(1, "batches") as thread:
            for batch in batches:
                stored = in_hand.result() if in_hand else None
                is_writing.clear()
                in_hand = thread.submit(self.submit_all, batch)
                in_hand.add_done_callback(lambda _: is_writing.set())
                is_writing.wait()  # Until then the two threads would only take turns at Python's lock.
                if stored is not None:
                    yield stored
            if in_hand:
                yield in_hand.result()

    def close(self) -> None:
        self.engine.close()
