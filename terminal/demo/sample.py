"""The demo's throw-away floors: the sample, with two weeks of closed days and today so far, and the large floor."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from datetime import UTC, date, datetime, time, timedelta
from functools import partial
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from typing import NamedTuple
from zoneinfo import ZoneInfo

from terminal.demo import story
from terminal.demo.flow import Mix, list_chain
from terminal.demo.large_floor import FULL, LargeFloor, Scale
from terminal.demo.roster import CLASSES, FILING_CLASS, MEMBERS, ON_VACATION, earlier_trades
from terminal.demo.simulator import SeriesLister, Simulator
from terminal.floor import commands as c
from terminal.floor.calendar import closes_early, stamp, why_closed
from terminal.floor.events import Event
from terminal.floor.history import KEY_SECRET, seed_secret
from terminal.floor.refusal import Refusal
from terminal.host.engine import Engine
from terminal.host.local_desk import LocalDesk
from terminal.journal.keys import drawn_key, secret_of_open
from terminal.journal.ledger import Request, Submission
from terminal.views.queries import GetBoard

SEED = 2001
"""With a fixed seed, one build differs from another only in its dates and in how many of them are holidays."""
REVIEW_DAYS = 14
OPEN, CLOSE, EARLY_CLOSE, MARKET_HOURS = time(9, 30), time(16), time(13), ("09:30", "16:15")
SHORTEST_MORNING = timedelta(minutes=30)
ANY_TIME = "So that the demo trades at any time."
SPELLS, ORDERS_A_SPELL = 6, 25
"""A day is played in this many spells, each from a fresh look at the floor."""
LIVE = FULL._replace(quotes_per_order=4)
"""The large floor in a window has fewer quotes, since they are made up in the host's process."""
LARGE_FIRST_ORDERS = 500


class Sample(NamedTuple):
    engine: Engine
    simulator: Simulator


@contextmanager
def _throw_away(build: Callable[[LocalDesk], None], list_series: SeriesLister) -> Iterator[Sample]:
    with TemporaryDirectory(prefix="wheel-terminal-demo-", ignore_cleanup_errors=True) as folder:
        path = Path(folder) / "demo.db"
        with Engine(path, backups=False) as builder:  # One that serves would close each past day under our hands.
            build(LocalDesk(builder, trusted=True))
        with Engine(path, backups=False, serving=True) as engine:
            simulator = Simulator(LocalDesk(engine, trusted=True), list_series=list_series)
            try:
                simulator.send(0)
                yield Sample(engine, simulator)
            finally:
                simulator.stop()


def sample_floor() -> AbstractContextManager[Sample]:
    """The sample floor in a temporary folder, with a simulator that is not yet started."""
    return _throw_away(build_sample, list_chain)


@contextmanager
def large_demo(scale: Scale = LIVE) -> Iterator[Sample]:
    """The large floor in a temporary folder. Today is open and has traded, and the simulator is not yet started."""

    def build(desk: LocalDesk) -> None:
        floor = LargeFloor(scale, first_day=desk.ask(GetBoard()).today)
        busiest, opening = floor.classes[0], _opening(floor.first_day, "OB01", chair="CH01")
        signing_on = c.SignOn(option_class=busiest.option_class, member=busiest.market_makers[0])
        desk.submit_all([c.StartPractice(), *floor.set_up(), opening, signing_on])

    with _throw_away(build, partial(LargeFloor(scale).list_series, random=Random(SEED))) as sample:
        simulator = sample.simulator
        simulator.orders_per_second, simulator.mix = 100, Mix()
        simulator.quotes_per_order = scale.quotes_per_order
        simulator.send(LARGE_FIRST_ORDERS)
        yield sample


def _opening(day: date, official: str, chair: str) -> c.OpenDay:
    """A day ends with its date, so the chair opens a weekend or a holiday, for which no trading day can stand in."""
    return c.OpenDay(date=day, by=chair, reason=ANY_TIME) if why_closed(day) else c.OpenDay(date=day, by=official)


def build_sample(desk: LocalDesk) -> None:
    """Fill an empty floor through a trusted desk, up to the desk's present moment."""
    if desk.engine.inspect(lambda floor: bool(floor.state.members or floor.state.day)):
        raise Refusal("floor_in_use", "The sample is built only on an empty floor, so as never to touch real data.")
    _Builder(desk).build()


class _Builder:
    def __init__(self, desk: LocalDesk) -> None:
        self._desk = desk
        self._simulator = Simulator(desk, SEED)
        self._random = self._simulator.random
        self._zone = ZoneInfo(desk.engine.inspect(lambda floor: floor.state.time_zone))
        self._reached = self._now = desk.now()
        self._today = self._now.astimezone(self._zone).date()
        earlier = (self._today - timedelta(days=back) for back in range(REVIEW_DAYS, 0, -1))
        self._past = [day for day in earlier if not why_closed(day)]

    @property
    def _classes(self) -> story.Classes:
        assert self._simulator.flow is not None
        return {listed.symbol: listed for listed in self._simulator.flow.classes}

    def build(self) -> None:
        first = self._past[0]
        self._reached = self._moment(first, time(8, 30))
        trades = (
            trade for each in CLASSES if each.method in ("model", "spoke") for trade in earlier_trades(each, first)
        )
        settings = c.SetFloor(hours=MARKET_HOURS, archive=False)  # So that the demo starts sooner.
        self._enter(
            [c.StartPractice(), c.MakeKey(), settings, *MEMBERS, *CLASSES, *trades], self._moment(first, time(9))
        )
        self._simulator.without_trades = (FILING_CLASS,)
        for number, day in enumerate(self._past):
            self._closed_day(day, number, len(self._past))
        self._simulator.without_trades = ()
        self._open_day(self._today)

    def _closed_day(self, day: date, number: int, days: int) -> None:
        days_ago, opens = days - number, self._moment(day, OPEN)
        closes = self._moment(day, EARLY_CLOSE if closes_early(day) else CLOSE)
        self._open(day, days_ago, opens - timedelta(minutes=5), opens)
        for spell in range(SPELLS):
            if spell == 1:
                self._enter(story.in_the_morning(self._classes, days_ago))
            elif spell == 2:
                self._enter(story.an_hour_later(days_ago))
            elif spell == 4:
                self._incident(day, days_ago, timedelta(seconds=25))
            trades = story.filing_trades(spell * days + number, SPELLS * days)
            self._play(opens + (closes - opens) * (spell + 1) / SPELLS, [*trades, *story.restlessness(days_ago)])
        self._enter([*self._simulator.confirmations(), c.CloseDay(by="OB20")])

    def _open_day(self, day: date) -> None:
        """Before the market's hours, the day is taken to have begun a short while ago."""
        ends = min(self._now, self._moment(day, CLOSE))
        begins = max(self._moment(day, time.min), min(self._moment(day, OPEN), ends - SHORTEST_MORNING))
        spell = (ends - begins) / SPELLS
        self._enter([c.SetFloor(hours=None, reason=ANY_TIME, by="CH50")])
        self._open(day, 0, begins, begins + spell / 10)
        self._simulator.played = self._simulator.cast[0]  # So that the user has been on all day.
        self._incident(day, 0, min(spell / 10, timedelta(seconds=25)))
        for number in range(1, SPELLS):
            self._play(begins + spell * number)
        self._enter(story.awaiting_a_decision(self._classes), self._reached + spell / 10)
        self._play(ends - spell / 20)
        self._enter([story.challenge_of(self._enter(story.mistyped_quote(self._classes), ends - spell / 40))])
        self._play(ends, orders=0)
        assert self._simulator.flow is not None
        self._enter([*self._simulator.flow.sign_ons(attendance=1), *story.on_show(self._classes)])

    def _open(self, day: date, days_ago: int, begins: datetime, ends: datetime) -> None:
        self._reached, opening = begins, _opening(day, "OB20", chair="CH50")
        if days_ago == story.SEED_GIVEN_DAYS_AGO:
            opening.by, opening.seed = "HS01", 0
        self._simulator.absent = (ON_VACATION,) if days_ago in story.VACATION else ()
        self._enter([opening, *story.at_the_open(days_ago)])
        self._play(ends, orders=0)

    def _incident(self, day: date, days_ago: int, length: timedelta) -> None:
        commands = story.incident(self._classes, days_ago, stamp(self._reached), day, self._past[0])
        self._enter(commands, self._reached + length)

    def _play(self, until: datetime, scripted: Sequence[c.Command] = (), orders: int = ORDERS_A_SPELL) -> None:
        """One spell of flow, with the scripted commands in their order among it."""
        commands = self._simulator.next_commands(orders, stamp(self._reached))
        places = sorted(self._random.sample(range(len(commands) + len(scripted)), len(scripted)))
        for place, command in zip(places, scripted, strict=True):
            commands.insert(place, command)
        self._enter(commands, until, may_fail=True)

    def _enter(
        self, given: Iterable[c.Command], until: datetime | None = None, *, may_fail: bool = False
    ) -> list[Event]:
        """Enter these at uneven times by a simulated clock, from the moment reached so far."""
        commands, since, self._reached = list(given), self._reached, until or self._reached
        times = sorted(since + (self._reached - since) * self._random.random() for _ in commands)
        requests = [Request(each, self._secret(each), now=stamp(at)) for each, at in zip(commands, times, strict=True)]
        outcomes = self._desk.engine.apply(Submission(requests)) if requests else ()
        for outcome in outcomes:
            if outcome.refusal and not may_fail:
                raise outcome.refusal
        return [event for outcome in outcomes for event in outcome.events]

    def _secret(self, command: c.Command) -> tuple[str, str] | None:
        """What a session would draw. The seeds follow from ours, so that each build has the same fills."""
        if isinstance(command, c.OpenDay):
            return seed_secret(command.date), secret_of_open(self._random.getrandbits(63), with_key=False)
        return (KEY_SECRET, drawn_key()) if isinstance(command, c.MakeKey) else None

    def _moment(self, day: date, clock: time) -> datetime:
        return datetime.combine(day, clock, self._zone).astimezone(UTC)
