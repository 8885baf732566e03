"""Turn a tape's prints into commands, and enter them a batch at a time."""

from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from hashlib import blake2b
from zoneinfo import ZoneInfo

from terminal.desk.desk import Desk
from terminal.floor import commands as c
from terminal.floor.calendar import stamp
from terminal.tapes.fitting import require_practice
from terminal.tapes.sides import Sides
from terminal.tapes.tally import TapeTally
from terminal.tapes.tape import Print, Tape
from terminal.views.queries import GetBoard

BATCH_PRINTS = 200
HANDED_OVER = "A replay has nobody to trade it in the crowd."
_A_MOMENT = timedelta(seconds=1)


class Replay:
    """For one thread. The commands depend on the tape alone, so the result is the same however it is cut or timed."""

    def __init__(self, desk: Desk, tape: Tape, *, seed: int | None = None) -> None:
        """With no `seed`, each day draws its own."""
        self.tape, self.played, self.tally, self.sides = tape, 0, TapeTally(), Sides()
        self._desk, self._seed = desk, seed
        require_practice(board := desk.ask(GetBoard()))
        self.classes = {symbol: board.classes[symbol] for symbol in tape.classes}
        self.joins_open_day = board.is_open
        self.zone = ZoneInfo(board.time_zone)
        self._day = board.day if board.is_open else None
        # Another tape's orders get other ids, and this one's are refused as repeats if it is played into a day twice.
        digest = blake2b(digest_size=3)
        for each in tape.prints:
            digest.update(f"{each.at.time()} {each.series.symbol} {each.contracts} {each.price}".encode())
        self._prefix = f"T{digest.hexdigest().upper()}-"

    @property
    def next_print(self) -> Print | None:
        return self.tape.prints[self.played] if self.played < len(self.tape.prints) else None

    def play(self, until: datetime | None = None) -> None:
        """Enter one batch of one day's prints, up to that time. Raises Refusal if the day cannot be opened."""
        first = self.next_print
        if first is None:
            return
        if first.day != self._day:
            self._open(first.day, first.at - _A_MOMENT)
        due = self.tape.prints[self.played : self.played + BATCH_PRINTS]
        due = [each for each in due if each.day == first.day and (until is None or each.at <= until)]
        commands = [command for number, each in enumerate(due, self.played + 1) for command in self._of(number, each)]
        for command, outcome in zip(commands, self._desk.submit_all(commands) if commands else (), strict=True):
            self.tally.add(command, outcome)
        self.played += len(due)
        following = self.next_print
        if due and not self.joins_open_day and (following is None or following.day != first.day):
            self._enter([c.CloseDay(at=self._stamp(due[-1].at + _A_MOMENT))])

    def _open(self, day: date, moment: datetime) -> None:
        self._day = day
        at = self._stamp(moment)
        seed = None if self._seed is None else self._seed + day.toordinal()
        sign_ons = [
            c.SignOn(option_class=symbol, member=member, at=at)
            for symbol, line in self.classes.items()
            for member in line.market_makers
        ]
        self._enter([c.OpenDay(date=day, seed=seed, at=at)])
        for command, outcome in zip(sign_ons, self._desk.submit_all(sign_ons), strict=True):
            self.tally.add(command, outcome)

    def _of(self, number: int, each: Print) -> Iterator[c.Command]:
        at, id, side, symbol = self._stamp(each.at), f"{self._prefix}{number}", self.sides.of(each), each.series.symbol
        yield c.FeedQuotes(quotes=((symbol, each.bid, each.ask),), at=at)
        yield c.Order(id=id, series=symbol, side=side, contracts=each.contracts, limit=each.price, at=at)
        line = self.classes[each.option_class]
        # Left in the book, a large order would stop the wheel in its series, though the tape says that it traded.
        if line.method.wheel and each.contracts > line.settings.guarantee:
            yield c.CancelOrder(id=id, reason=HANDED_OVER, at=at)

    def _enter(self, commands: list[c.Command]) -> None:
        for outcome in self._desk.submit_all(commands):
            if outcome.refusal:
                raise outcome.refusal

    def _stamp(self, moment: datetime) -> str:
        """No day opens ahead of its date, so the prints of a night session are entered at its midnight."""
        return stamp(max(moment, datetime.combine(self._day or date.min, time.min)).replace(tzinfo=self.zone))
