"""Starts, stops and describes the window's gateway. One that was left running starts when its floor next opens."""

import logging
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QObject, QTimer, Signal

from terminal.errors import FloorFileError
from terminal.fix.controls import STANDING_BY, GatewayStatus, GetGateway, ResumeGateway, StartGateway, StopGateway
from terminal.fix.settings import FixSettings, GatewayAddress, GatewayError, parse_address
from terminal.floor.refusal import Refusal
from terminal.ui.kit.background import Background
from terminal.ui.kit.widgets import Look
from terminal.ui.shell import Shell

POLL_MS = 250

log = logging.getLogger(__name__)


class GatewayController(QObject):
    changed = Signal()

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._shell = shell
        desk = shell.client.desk
        self._group = f"fix/{sha256(bytes(desk.file.resolve())).hexdigest()[:16]}" if desk.file else None
        self._background = Background(self, "gateway")  # Its own, since stopping waits for clients to answer.
        self._polling = Background(self, "gateway status")
        self._timer = QTimer(self, interval=POLL_MS)
        self._timer.timeout.connect(self._poll)
        self.is_possible = desk.is_single_file or desk.file is not None
        self.typed = {"address": str(GatewayAddress()), "certificate": "", "key": "", "without_tls": ""}
        self.typed |= {name: str(text) for name in self.typed if (text := self._recalled(name))}
        self.status = GatewayStatus()
        self.failure: Refusal | None = None  # Why it did not start.
        shell.closing.connect(self._close)

    @property
    def is_busy(self) -> bool:
        return self._background.busy > 0

    def resume(self) -> None:
        if self.is_possible and self._recalled("running") == "yes":
            self._start(ResumeGateway, self.typed, self._settled)

    def start(self, typed: dict[str, str]) -> None:
        self._start(StartGateway, typed, lambda status: self._settled(status, **typed, running="yes"))

    def start_from_command_line(self, settings: FixSettings) -> None:
        """Start the gateway that `--fix` asks for.

        It is for this run only, so it is not remembered. The outcome is printed too, for whoever gave the command.
        """

        def started(status: GatewayStatus) -> None:
            self._settled(status)
            print(self.status.sentence, flush=True)

        def failed(refusal: Refusal) -> None:
            self._failed(refusal)
            self._shell.client.troubled.emit(refusal.message)
            log.warning("%s", refusal.message)

        files = {"certificate": str(settings.certificate or ""), "key": str(settings.key or "")}
        without_tls = "yes" if settings.without_tls else ""
        self._start(
            ResumeGateway, {"address": str(settings.address), **files, "without_tls": without_tls}, started, failed
        )

    def _start(
        self,
        kind: type[StartGateway | ResumeGateway],
        typed: dict[str, str],
        started: Callable[[GatewayStatus], None],
        failed: Callable[[Refusal], None] | None = None,
    ) -> None:
        def work() -> GatewayStatus:
            desk = self._shell.client.desk
            certificate, key = (
                Path(typed[name]).expanduser() if typed[name] else None for name in ("certificate", "key")
            )
            try:
                settings = FixSettings(parse_address(typed["address"]), certificate, key, bool(typed["without_tls"]))
                return desk.control(kind(settings, follows_host=not desk.is_single_file))
            except GatewayError as error:
                raise Refusal("not_available", str(error), error.field) from None

        def succeeded(status: GatewayStatus) -> None:
            self.failure = None  # A start that was queued before this one may have failed meanwhile.
            started(status)

        self.typed, self.failure = typed, None
        self._background.run(self, work, succeeded, failed or self._failed)
        self.changed.emit()

    def stop(self) -> None:
        """Stop the gateway. This also calls off a start that failed, so that it is not tried again."""
        self.failure = None
        work = partial(self._shell.client.desk.control, StopGateway())
        self._background.run(self, work, lambda status: self._settled(status, running="no"), self._failed)
        self.changed.emit()

    def _settled(self, status: GatewayStatus, **remembered: str) -> None:
        for name, text in remembered.items() if self._group else ():
            self._shell.settings.setValue(f"{self._group}/{name}", text)
        self.status = status
        if status.is_on:
            self._timer.start()
        else:
            self._timer.stop()
        self.changed.emit()

    def _failed(self, refusal: Refusal) -> None:
        self.failure = refusal
        self._background.run(self, self._status_now, self._settled, lambda _: self._settled(GatewayStatus()))

    def _recalled(self, name: str) -> object:
        return self._shell.settings.value(f"{self._group}/{name}") if self._group else None

    def _status_now(self) -> GatewayStatus:
        with suppress(FloorFileError):  # The host's process has stopped, and the gateway with it.
            return self._shell.client.desk.control(GetGateway())
        return GatewayStatus()

    def _poll(self) -> None:
        def show(status: GatewayStatus) -> None:
            if self._timer.isActive() and status != self.status:
                self.status = status
                self.changed.emit()

        self._polling.run(self, self._status_now, show, self._failed, key="status")

    def _close(self) -> None:
        """The gateway itself stops with the floor."""
        self._timer.stop()
        self._polling.close()
        self._background.close()


class Summary(NamedTuple):
    """The gateway's state, briefly for the status bar and in a sentence for the dialog."""

    short: str
    long: str
    look: Look = ""


def summary(controller: GatewayController) -> Summary:
    status = controller.status
    if not controller.is_possible:
        return Summary("", "On a network the gateway runs on the host. Start it in the hosting window, or with --fix.")
    if controller.failure:
        return Summary("FIX did not start", controller.failure.message, "bad")
    if status.why_waiting == STANDING_BY:
        return Summary("FIX standing by", status.why_waiting)
    if status.why_waiting:
        return Summary("FIX not listening", status.why_waiting, "bad")
    if status.address is None:
        return Summary("FIX off", "The gateway is stopped. No orders come in over FIX.")
    short = f"FIX on · {len(status.clients)} connected"
    listening = f"Listening on {status.address}{' with TLS' if status.tls else ''}, as WHEEL."
    if status.exposed:
        return Summary(f"{short} · no TLS", f"{listening} Passwords and orders cross the network unencrypted.", "warn")
    return Summary(short, listening, "good")
