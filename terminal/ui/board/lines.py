"""A class's line on the board: how urgent it is, and its columns."""

from typing import NamedTuple

from terminal.floor.wording import method_title
from terminal.ui.board.auto_x import auto_x_state, back_at, why_off
from terminal.ui.kit.client import DeskClient
from terminal.ui.kit.tables import Column
from terminal.ui.kit.theme import Tone
from terminal.ui.kit.words import capitalized
from terminal.ui.orders.words import seconds_since, wait_text, wait_tone
from terminal.views.queries import ClassLine, ClassState

_TONES: dict[str, Tone] = {"good": "good", "warn": "warn", "bad": "bad", "plain": "muted"}
_STOPPED_BY = {
    "away_better": "a better market",
    "crossed_market": "a crossed market",
    "wide_market": "a wide market",
    "book_priority": "the book is ahead",
}


class BoardLine(NamedTuple):
    line: ClassLine
    state: ClassState

    @property
    def is_off(self) -> bool:
        return bool(self.line.halt or self.line.stops)

    @property
    def stopped(self) -> int:
        return sum(self.state.stopped.values())

    def urgency(self) -> tuple[int, str, bool, str]:
        """First what only a person can start again, then the longest wait, then all else that is not executing."""
        stays_off = self.is_off and not back_at(self.line)
        rank = 0 if stays_off else 1 if self.state.waiting else 2 if self.is_off else 3 if self.stopped else 4
        return rank, self.state.oldest or "~", bool(self.state.series), self.line.symbol


def _needs(client: DeskClient, each: BoardLine) -> tuple[str, Tone]:
    state = each.state
    if each.is_off:
        return why_off(client, each.line), "warn" if back_at(each.line) else "bad"
    parts = [f"{state.waiting:,} to work"] if state.waiting else []
    parts += [f"{_STOPPED_BY[reason]} in {count:,}" for reason, count in sorted(state.stopped.items())]
    if client.board.is_open and not state.series:
        parts.append("No quotes yet")
    return capitalized(" · ".join(parts)), "warn" if state.waiting or not state.series else "muted"


def board_columns(client: DeskClient) -> list[Column[BoardLine]]:
    def auto_x(each: BoardLine) -> str:
        text = auto_x_state(client, each.line)[0].removeprefix("AUTO-X ")
        return f"{'○' if each.is_off or not client.board.is_open else '●'} {text[0].upper()}{text[1:]}"

    def waited(each: BoardLine) -> int | None:
        return seconds_since(each.state.oldest, client.now()) if each.state.oldest else None

    def on(each: BoardLine) -> str:
        line = each.line
        return f"{len(line.signed_on)} of {len(line.seats)}" + f": {' '.join(line.signed_on)}" * bool(line.signed_on)

    return [
        Column("Class", lambda each: each.line.symbol, 6),
        Column("AUTO-X", auto_x, 12, tone=lambda each: _TONES[auto_x_state(client, each.line)[1]]),
        Column("Waiting", lambda each: each.state.waiting or None, 5, True, tip="Orders that need a person"),
        Column(
            "Oldest",
            waited,
            7,
            True,
            text=lambda each: wait_text(waited(each) or 0) if each.state.oldest else "",
            tone=lambda each: wait_tone(waited(each) or 0),
            tip="The longest wait",
        ),
        Column(
            "Stopped",
            lambda each: each.stopped or None,
            6,
            True,
            text=lambda each: f"{each.stopped:,}{'+' * each.state.is_partial}" if each.stopped else "",
            tone=lambda each: "warn",
            tip="Series in which the prices or the book stop the wheel. A + says that the count is under way.",
        ),
        Column("Series", lambda each: each.state.series, 5, True, tone=lambda each: "muted", spare=2),
        Column(
            "What needs you",
            lambda each: _needs(client, each)[0],
            36,
            stretch=True,
            tone=lambda e: _needs(client, e)[1],
        ),
        Column(
            "Turn", lambda each: each.state.turn, 8, tone=lambda e: "muted" if e.is_off else None, tip="Who is next"
        ),
        Column(
            "Who is on", lambda each: len(each.line.signed_on), 24, stretch=True, text=on, tone=lambda each: "muted"
        ),
        Column("Method", lambda each: method_title(each.line.settings.method), 16, tone=lambda each: "muted", spare=3),
    ]
