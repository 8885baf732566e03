"""A desk's connection to the active host. It follows the heartbeats, and sends a call again if the reply is lost."""

import threading
import time
from collections.abc import Callable
from secrets import token_hex

from terminal.network import subjects
from terminal.network.bus import Bus
from terminal.network.credentials import Credentials
from terminal.network.errors import NetworkError, Unreachable
from terminal.network.messages import (
    LARGEST_CALL_BYTES,
    Answer,
    Call,
    Fetch,
    Heartbeat,
    LogIn,
    Notice,
    Submit,
    pack,
    unpack,
)
from terminal.network.states import NO_FLOOR

FIRST_RETRY_S, SLOWEST_RETRY_S = 0.5, 8.0
LONGEST_CALL_S = 600


class Client:
    """`on_heartbeat` is given each heartbeat that counts, on the bus's thread."""

    def __init__(self, credentials: Credentials, on_heartbeat: Callable[[Heartbeat], None]) -> None:
        self.bus = Bus(credentials)
        self.changed = threading.Condition()  # Notified of a new host, an answer and the close.
        self.closed = False
        self.awaited: dict[tuple[str, int], list[Answer]] = {}
        self._on_heartbeat = on_heartbeat
        self._notices: dict[str, tuple[Notice, float]] = {}
        self._heard: tuple[Heartbeat, float] | None = None
        self.bus.listen(subjects.answers(credentials.name), self._hear_answer)
        self.bus.listen(subjects.HEARTBEATS, self._hear_heartbeat)

    def close(self) -> None:
        with self.changed:
            self.closed = True
            self.changed.notify_all()
        self.bus.close()

    def host(self) -> Heartbeat | None:
        """The active host's last heartbeat, unless its lease has run out."""
        if self._heard is None or not self.bus.connected:
            return None
        heartbeat, at = self._heard
        return heartbeat if not heartbeat.leaving and time.monotonic() - at < self.bus.credentials.lease_s else None

    def trouble(self) -> str:
        if not self.bus.connected:
            return self.bus.trouble
        notices = self.notices()
        return "; ".join(f"{each.host} is {each.state}" for each in notices) or "no host is answering"

    def notices(self) -> list[Notice]:
        since = time.monotonic() - self.bus.credentials.lease_s
        return [notice for _, (notice, at) in sorted(self._notices.items()) if at > since]

    def is_host_coming(self) -> bool:
        """Whether a host is at work on something after which it will serve."""
        return any(notice.state != NO_FLOOR for notice in self.notices())

    def _hear_heartbeat(self, subject: str, payload: bytes) -> None:
        heartbeat, host = unpack(payload, Heartbeat), self.host()
        if heartbeat is None and (notice := unpack(payload, Notice)):
            self._notices = self._notices | {notice.host: (notice, time.monotonic())}
        if heartbeat is None or (host and heartbeat.epoch < host.epoch):
            return
        self._heard = (heartbeat, time.monotonic())
        if not heartbeat.leaving:
            self._on_heartbeat(heartbeat)
        if host is None or host.claim != heartbeat.claim:
            with self.changed:
                self.changed.notify_all()

    def _hear_answer(self, subject: str, payload: bytes) -> None:
        answer = unpack(payload, Answer)
        with self.changed:
            if answer and (answers := self.awaited.get((answer.channel, answer.number))) is not None:
                answers.append(answer)
                self.changed.notify_all()


class Channel:
    """Makes calls one after another, and numbers them so that the host can tell a retry. For one thread at a time."""

    def __init__(self, client: Client) -> None:
        self._client = client
        self._id = token_hex(8)
        self._number = 0

    def call(self, ask: LogIn | Submit | Fetch, patience_s: float) -> Answer:
        """Try until a host answers, or until none has been heard for `patience_s`."""
        client = self._client
        self._number += 1
        key, payload = (self._id, self._number), pack(Call(self._id, self._number, ask))
        if len(payload) > LARGEST_CALL_BYTES:
            limit = f"{LARGEST_CALL_BYTES >> 20} MB"
            raise NetworkError(f"That is more than the {limit} that a desk can send at once. Send it in parts.")
        with client.changed:
            client.awaited[key] = []
            try:
                answer = self._keep_trying(payload, client.awaited[key], patience_s)
            finally:
                del client.awaited[key]
        if answer.failure:
            raise NetworkError(answer.failure)
        if answer.refused:
            raise answer.refused.refusal()
        return answer

    def _keep_trying(self, payload: bytes, answers: list[Answer], patience_s: float) -> Answer:
        """Only the latest host to be asked is believed: a deposed one may refuse what its successor has accepted."""
        client, asked = self._client, None
        started = last_heard = next_try = time.monotonic()
        wait_s = first_wait_s = FIRST_RETRY_S + len(payload) / 2**20
        while not client.closed:
            if asked and (answer := next((each for each in answers if each.claim == asked.claim), None)):
                return answer
            now, host = time.monotonic(), client.host()
            if host and (asked is None or host.epoch >= asked.epoch):
                last_heard = now
                if asked is None or host.claim != asked.claim:
                    asked, next_try, wait_s = host, now, first_wait_s
                if now >= next_try:
                    client.bus.send(subjects.calls(client.bus.credentials.name, host.claim), payload)
                    next_try, wait_s = now + wait_s, max(wait_s, min(2 * wait_s, SLOWEST_RETRY_S))
            else:
                next_try = now
            if now - last_heard > patience_s or now - started > LONGEST_CALL_S:
                break
            client.changed.wait(FIRST_RETRY_S / 4)
        if asked is None:
            raise Unreachable(f"Nothing was sent, since {client.trouble()}. Try again when the desk is connected.")
        raise Unreachable(
            f"No answer came from {asked.host}, so this may or may not have been applied. "
            "When the desk is connected, check the log before sending it again."
        )
