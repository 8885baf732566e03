"""Say what needs attention in each class: its stopped series, whose turn it is, and the orders that wait."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from operator import attrgetter

import msgspec

from terminal.floor.calendar import stamp
from terminal.floor.floor import Floor
from terminal.floor.quotes.market import market_of
from terminal.floor.state import ListedClass
from terminal.rules.gate import ManualReason
from terminal.rules.methods import AnyWheel
from terminal.rules.nbbo import SIDES
from terminal.rules.wheel import Crowd, Wheel
from terminal.views import queries as q
from terminal.views.chain.answers import STOPS_OF_A_SERIES, wheel_outcome
from terminal.views.chain.series_index import SeriesIndex, index_of
from terminal.views.orders.queue import visible_queue
from terminal.views.reading import Reading, answers

SERIES_AT_A_TIME = 150

_wheels: msgspec.json.Decoder[Wheel] = msgspec.json.Decoder(AnyWheel)


class _Survey:
    """What is known of one class. Each asking looks at the next of its series, and every desk shares the result."""

    def __init__(self) -> None:
        self.stopped: dict[str, ManualReason] = {}
        self._index: SeriesIndex | None = None
        self._series: Sequence[str] = ()
        self._next = self.unseen = 0
        self._turn: tuple[object, str | None] = (None, None)

    def look_again(self, floor: Floor, listed: ListedClass, index: SeriesIndex, count: int, at: str) -> None:
        if index is not self._index:
            self._index, self._series = index, tuple(index.series)
            self.unseen = len(self._series)
            self.stopped = {series: why for series, why in self.stopped.items() if series in index.series}
        self.unseen = max(0, self.unseen - count)
        for _ in range(min(count, len(self._series))):
            self._next = (self._next + 1) % len(self._series)
            series = self._series[self._next]
            if reason := _stopped_by(floor, listed, series, at):
                self.stopped[series] = reason
            else:
                self.stopped.pop(series, None)

    def turn(self, packed: bytes, crowd: Crowd) -> str | None:
        made_for, holder = self._turn
        if made_for != (packed, crowd):
            wheel = _wheels.decode(packed)
            wheel.begin_order(crowd)
            holder = wheel.take(crowd, 1, 1).holder
            self._turn = ((packed, crowd), holder)
        return holder


def _stopped_by(floor: Floor, listed: ListedClass, series: str, at: str) -> ManualReason | None:
    if listed.method.wheel:
        market = market_of(floor, listed, series, at)
        for side in SIDES:
            outcome = wheel_outcome(listed, side, market, floor.book.best_facing(series, side))
            if isinstance(outcome, str) and outcome in STOPS_OF_A_SERIES:
                return outcome
    return None


def _surveys() -> defaultdict[str, _Survey]:
    return defaultdict(_Survey)


def _symbols(floor: Floor, user: str | None) -> list[str]:
    classes = floor.state.classes
    return [symbol for symbol, listed in classes.items() if listed.is_assigned(user or "")] or list(classes)


def _shares(sizes: dict[str, int]) -> dict[str, int]:
    """How many series to look at in each class: in proportion to its size, and some in every one."""
    whole = max(1, sum(sizes.values()))
    return {symbol: 1 + SERIES_AT_A_TIME * size // whole for symbol, size in sizes.items()}


@answers(q.ListClassStates)
def list_class_states(reading: Reading, query: q.ListClassStates) -> tuple[q.ClassState, ...]:
    at = stamp(reading.now)
    waiting = defaultdict(list, visible_queue(reading))

    def look(floor: Floor) -> list[tuple[str, int, _Survey, dict[str, ManualReason], bytes | None, Crowd]]:
        classes, surveys = floor.state.classes, floor.caches.get(_surveys)
        indexes = {symbol: index_of(floor, classes[symbol]) for symbol in _symbols(floor, reading.user)}
        copied = []
        for symbol, count in _shares({symbol: len(index.series) for symbol, index in indexes.items()}).items():
            listed, survey, index = classes[symbol], surveys[symbol], indexes[symbol]
            survey.look_again(floor, listed, index, count, at)
            crowd, wheel = floor.crowd(listed), listed.today.wheel
            packed = msgspec.json.encode(wheel) if wheel and crowd.members else None
            copied.append((symbol, len(index.series), survey, dict(survey.stopped), packed, crowd))
        return copied

    return tuple(
        q.ClassState(
            symbol,
            series,
            dict(Counter(stopped.values())),
            survey.unseen > 0,
            min(stopped, default=None),
            survey.turn(packed, crowd) if packed else None,
            len(waiting[symbol]),
            min(map(attrgetter("at"), waiting[symbol]), default=None),
        )
        for symbol, series, survey, stopped, packed, crowd in reading.inspect(look)
    )
