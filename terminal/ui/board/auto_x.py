"""Whether AUTO-X is on in a class, why it is off, and the countdown of a timed disengagement."""

from datetime import datetime, time
from math import ceil

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QSizePolicy

from terminal.ui.kit.client import DeskClient
from terminal.ui.kit.speech import set_tip
from terminal.ui.kit.widgets import Chip
from terminal.views.queries import ClassLine

COUNTDOWN_MS = 250


def seconds_until(moment: str, now: datetime) -> int:
    return max(0, ceil((datetime.fromisoformat(moment) - now).total_seconds()))


def back_at(line: ClassLine) -> str | None:
    """When AUTO-X comes back by itself. None where a person must act first, or it is on."""
    return line.stops[0].until if len(line.stops) == 1 and not line.halt else None


def opens_at(client: DeskClient) -> str | None:
    """The start of the floor's hours, while an open day waits for it."""
    board, now = client.board, client.now()
    if not (board.is_open and board.hours and now.date() == board.day):
        return None
    return board.hours[0] if now.time() < time.fromisoformat(board.hours[0]) else None


def auto_x_state(client: DeskClient, line: ClassLine) -> tuple[str, str]:
    """A few words, and their wash."""
    if not client.board.is_open:
        return "Closed", "plain"
    if line.halt:
        return "Halted", "bad"
    if moment := back_at(line):
        return f"AUTO-X back in {seconds_until(moment, client.now())} s", "warn"
    if line.stops:
        return "AUTO-X off", "bad"
    return (f"AUTO-X from {start}", "plain") if (start := opens_at(client)) else ("AUTO-X on", "good")


def why_off(client: DeskClient, line: ClassLine) -> str:
    """Every cause that holds the class now. It is empty where AUTO-X is on."""
    causes = [(f"Halted by {line.halt.by}", line.halt.at, line.halt.reason)] if line.halt else []
    for stop in reversed(line.stops):
        what = {"specialist_off": "Specialist off", "timed": "Timed disengagement"}.get(stop.cause)
        causes.append((what or f"Disengaged by {stop.by}", stop.at, stop.reason))
    return " · ".join(f"{what} at {client.local(at):%H:%M}: {reason}" for what, at, reason in causes)


class AutoXChip(Chip):
    """Says whether AUTO-X is on. It follows the chosen class by itself, and counts a timed disengagement down."""

    def __init__(self, client: DeskClient) -> None:
        super().__init__()
        self._client = client
        self.setAccessibleName("AUTO-X")
        self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Preferred)
        self._timer = QTimer(self, interval=COUNTDOWN_MS)
        self._timer.timeout.connect(self._refresh)
        for signal in (client.board_changed, client.class_chosen):
            signal.connect(self._refresh)
        QTimer.singleShot(0, self, self._refresh)  # Shown before it has a parent, it would be a window.

    def _refresh(self) -> None:
        client = self._client
        line = client.board.classes.get(client.symbol or "")
        self.state(*(auto_x_state(client, line) if line else ("", "plain")))
        set_tip(self, why_off(client, line) if line else "")
        if line and (back_at(line) or opens_at(client)):
            self._timer.start()
        else:
            self._timer.stop()
