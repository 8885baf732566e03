"""Queues messages whose MsgSeqNum is too high, and decides when to send a ResendRequest."""

from terminal.fix.message import Message

MAX_QUEUED = 256
ASK_AGAIN_S = 10


class SequenceGap:
    """Our ResendRequest is open-ended, so a message that does not fit in the queue will be sent again."""

    def __init__(self) -> None:
        self._held: dict[int, Message | None] = {}  # None where it has been acted on, and only its number is owed.
        self._highest = 0
        self._asked_through = 0
        self._moved: tuple[int, float] = (0, 0.0)  # The number awaited, and since when.

    def hold(self, number: int, message: Message | None) -> None:
        self._highest = max(self._highest, number)
        if len(self._held) < MAX_QUEUED:
            self._held.setdefault(number, message)

    def has(self, awaited: int) -> bool:
        if self._held and min(self._held) < awaited:
            self._held = {number: message for number, message in self._held.items() if number >= awaited}
        return awaited in self._held

    def release(self, number: int) -> Message | None:
        return self._held.pop(number)

    def should_ask(self, awaited: int, now: float) -> bool:
        """Whether to send a ResendRequest: once for each gap, and again if the resend stalls."""
        if self._moved[0] != awaited:
            self._moved = (awaited, now)
        if awaited > self._highest or (awaited <= self._asked_through and now - self._moved[1] < ASK_AGAIN_S):
            return False
        self._asked_through, self._moved = self._highest, (awaited, now)
        return True
