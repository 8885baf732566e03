"""Starts and stops the acceptor on a thread of its own, for `serve` and for the window."""

import asyncio
import socket
import threading
from ipaddress import ip_address
from typing import NamedTuple

from terminal.errors import FloorFileError
from terminal.fix.acceptor import Acceptor, ConnectedClient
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

POLL_S = 0.1
STANDING_BY = "This host is standing by. Its gateway will listen when it becomes the active host."


class Status(NamedTuple):
    """`address` is None while the gateway is stopped."""

    address: GatewayAddress | None = None
    tls: bool = False
    clients: tuple[ConnectedClient, ...] = ()
    last_fault: str = ""
    why_waiting: str = ""  # Set while a network host's gateway is turned on but not listening.

    @property
    def is_on(self) -> bool:
        return self.address is not None or bool(self.why_waiting)

    @property
    def sentence(self) -> str:
        """What the command line prints. Programs read the address from it."""
        if self.address is None:
            return self.why_waiting or "FIX is stopped"
        return f"FIX is listening on {self.address}{' with TLS' if self.tls else ''}"

    @property
    def exposed(self) -> bool:
        """Whether other computers can reach it with nothing encrypted."""
        return self.address is not None and not self.tls and not ip_address(self.address.host).is_loopback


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

    def status(self) -> Status:
        """Never blocks, so any thread may call it."""
        if (running := self._running) is None:
            return Status()
        tls, acceptor = self.settings.certificate is not None, running.acceptor
        return Status(running.address, tls, acceptor.clients, acceptor.last_fault)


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

    def status(self) -> Status:
        status = self._gateway.status()
        return status if status.address or not self._thread.is_alive() else Status(why_waiting=self._why_waiting)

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
