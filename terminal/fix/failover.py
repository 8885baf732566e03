"""The gateway of a window that hosts a network. It listens only while that host is the active one."""

import threading

from terminal.errors import FloorFileError
from terminal.fix.gateway import Gateway, Status
from terminal.fix.settings import FixSettings, GatewayError, check_settings
from terminal.host.engine import Engine

POLL_S = 0.1
STANDING_BY = "This host is standing by. Its gateway will listen when it becomes the active host."


class FailoverGateway:
    """It has the methods of `Gateway`. A port that is busy is tried again, since the last active host may hold it."""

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
