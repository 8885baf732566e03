"""A host: it stands by, takes over when no other is heard, and stands by again if it is deposed."""

import logging
import math
import threading
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack, nullcontext, suppress
from typing import Self

from terminal.errors import FloorFileError
from terminal.floor.days.signing_key import key_in, key_trouble
from terminal.host.engine import Engine
from terminal.journal.entries import Commit
from terminal.network import subjects
from terminal.network.bus import Bus
from terminal.network.credentials import Credentials
from terminal.network.errors import NetworkError, Unreachable
from terminal.network.host.history import NoHistory, PeerHistory
from terminal.network.host.leadership import HEARTBEAT_S, Leadership, unconfirmed
from terminal.network.host.peers import Announcer, HostStatus, Peers
from terminal.network.host.replica import Replica
from terminal.network.host.service import Service
from terminal.network.host.stream import Stream
from terminal.network.host.trimming import Trimmer
from terminal.network.host.writer import Writer
from terminal.network.messages import Heartbeat, unpack
from terminal.network.states import ACTIVE, CATCHING_UP, NO_FLOOR, STANDING_BY, UPLOADING

KEY_FETCH_S = 5
PAGE_GAP_S = 0.05  # Lets a busy floor's commits gather, so that a standby stores many at once.

log = logging.getLogger(__name__)


class Host:
    """Runs a floor's engine on a network, as the active host or a standby.

    From now on `engine` commits only while this host is active, and only what the stream has taken.

    `gateway` is entered each time the host becomes active, and left when it steps down. `report` is told of each change
    of `state`, and `warn` of a warning, hourly while it lasts.
    """

    def __init__(
        self,
        engine: Engine,
        credentials: Credentials,
        *,
        gateway: Callable[[], AbstractContextManager[object]] = nullcontext,
        report: Callable[[str], None] = lambda state: None,
        warn: Callable[[str], None] = log.warning,
        logins_required: bool = True,
    ) -> None:
        _check_can_host(engine, credentials)
        self.engine, self.credentials = engine, credentials
        self.state = "starting"
        self.failure: str | None = None  # Why it stopped by itself, for good.
        self._gateway, self._report, self._logins_required = gateway, report, logins_required
        self._warn = warn
        self._leadership: Leadership | None = None
        self._writer: Writer | None = None
        self._service: Service | None = None
        self._uploaded = 0.0  # The share of its history that it has put into the stream.
        self._new_floor_asked_at = -math.inf
        self._replica: Replica | None = None
        self._closing = threading.Event()
        self._lease_ends = self._next_key_fetch = 0.0
        self._latest_epoch = 0
        engine.ledger.replicate, engine.is_deciding = self._replicate, lambda: self.is_active
        self._bus = Bus(credentials)
        self._stream = Stream(self._bus)
        self._bus.listen(subjects.HEARTBEATS, self._hear)
        self._bus.listen(subjects.NEW_FLOOR, self._hear_new_floor)
        self._peers = Peers(self._bus)
        self._history = PeerHistory(engine, self._bus, self._peers)
        self._announcer = Announcer(self._bus, self._status)
        self._thread = threading.Thread(target=self._run, name="host", daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._closing.set()
        self._thread.join()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @property
    def is_active(self) -> bool:
        leadership = self._leadership
        return leadership is not None and not leadership.over.is_set()

    def warning(self) -> str | None:
        """What the floor's supervisors should mend before it stops the floor."""
        leadership = self._leadership
        return leadership.warning() if leadership else None

    def require_running(self) -> None:
        if self.failure:
            raise NetworkError(self.failure)

    def is_of_the_stream(self) -> bool:
        """Whether the file has been found to hold this network's history. It takes no lock."""
        return self.is_active or (self._replica is not None and self._replica.is_matched)

    def _replicate(self, commit: Commit) -> None:
        leadership = self._leadership
        if leadership is None:
            raise unconfirmed("this host is not the active one")
        leadership.replicate(commit)

    def _hear(self, subject: str, payload: bytes) -> None:
        if (heartbeat := unpack(payload, Heartbeat)) and heartbeat.epoch >= self._latest_epoch:
            self._lease_ends = 0 if heartbeat.leaving else time.monotonic() + self.credentials.lease_s

    def _hear_new_floor(self, subject: str, payload: bytes) -> None:
        self._new_floor_asked_at = time.monotonic()

    def _status(self) -> HostStatus:
        state = f"{UPLOADING} ({self._uploaded:.0%})" if self.state == UPLOADING else self.state
        store = str(self._writer.capacity) if self._writer and self.is_active else ""
        with self.engine.records() as records:
            progress = (*records.head(), records.archived_through(), self.is_of_the_stream())
        return HostStatus(self.credentials.name, state, *progress, store, self.warning())

    def _renew_lease(self) -> None:
        self._lease_ends = time.monotonic() + self.credentials.lease_s

    def _enter(self, state: str) -> None:
        if state != self.state:
            self.state = state
            log.info("%s: %s", self.credentials.name, state)
            self._report(state)

    def _run(self) -> None:
        try:
            self._bus.wait_for_server(self.credentials.lease_s)
            # Only at the start: were a lost stream made anew by itself, a standby that lags could fill it.
            while not self._closing.is_set() and not self._attempt(self._stream.ensure):
                if self._bus.rejection:
                    raise NetworkError(f"The host cannot join: {self._bus.rejection}. Ask for new credentials.")
            while not self._closing.is_set():
                self._attempt(self._stand_by)
        except FloorFileError as error:
            log.info("%s has stopped: %s", self.credentials.name, error)
            self.failure = str(error)
        except Exception:
            log.exception("The host failed.")
            self.failure = "The host stopped on an unexpected error. The log has details."
        finally:
            self._announcer.close()
            self._bus.close()
            self._history.close()
            self.state = "stopped"

    def _attempt(self, step: Callable[[], None]) -> bool:
        try:
            step()
        except Unreachable as error:
            self._enter(f"waiting: {error}")
            self._closing.wait(HEARTBEAT_S)
            return False
        return True

    def _stand_by(self) -> None:
        """The lease runs only while this host can reach the stream: until then, perhaps no host can."""
        claim, replica = self._stream.last_claim(), Replica(self.engine, self._stream, self._history)
        self._replica, self._latest_epoch = replica, claim.sequence if claim else 0
        end = self._stream.last_sequence()
        self._renew_lease()
        while not self._closing.is_set() and self._stream.last_claim() == claim:
            self._require_file()
            try:
                has_gained = replica.follow()
            except NoHistory as error:
                self._enter(f"waiting: {error}")
                self._closing.wait(HEARTBEAT_S)
                continue
            if has_gained:
                if self._lease_ends:  # A host that is uploading its history sends no heartbeats yet.
                    self._renew_lease()
                is_current = replica.position.sequence >= end and replica.is_matched
                self._enter(STANDING_BY if is_current else CATCHING_UP)
                self._closing.wait(PAGE_GAP_S)
                continue
            is_vacant = claim is None or time.monotonic() > self._lease_ends
            if replica.brings_first_history() or (is_vacant and replica.may_lead() and self._has_a_floor(replica)):
                self._lead(replica)
                return
            self._fetch_key()
            self._enter(NO_FLOOR if is_vacant and replica.may_lead() else STANDING_BY)
            self._closing.wait(HEARTBEAT_S / 2)

    def _require_file(self) -> None:
        """A host whose file has gone stops, so that another takes over."""
        if displacement := self.engine.displacement():
            raise FloorFileError(displacement)

    def _fetch_key(self) -> None:
        """A host that was started on a backup lacks the floor's private key, which the other hosts have."""
        if time.monotonic() < self._next_key_fetch:
            return
        self._next_key_fetch = time.monotonic() + KEY_FETCH_S
        ledger = self.engine.ledger
        secret = self.engine.inspect(lambda _: ledger.journal.key_secret())
        if secret and key_trouble(key_in(secret.value)) == "lost":
            with suppress(NoHistory):
                whole = self._history.fetch(secret.entry - 1, secret.entry).secrets
                self.engine.inspect(lambda _: ledger.put_keys_back(whole))

    def _has_a_floor(self, replica: Replica) -> bool:
        """An empty file is usually a standby's. Were it to lead, one command would shut the real floor out."""
        return replica.own_entries() > 0 or time.monotonic() < self._new_floor_asked_at + self.credentials.lease_s

    def _lead(self, replica: Replica) -> None:
        if replica.has_more_than_stream():
            self._enter(UPLOADING)
        writer = self._writer = Writer(self.engine, self._stream, replica.position)
        claim = writer.claim(self.credentials.name, self._closing, lambda share: setattr(self, "_uploaded", share))
        leadership = self._leadership = Leadership(self.engine, self._bus, self._stream, writer, claim)
        service = self._service = Service(self.engine, self._bus, leadership, logins_required=self._logins_required)
        trimmer = Trimmer(self.engine, self._stream, writer, self._peers)
        upkeep = threading.Thread(
            target=trimmer.keep_up, args=(leadership.over, self._warn), name="upkeep", daemon=True
        )
        leadership.begin()
        upkeep.start()
        with ExitStack() as stack:
            stack.callback(upkeep.join)
            stack.callback(leadership.close)
            stack.callback(service.close)
            gateway_is_up = False
            while not self._closing.is_set() and leadership.is_sound():
                self._require_file()
                gateway_is_up = gateway_is_up or self._start_gateway(stack)
                if gateway_is_up:
                    self._enter(f"{ACTIVE}, but cut off: {leadership.trouble}" if leadership.trouble else ACTIVE)
                leadership.over.wait(HEARTBEAT_S / 2)
        self._leadership = None
        self._enter(f"stepped down: {leadership.why_over}")

    def _start_gateway(self, gateways: ExitStack) -> bool:
        """The wheel does not wait for it: a paused host on this machine may still hold the gateway's port."""
        try:
            gateways.enter_context(self._gateway())
        except Exception as error:
            self._enter(f"{ACTIVE}, but still trying to start its gateway: {error}")
            return False
        return True


def _check_can_host(engine: Engine, credentials: Credentials) -> None:
    if credentials.role != "host":
        raise NetworkError(f"{credentials.name} is a desk, and cannot host. Use a file from the hosts folder.")
    needs_secrets = engine.inspect(lambda floor: floor.state.has_passphrases or floor.state.day is not None)
    with engine.records() as records:
        if needs_secrets and not records.value("SELECT 1 FROM secrets"):
            raise NetworkError(
                f"{engine.ledger.name} is a desk's copy from release 1.0, which lacks the seeds and passphrases. "
                "Host the floor's own file, or a new one."
            )
