"""The calls that a host is working on or has answered, so that each is worked on once however often it is sent."""

import time
from collections.abc import Callable

from terminal.network.messages import Call, Reply

PROGRESS_S = 0.1
ABANDONED_S = 30
"""A desk sends a call again every few seconds for as long as it waits. After this long, it has gone."""


class CallInHand:
    def __init__(self, call: Call, send: Callable[[Reply], None]) -> None:
        self.channel, self.number = call.channel, call.number
        self.send = send
        self.answer: Reply | None = None
        self.is_cancelled = False
        self._reached = ("Waiting for the host", 0, 0)
        self._asked_at = self._told_at = time.monotonic()

    @property
    def is_abandoned(self) -> bool:
        return time.monotonic() > self._asked_at + ABANDONED_S

    def new_answer(self) -> Reply:
        return Reply(self.channel, self.number)

    def finish(self, answer: Reply) -> None:
        self.answer = answer
        self.send(answer)

    def asked_again(self) -> None:
        self._asked_at = time.monotonic()
        self.send(self.answer or Reply(self.channel, self.number, self._reached))

    def progress(self, stage: str, done: int, total: int) -> bool:
        """Tell the desk, now and then. Returns whether the work is still wanted."""
        self._reached, now = (stage, done, total), time.monotonic()
        if now > self._told_at + PROGRESS_S:
            self._told_at = now
            self.send(Reply(self.channel, self.number, self._reached))
        return not (self.is_cancelled or self.is_abandoned)
