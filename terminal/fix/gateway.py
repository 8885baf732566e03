"""Starts and stops the acceptor on a thread of its own, for `serve` and for the window."""

import asyncio
import logging
import socket
import threading
from typing import NamedTuple

from terminal.errors import FloorFileError
from terminal.fix.acceptor import Acceptor
from terminal.fix.controls import STANDING_BY, GatewayStatus, GetGateway, ResumeGateway, StartGateway, StopGateway
from terminal.fix.disconnect import end_lost_connections
from terminal.fix.settings import (
    FixSettings,
    GatewayAddress,
    GatewayError,
    check_settings,
    listening_socket,
    tls_context,
)
from terminal.host.engine import Engine
from terminal.journal.errors import explained
from terminal.progress import Progress

POLL_S = 0.1

log = logging.getLogger(__name__)


class _Running(NamedTuple):
    address: GatewayAddress
    acceptor: Acceptor
    loop: asyncio.AbstractEventLoop
    thread: threading.Thread


class Gateway:
    """It runs on threads of its own, and needs no member's login. Stop it before the engine is closed."""

    def __init__(self, engine: Engine, settings: FixSettings) -> None:
        self.settings = settings
        self._engine = engine
        self._running: _Running | None = None
        self._changing = threading.Lock()

    def start(self) -> None:
        """Returns once clients can connect. Raises GatewayError, or FloorFileError if the floor cannot be written."""
        with self._changing:
            if self._running:
                return
            tls, listener = tls_context(self.settings), listening_socket(self.settings)
            try:
                with explained(self._engine.ledger.name):
                    end_lost_connections(self._engine)
            except BaseException:
                listener.close()
                raise
            acceptor, loop = Acceptor(self._engine, listener, tls), asyncio.new_event_loop()
            thread = threading.Thread(target=_run, args=(loop, acceptor, listener), name="fix", daemon=True)
            self._running = _Running(GatewayAddress(*listener.getsockname()[:2]), acceptor, loop, thread)
            thread.start()

    def stop(self) -> None:
        """Log every client out. It waits a few seconds at most for those that do not answer."""
        with self._changing:
            if running := self._running:
                running.loop.call_soon_threadsafe(running.acceptor.stopping.set)
                running.thread.join()
                self._running = None

    def status(self) -> GatewayStatus:
        """Never blocks, so any thread may call it."""
        if (running := self._running) is None:
            return GatewayStatus()
        tls, acceptor = self.settings.certificate is not None, running.acceptor
        return GatewayStatus(running.address, tls, acceptor.clients, acceptor.last_fault)


def _run(loop: asyncio.AbstractEventLoop, acceptor: Acceptor, listener: socket.socket) -> None:
    with listener, asyncio.Runner(loop_factory=lambda: loop) as runner:
        runner.run(acceptor.run())


class FailoverGateway:
    """The gateway of a window that hosts a network. It listens only while that host is the active one.

    A port that is busy is tried again, since the last active host may hold it.
    """

    def __init__(self, engine: Engine, settings: FixSettings) -> None:
        self._engine = engine
        self._gateway = Gateway(engine, settings)
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._follow_host, name="fix failover", daemon=True)
        self._why_waiting = STANDING_BY

    def start(self) -> None:
        """Raises GatewayError for bad settings now, and not in the middle of a takeover."""
        check_settings(self._gateway.settings)
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        if self._thread.is_alive():
            self._thread.join()

    def status(self) -> GatewayStatus:
        status = self._gateway.status()
        return status if status.address or not self._thread.is_alive() else GatewayStatus(why_waiting=self._why_waiting)

    def _follow_host(self) -> None:
        while not self._stopping.is_set():
            if self._engine.is_deciding():
                try:
                    self._gateway.start()
                except (GatewayError, FloorFileError) as error:
                    self._why_waiting = f"Still trying to start. {error}"
            else:
                self._why_waiting = STANDING_BY
                self._gateway.stop()
            self._stopping.wait(POLL_S)
        self._gateway.stop()


class WindowGateway:
    """Offers the gateway's controls on an engine, and stops the gateway when that closes."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._gateway: Gateway | FailoverGateway | None = None
        self._changing = threading.RLock()
        engine.offer(GetGateway, lambda *_: self._status())
        engine.offer(StartGateway, self._start)
        engine.offer(ResumeGateway, self._start)
        engine.offer(StopGateway, lambda *_: self._stop())
        engine.services.callback(self._stop)

    def _status(self) -> GatewayStatus:
        return self._gateway.status() if self._gateway else GatewayStatus()

    def _start(self, control: StartGateway | ResumeGateway, progress: Progress) -> GatewayStatus:
        with self._changing:
            self._stop()
            self._gateway = (FailoverGateway if control.follows_host else Gateway)(self._engine, control.settings)
            self._gateway.start()
            log.info("%s", self._status().sentence)
            return self._status()

    def _stop(self) -> GatewayStatus:
        with self._changing:
            if self._gateway:
                self._gateway.stop()
            return self._status()
