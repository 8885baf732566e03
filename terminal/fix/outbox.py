"""Gives outgoing messages their sequence numbers, stores them, and serves ResendRequests."""

from collections import deque
from collections.abc import Iterator

from terminal.fix.codec import body_of, framed, sending_time
from terminal.fix.message import Draft
from terminal.fix.store import MessageStore
from terminal.fix.tags import SESSION_TYPES, MsgType, Tag

RESEND_STEP = 500
_RESEND_WEIGHT_BYTES = 1024
_GAP_FILLED = SESSION_TYPES - {MsgType.Reject}


class Outbox:
    """A resend is queued as a range of numbers, and is read from the file only as fast as the client reads it."""

    def __init__(self, store: MessageStore) -> None:
        self._store = store
        self._queue: deque[bytes | range] = deque()
        self.waiting_bytes = 0

    def send(self, draft: Draft) -> None:
        state, time, body = self._store.state, sending_time(), body_of(draft.fields)
        if draft.is_stored and draft.type not in _GAP_FILLED:
            self._store.keep_sent(state.next_out, draft.type, time, body)
        message = framed(state.version, draft.type, self._store.comp_id, state.next_out, time, body)
        state.next_out += 1
        self._queue.append(message)
        self.waiting_bytes += len(message)

    def resend(self, numbers: range) -> None:
        self._queue.append(numbers)
        self.waiting_bytes += _RESEND_WEIGHT_BYTES

    def take(self, room_bytes: int) -> bytes:
        """Returns about `room_bytes` of output. It commits first, so that nothing is sent before it is stored."""
        self._store.commit()
        taken = bytearray()
        while self._queue and len(taken) < room_bytes:
            item = self._queue.popleft()
            if isinstance(item, bytes):
                taken += item
                self.waiting_bytes -= len(item)
                continue
            taken += b"".join(self._resent(item[:RESEND_STEP]))
            if rest := item[RESEND_STEP:]:
                self._queue.appendleft(rest)
            else:
                self.waiting_bytes -= _RESEND_WEIGHT_BYTES
        return bytes(taken)

    def forget_resends(self) -> None:
        self._queue = deque(item for item in self._queue if isinstance(item, bytes))
        self.waiting_bytes = sum(map(len, self._queue))

    def _resent(self, numbers: range) -> Iterator[bytes]:
        version, to, now, due = self._store.state.version, self._store.comp_id, sending_time(), numbers.start

        def gap_fill(until: int) -> bytes:
            body = body_of({Tag.GapFillFlag: "Y", Tag.NewSeqNo: until})
            return framed(version, MsgType.SequenceReset, to, due, now, body, now)

        for number in numbers:
            if sent := self._store.sent(number):
                if due < number:
                    yield gap_fill(number)
                # If the clock was set back, the first sending must still not seem the later.
                yield framed(version, sent.type, to, number, now, sent.body, min(sent.time, now))
                due = number + 1
        if due < numbers.stop:
            yield gap_fill(numbers.stop)
