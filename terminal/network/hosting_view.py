"""A window's view of the floor that it hosts itself. Its commands go to whichever host is active, as any desk's do."""

import time
from collections import deque

from terminal.desk.desk import Link
from terminal.host.engine import Engine
from terminal.network.credentials import Credentials
from terminal.network.host import Host
from terminal.network.messages import Heartbeat
from terminal.network.states import ACTIVE
from terminal.network.view import View


class HostingView(View):
    def __init__(self, engine: Engine, credentials: Credentials) -> None:
        self._ahead: deque[tuple[int, float]] = deque(maxlen=1000)  # Heartbeats that the file has yet to catch up with.
        self.host = Host(engine, credentials)
        super().__init__(engine, credentials)

    def close(self) -> None:
        self.stop_hosting()
        self.engine.close()

    def stop_hosting(self) -> None:
        self.host.close()
        self.client.close()
        self._stop_following()

    def problem(self) -> str | None:
        return self.host.failure

    def link(self) -> Link:
        link = super().link()
        if not link.connected:
            return link
        return Link(text="hosting" if self.host.state.startswith(ACTIVE) else f"{link.text}, and standing by")

    def _hear(self, heartbeat: Heartbeat) -> None:
        self._ahead.append((heartbeat.entry, time.monotonic()))
        while self._ahead and self._ahead[0][0] <= self.entry and self.host.is_of_the_stream():
            self._was_current(self._ahead.popleft()[1])
