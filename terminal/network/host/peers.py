"""What the hosts tell one another about themselves. No desk may subscribe to it."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress

from msgspec import Struct

from terminal.errors import FloorFileError
from terminal.network import subjects
from terminal.network.bus import Bus
from terminal.network.messages import HostNotice, pack, unpack
from terminal.network.states import CATCHING_UP, NO_FLOOR, UPLOADING

STATUS_S = 0.5


class HostStatus(Struct, frozen=True):
    name: str
    state: str
    entry: int
    hash: str
    archived_through: int  # The last entry that it holds in an archive.
    is_matched: bool  # Whether its file has been found to hold this network's history.
    store: str = ""  # From the active host: how full the servers' store is.
    warning: str | None = None


class Announcer:
    """Sends this host's status.

    Other hosts are told all of this host's status. Desks are told only why it is not serving them yet.
    """

    def __init__(self, bus: Bus, status: Callable[[], HostStatus]) -> None:
        self._bus, self._status = bus, status
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="host status", daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._stopping.set()
        self._thread.join()

    def _run(self) -> None:
        while not self._stopping.is_set():
            with suppress(FloorFileError):
                status = self._status()
                self._bus.send(subjects.HOST_STATUS, pack(status))
                if status.state.startswith((UPLOADING, CATCHING_UP, NO_FLOOR)):
                    self._bus.send(subjects.HEARTBEATS, pack(HostNotice(status.name, status.state)))
            self._stopping.wait(STATUS_S)


class Peers:
    """The latest status of each host that has been heard, this one included."""

    def __init__(self, bus: Bus) -> None:
        self._lease_s = bus.credentials.lease_s
        self._heard: dict[str, tuple[HostStatus, float]] = {}
        self._listening_since = time.monotonic()
        bus.listen(subjects.HOST_STATUS, self._hear)

    def _hear(self, subject: str, payload: bytes) -> None:
        if status := unpack(payload, HostStatus):
            self._heard = self._heard | {status.name: (status, time.monotonic())}

    def once_heard(self) -> list[HostStatus]:
        """The running hosts, after listening for long enough to have heard each."""
        time.sleep(max(0, self._listening_since + 2 * STATUS_S - time.monotonic()))
        return self.running()

    def running(self) -> list[HostStatus]:
        since = time.monotonic() - self._lease_s
        return [status for _, (status, at) in sorted(self._heard.items()) if at > since]
