"""Build the sample floor: two weeks of closed days, and today so far."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, date, datetime, time, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple
from zoneinfo import ZoneInfo

from terminal.demo import chain, incidents, story, witnesses
from terminal.demo.dice import Dice
from terminal.demo.flow import TOO_LATE, Flow
from terminal.demo.roster import CLASSES, FILING_CLASS, MEMBERS, ON_VACATION
from terminal.demo.simulator import Simulator
from terminal.demo.view import FloorView, view_of
from terminal.floor import commands as c
from terminal.floor.calendar import closes_early, stamp, trading_days_before, why_closed
from terminal.floor.history import KEY_SECRET, seed_secret
from terminal.floor.refusal import Refusal
from terminal.host.engine import Engine
from terminal.host.local_desk import LocalDesk
from terminal.journal.keys import drawn_key, secret_of_open
from terminal.journal.ledger import Request, Submission
from terminal.views.queries import ListPending

SEED = 2001
"""With a fixed seed, one build differs from another only in its dates and in how many of them are holidays."""
REVIEW_DAYS = 14
OPEN, CLOSE, EARLY_CLOSE = time(9, 30), time(16), time(13)
SHORTEST_MORNING = timedelta(minutes=30)
ANY_TIME = "So that the demo trades at any time."
SPELLS = 6
"""A day is played in this many spells, each from a fresh view of the floor."""
INCIDENT_SPELL = 4
ORDERS_A_SPELL, HAPPENINGS_A_SPELL = 20, 20


class Sample(NamedTuple):
    engine: Engine
    simulator: Simulator


@contextmanager
def sample_floor() -> Iterator[Sample]:
    """The sample floor in a temporary folder, with a simulator that is not yet started."""
    with TemporaryDirectory(prefix="wheel-terminal-demo-", ignore_cleanup_errors=True) as folder:
        path = Path(folder) / "demo.db"
        with Engine(path, backups=False) as builder:  # One that serves would close each past day under our hands.
            build_sample(LocalDesk(builder, trusted=True))
        with Engine(path, backups=False, serving=True) as engine:
            simulator = Simulator(LocalDesk(engine, trusted=True))
            try:
                yield Sample(engine, simulator)
            finally:
                simulator.stop()


def build_sample(desk: LocalDesk) -> None:
    """Fill an empty floor through a trusted desk, up to the desk's present moment."""
    if desk.engine.inspect(lambda floor: bool(floor.state.members or floor.state.day)):
        raise Refusal("floor_in_use", "The sample is built only on an empty floor, so as never to touch real data.")
    _Builder(desk).build()


class _Builder:
    def __init__(self, desk: LocalDesk) -> None:
        self._desk = desk
        self._dice = Dice(SEED)
        self._flow = Flow(self._dice)
        self._zone = ZoneInfo(desk.engine.inspect(lambda floor: floor.state.time_zone))
        self._reached = self._now = desk.now()
        self._today = self._now.astimezone(self._zone).date()
        earlier = (self._today - timedelta(days=back) for back in range(REVIEW_DAYS, 0, -1))
        self._past = [day for day in earlier if not why_closed(day)]

    def build(self) -> None:
        first = self._past[0]
        self._reached = self._moment(first, time(8, 30))
        trades = story.earlier_trades(self._dice, [trading_days_before(first, back) for back in range(1, 6)])
        settings = c.SetFloor(hours=incidents.MARKET_HOURS, archive=False)  # So that the demo starts sooner.
        self._enter([c.MakeKey(), settings, *MEMBERS, *CLASSES, *trades], self._moment(first, time(9)))
        self._flow.without_trades = (FILING_CLASS,)
        for number, day in enumerate(self._past):
            self._closed_day(day, number, len(self._past))
        self._flow.without_trades = ()
        self._open_day(self._today)

    def _closed_day(self, day: date, number: int, days: int) -> None:
        days_ago, opens = days - number, self._moment(day, OPEN)
        closes = self._moment(day, EARLY_CLOSE if closes_early(day) else CLOSE)
        self._open(day, days_ago, opens - timedelta(minutes=5), opens)
        for spell in range(SPELLS):
            if spell in story.SPELLS:
                self._enter(story.before_spell(self._view(), days_ago, spell))
            elif spell == INCIDENT_SPELL:
                self._incident(days_ago, timedelta(seconds=25))
            trades = story.filing_trades(self._dice, spell * days + number, SPELLS * days)
            self._play(opens + (closes - opens) * (spell + 1) / SPELLS, [*trades, *story.restlessness(days_ago)])
        self._witness(self._reached + timedelta(hours=1))
        self._enter([c.CloseDay(by="OB20")])

    def _open_day(self, day: date) -> None:
        """Before the market's hours, the day is taken to have begun a short while ago."""
        ends = min(self._now, self._moment(day, CLOSE))
        begins = max(self._moment(day, time.min), min(self._moment(day, OPEN), ends - SHORTEST_MORNING))
        spell = (ends - begins) / SPELLS
        self._enter([c.SetFloor(hours=None, reason=ANY_TIME, by="CH50")])
        self._open(day, 0, begins, begins + spell / 10)
        self._incident(0, min(spell / 10, timedelta(seconds=25)))
        for number in range(1, SPELLS):
            self._play(begins + spell * number)
        self._enter(story.awaiting_a_decision(self._view()), self._reached + spell / 10)
        self._play(ends - spell / 20)
        self._witness(self._reached)
        self._keep_up(ends)
        self._enter([command for listed in self._view().classes.values() for command in self._flow.gather(listed)])
        self._enter(list(incidents.at_the_end(self._dice, self._view())))
        self._keep_up(ends)
        self._enter(list(chain.quiet_quotes(self._view().classes[CLASSES[0].option_class])))
        self._enter(list(incidents.for_the_specialist(self._view().classes[CLASSES[0].option_class])))

    def _open(self, day: date, days_ago: int, begins: datetime, ends: datetime) -> None:
        self._reached, opening = begins, c.OpenDay(date=day, by="OB20")
        if days_ago == incidents.SEED_GIVEN_DAYS_AGO:
            opening.by, opening.seed = "HS01", 0
        if why_closed(day):  # A day ends with its date, so the last trading day cannot stand in for today.
            opening.by, opening.reason = "CH50", ANY_TIME
        self._flow.left_alone = (ON_VACATION,) if days_ago in story.VACATION else ()
        self._enter([opening, *story.at_the_open(days_ago)])
        self._keep_up(ends)

    def _view(self) -> FloorView:
        return self._desk.engine.inspect(lambda floor: view_of(floor, stamp(self._reached)))

    def _incident(self, days_ago: int, length: timedelta) -> None:
        self._enter(list(incidents.of_a_day(self._dice, self._view(), days_ago, self._past[0])), self._reached + length)

    def _witness(self, due_by: datetime) -> None:
        self._enter(list(witnesses.settle(self._dice, self._desk.ask(ListPending()).rows, stamp(due_by), None)))

    def _keep_up(self, until: datetime) -> None:
        """The flow's upkeep alone: at the open its quotes and sign-ons, and later its book and queue."""
        self._enter(self._flow.step(self._view(), orders=0, happenings=0), until)

    def _play(self, until: datetime, scripted: Sequence[c.Command] = ()) -> None:
        """One spell of flow, with the scripted commands in their order among it."""
        commands = self._flow.step(self._view(), ORDERS_A_SPELL, HAPPENINGS_A_SPELL)
        places = sorted(self._dice.sample(range(len(commands) + len(scripted)), len(scripted)))
        for place, command in zip(places, scripted, strict=True):
            commands.insert(place, command)
        self._enter(commands, until)

    def _enter(self, commands: list[c.Command], until: datetime | None = None) -> None:
        """Enter these at uneven times by a simulated clock, from the moment reached so far."""
        since, self._reached = self._reached, until or self._reached
        times = sorted(since + (self._reached - since) * self._dice.random() for _ in commands)
        requests = [Request(each, self._secret(each), now=stamp(at)) for each, at in zip(commands, times, strict=True)]
        for outcome in self._desk.engine.apply(Submission(requests)) if requests else ():
            if outcome.refusal and outcome.refusal.reason not in TOO_LATE:
                raise outcome.refusal

    def _secret(self, command: c.Command) -> tuple[str, str] | None:
        """What a session would draw. The seeds come from the dice, so that each build has the same fills."""
        if isinstance(command, c.OpenDay):
            return seed_secret(command.date), secret_of_open(self._dice.getrandbits(63), with_key=False)
        return (KEY_SECRET, drawn_key()) if isinstance(command, c.MakeKey) else None

    def _moment(self, day: date, clock: time) -> datetime:
        return datetime.combine(day, clock, self._zone).astimezone(UTC)
