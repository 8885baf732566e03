"""A desk's connection: it follows the heartbeats to know which host is active, and hands each answer to its caller."""

import threading
import time
from collections.abc import Callable
from datetime import UTC, datetime, timedelta

from terminal.network import subjects
from terminal.network.bus import Bus
from terminal.network.credentials import Credentials
from terminal.network.encryption import desk_key_of
from terminal.network.messages import PROTOCOL, Heartbeat, HostNotice, unpack
from terminal.network.states import NO_FLOOR

Listener = Callable[[bytes | None], None]
"""Given each message for one key pair, and None when another host is active or the client closes. It must not wait."""


class Client:
    def __init__(self, credentials: Credentials) -> None:
        self.credentials = credentials
        self.bus = Bus(credentials)
        self.changed = threading.Condition()  # Notified of a new host, and of the close.
        self.closed = False
        self.clock_ahead = timedelta()  # Of the host's clock over this machine's.
        self._heard: Heartbeat | None = None
        self._heard_at = time.monotonic()
        self._notices: dict[str, tuple[HostNotice, float]] = {}
        self._listeners: dict[bytes, Listener] = {}
        self.bus.listen(subjects.answers(credentials.name), self._hear_answer)
        self.bus.listen(subjects.HEARTBEATS, self._hear_heartbeat)

    def close(self) -> None:
        self.closed = True
        self._tell_of_change()
        self.bus.close()

    def host(self) -> Heartbeat | None:
        """The active host's last heartbeat, unless its lease has run out or it is of another release."""
        heard = self._leader()
        return heard if heard and heard.protocol == PROTOCOL else None

    def _leader(self) -> Heartbeat | None:
        heard = self._heard
        if heard is None or heard.leaving or not self.bus.connected:
            return None
        return heard if self.silent_s < self.credentials.lease_s else None

    @property
    def silent_s(self) -> float:
        """The time since a host was last heard, or since the client was made."""
        return time.monotonic() - self._heard_at

    @property
    def has_heard_a_host(self) -> bool:
        return self._heard is not None

    def obstacle(self) -> str | None:
        """What keeps this desk off the floor, and that waiting will not mend."""
        if (heard := self._leader()) and heard.protocol != PROTOCOL:
            older = "the hosts" if heard.protocol < PROTOCOL else "this desk"
            return f"{heard.host} runs another release of wheel-terminal. Upgrade {older}"
        return self.bus.rejection

    def trouble(self) -> str:
        """Why no host can be called."""
        if not self.bus.connected:
            return self.bus.trouble
        doings = "; ".join(f"{each.host} is {each.state}" for each in self.notices())
        return self.obstacle() or doings or "no host is answering"

    def notices(self) -> list[HostNotice]:
        since = time.monotonic() - self.credentials.lease_s
        return [notice for _, (notice, at) in sorted(self._notices.items()) if at > since]

    def is_host_coming(self) -> bool:
        """Whether a host is at work on something after which it will serve."""
        return any(notice.state != NO_FLOOR for notice in self.notices())

    def listen(self, key: bytes, listener: Listener) -> Callable[[], object]:
        """Returns a function that stops listening."""
        self._listeners[key] = listener
        return lambda: self._listeners.pop(key, None)

    def _hear_heartbeat(self, subject: str, payload: bytes) -> None:
        heartbeat, former = unpack(payload, Heartbeat), self._leader()
        if heartbeat is None:
            if notice := unpack(payload, HostNotice):
                self._notices = self._notices | {notice.host: (notice, time.monotonic())}
        elif former is None or heartbeat.epoch >= former.epoch:
            self._heard, self._heard_at = heartbeat, time.monotonic()
            self.clock_ahead = heartbeat.now - datetime.now(UTC)
            if former is None or former.claim != heartbeat.claim or heartbeat.leaving:
                self._tell_of_change()

    def _hear_answer(self, subject: str, payload: bytes) -> None:
        if listener := self._listeners.get(desk_key_of(payload) or b""):
            listener(payload)

    def _tell_of_change(self) -> None:
        for listener in list(self._listeners.values()):
            listener(None)
        with self.changed:
            self.changed.notify_all()
