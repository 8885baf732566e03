"""A sample floor for a tape: made-up members, who are assigned to the tape's classes and have earned units in them."""

from collections.abc import Iterator
from contextlib import ExitStack
from datetime import UTC, datetime, time, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory
from zoneinfo import ZoneInfo

from msgspec.structs import replace

from terminal.demo.roster import MEMBERS, earlier_trades
from terminal.desk.desk import Control, Desk
from terminal.floor import commands as c
from terminal.floor.calendar import stamp
from terminal.host.engine import Engine
from terminal.host.local_desk import LocalDesk
from terminal.progress import Progress
from terminal.tapes.controls import (
    SPECIALIST,
    TIME_ZONE,
    USUAL_GUARANTEE,
    USUAL_METHOD,
    GetTape,
    GetTapeResult,
    SetTape,
    StartTape,
    TapeState,
)
from terminal.tapes.player import Player
from terminal.tapes.replay import Replay
from terminal.tapes.result import compare_methods, result_document
from terminal.tapes.tape import Tape
from terminal.views.document import Document
from terminal.views.queries import GetBoard

SEED = 2001
"""The same tape gives the same fills on every sample floor."""
MARKET_MAKERS = ("AB12", "CD34", "EF56", "GH78", "JK21")


def sample_replay(desk: Desk, tape: Tape, method: str = USUAL_METHOD, guarantee: int = USUAL_GUARANTEE) -> Replay:
    """Set up an empty floor for the tape."""
    at = stamp(tape.prints[0].at.replace(tzinfo=ZoneInfo(TIME_ZONE)) - timedelta(minutes=1))
    mark = [] if desk.ask(GetBoard()).is_practice else [c.StartPractice()]
    commands = [replace(command, at=at) for command in (*mark, *_set_up(tape, method, guarantee))]
    for outcome in desk.submit_all(commands, all_or_nothing=True):
        if outcome.refusal:
            raise outcome.refusal
    note = (
        "The floor is a sample: its members, and the crowd trades that earned their units, are made up. "
        f"Its method is {method}, and its guarantee {guarantee:,} contracts."
    )
    return Replay(desk, tape._replace(notes=[note, *tape.notes]), seed=SEED)


def _set_up(tape: Tape, method: str, guarantee: int) -> Iterator[c.Command]:
    first = tape.prints[0]
    yield from MEMBERS
    classes = tape.classes
    owners = {each.series.root: each.option_class for each in tape.prints if each.series.root not in classes}
    for symbol in classes:
        listing = c.ListClass(
            option_class=symbol,
            method=method,
            guarantee=guarantee,
            specialist=SPECIALIST,
            market_makers=MARKET_MAKERS,
            roots=tuple(sorted(root for root, owner in owners.items() if owner == symbol)),
        )
        yield from (listing, *earlier_trades(listing, min(first.day, first.at.date())))


class TapeFloor(ExitStack):
    """A throw-away sample floor whose clock is the tape's, with a player that is not yet started."""

    def __init__(self, tape: Tape, method: str = USUAL_METHOD, guarantee: int = USUAL_GUARANTEE) -> None:
        super().__init__()
        self._player: Player | None = None
        self._prints = tape.prints
        try:
            self.folder = Path(
                self.enter_context(TemporaryDirectory(prefix="wheel-terminal-tape-", ignore_cleanup_errors=True))
            )
            self.engine = self.enter_context(Engine(self.folder / "tape.db", self._now, backups=False))
            self.desk = LocalDesk(self.engine, trusted=True)
            self.player = self._player = Player(sample_replay(self.desk, tape, method, guarantee))
            self.callback(self.player.stop)
            for kind in (GetTape, StartTape, SetTape):
                self.engine.offer(kind, self._control)
            self.engine.offer(GetTapeResult, self._result)
        except BaseException:
            self.close()
            raise

    def _control(self, control: Control[TapeState], progress: Progress) -> TapeState:
        player, tape = self.player, self.player.replay.tape
        if isinstance(control, StartTape):
            player.start()
        elif isinstance(control, SetTape):
            player.speed = control.speed or player.speed
            player.paused = player.paused if control.paused is None else control.paused
        return TapeState(
            is_over=player.is_over,  # First, so that the rest is final if it is.
            name=tape.name,
            prints=len(tape.prints),
            played=player.replay.played,
            clock=player.clock,
            speed=player.speed,
            paused=player.paused,
            problem=player.problem,
        )

    def _result(self, control: GetTapeResult, progress: Progress) -> Document:
        def look(replay: Replay) -> Document:
            comparisons = compare_methods(self.desk, replay, progress) if control.compared else {}
            return result_document(self.desk, replay, comparisons)

        return self.player.between_batches(look)

    def _now(self) -> datetime:
        """The tape's time, or midnight during a night session, which is when the replay enters its prints."""
        moment = self._prints[0].at
        if self._player:
            day = (self._player.replay.next_print or self._prints[-1]).day
            moment = max(self._player.clock, datetime.combine(day, time.min))
        return moment.replace(tzinfo=ZoneInfo(TIME_ZONE)).astimezone(UTC)
