"""Drive a practice floor with simulated flow: follow its members and classes, send at a rate, and turn the day."""

import logging
import threading
import time
from collections.abc import Callable, Collection, Iterator
from datetime import date, datetime, timedelta
from datetime import time as clock_time
from itertools import count
from random import Random
from typing import get_args

from msgspec import UNSET

from terminal.demo.flow import AWAY_MARKETS, Flow, Mix, SimulatedClass, list_chain
from terminal.desk.controls import DayTurned, FlowState, GetFlow, NextDay, SetFlow, StartFlow
from terminal.desk.desk import Control
from terminal.errors import FloorFileError
from terminal.floor import commands as c
from terminal.floor.calendar import local_time, seconds_after, stamp, trading_day_from
from terminal.floor.entitlements import holder_units
from terminal.floor.fields import Role
from terminal.floor.floor import Floor
from terminal.floor.outcome import Outcome
from terminal.floor.refusal import Refusal
from terminal.floor.signing.sign_ons import at_other_posts
from terminal.floor.state import ListedClass
from terminal.floor.trades.witnesses import may_confirm
from terminal.host.local_desk import LocalDesk
from terminal.progress import Progress
from terminal.views.queries import ListPending

ID_PREFIX = "SIM"
STEP_S, LONGEST_STEP_S = 0.025, 0.25  # What a stall has missed beyond the longest is dropped, not sent in one burst.
USUAL_HOURS = ("09:30", "16:00")
LEAST_DAY_LEFT = timedelta(minutes=30)
SMALL_FLOOR = Mix(inside=0.15, for_a_person=0.1, crowd_trades=0.01)
"""In a few series, a real floor's resting orders would starve the wheel, and its crowd would drown the user's."""
SIGNINGS, TRADES_A_CLASS, MOST_TRADES = 0.02, 0.03, 0.25  # For each order. Each class after the first adds its trades.
BUSY_CROWD_RATE = 10  # Orders can come as fast as a feed sends them, but people keep up with only so many a second.
MOST_WAITING, MOST_RESTING, MOST_PENDING = 4, 24, 30
WITNESS_S, USERS_WITNESS_S = 45, 180
"""The user gets longer: to try confirming a trade of their own as someone else, or one that names them."""

SeriesLister = Callable[[SimulatedClass, date], None]

log = logging.getLogger(__name__)


def is_simulated(id: str) -> bool:
    """The simulator takes away only the orders that it entered, never the user's."""
    return id.startswith(ID_PREFIX) or f"/{ID_PREFIX}" in id  # The second is a share of its ticket.


class BoothFlow(Flow):
    """The flow of a small crowd: one member steps away at a time, and half the trades await a witness."""

    largest_trade = 150

    def mover(self, listed: SimulatedClass) -> str:
        away = [member for member in listed.market_makers if member not in listed.signed_on]
        return self.random.choice(away or listed.market_makers)

    def trade(self, listed: SimulatedClass) -> c.Trade:
        trade = super().trade(listed)
        if self.brokers:
            trade.broker = self.random.choice(self.brokers)
            trade.by = self.random.choice((trade.member, trade.broker))
        return trade


class Simulator:
    """Sends through a trusted desk, and never acts for the member whom a person plays, unless as the specialist."""

    def __init__(self, desk: LocalDesk, seed: int | None = None, list_series: SeriesLister = list_chain) -> None:
        self.orders_per_second: float = 2
        self.quotes_per_order = 4
        self.mix = SMALL_FLOOR
        self.paused = False
        self.random = Random(seed)
        self.flow: Flow | None = None
        self.absent: Collection[str] = ()  # Members who stay away.
        self.without_trades: Collection[str] = ()  # Classes whose crowd does not trade.
        self._desk, self._list_series = desk, list_series
        self.played: str | None = next(iter(self.cast), None)
        with desk.engine.records() as records:
            # Nearly every id takes an entry, so these are new even where an earlier simulation has run.
            self.ids = map(f"{ID_PREFIX}{{}}".format, count(2 * records.head()[0] + 1))
        self._opening: object = None  # Which opening of which day the flow was made for.
        self._quoted_at: dict[str, str] = {}
        self._tidied_at = ""
        self._stepping, self._switch, self._stopping = threading.Lock(), threading.Lock(), threading.Event()
        self._thread: threading.Thread | None = None
        for kind in (GetFlow, StartFlow, SetFlow):
            desk.engine.offer(kind, self._control)
        desk.engine.offer(NextDay, lambda control, progress: self.next_day())

    @property
    def cast(self) -> tuple[str, ...]:
        """A member of each role that the floor has, from the first class where it can be, and a market maker first."""

        def look(floor: Floor) -> tuple[str, ...]:
            members = floor.state.members
            seats = next((listed.seats for listed in floor.state.classes.values()), ())
            first = {members[id].role: id for id in reversed((*seats, *members)) if not members[id].left}
            return tuple(first[role] for role in dict.fromkeys(("market_maker", *get_args(Role))) if role in first)

        return self._desk.engine.inspect(look)

    def _control(self, control: Control[FlowState], progress: Progress) -> FlowState:
        if isinstance(control, StartFlow):
            self.start()
        elif isinstance(control, SetFlow):
            self.orders_per_second = control.orders_per_second or self.orders_per_second
            self.paused = self.paused if control.paused is None else control.paused
            self.played = self.played if control.played is UNSET else control.played
        return FlowState(self.cast, self.played, self.orders_per_second, self.paused)

    def start(self) -> None:
        with self._switch:
            if self._thread is None:
                self._stopping.clear()
                self._thread = threading.Thread(target=self._run, name="simulator", daemon=True)
                self._thread.start()

    def stop(self) -> None:
        """Returns once nothing more will be sent."""
        with self._switch:
            if self._thread is not None:
                self._stopping.set()
                self._thread.join()
                self._thread = None

    def _run(self) -> None:
        last = time.monotonic()
        while not self._stopping.wait(STEP_S):
            now = time.monotonic()
            seconds, last = min(now - last, LONGEST_STEP_S), now
            try:
                self.advance(seconds)
            except (FloorFileError, Refusal):
                continue  # The floor is closing or out of reach, which its window reports.
            except Exception:
                log.exception("The simulated flow has stopped. The floor itself is unharmed.")
                return

    def advance(self, seconds: float) -> list[Outcome]:
        """Send, in one batch, what happens in this much time. With no day open, that is nothing."""
        orders, expected = 0, self.orders_per_second * seconds
        while (expected := expected - self.random.expovariate(1)) > 0:  # So that slow flow comes unevenly.
            orders += 1
        return [] if self.paused else self.send(orders)

    def send(self, orders: int) -> list[Outcome]:
        with self._stepping:
            return self._desk.submit_all(self.next_commands(orders, stamp(self._desk.now())))

    def next_commands(self, orders: int, now: str) -> list[c.Command]:
        """What keeps quotes, queue and pending trades in order, and then so many orders with the rest of the flow."""
        is_tidying = now >= seconds_after(self._tidied_at, 1) if self._tidied_at else True
        if not (orders or is_tidying):
            return []
        commands, self._tidied_at = self._follow(now), now if is_tidying else self._tidied_at
        if (flow := self.flow) is None:
            return []
        if is_tidying:
            commands += (*self._desk.engine.inspect(self._withdrawals), *self.confirmations(now))
        people = min(MOST_TRADES, TRADES_A_CLASS * (len(flow.classes) - 1)) * BUSY_CROWD_RATE
        trades = max(self.mix.crowd_trades, people / max(self.orders_per_second, BUSY_CROWD_RATE))
        moves, chance = self.quotes_per_order // (1 + len(AWAY_MARKETS)), self.random.random
        for _ in range(orders):
            commands += flow.moment(moves, chance() < SIGNINGS, chance() < trades)
        return commands

    def _follow(self, now: str) -> list[c.Command]:
        """Bring the flow up to date with the floor. Gives the sign-ons and quotes that a class then needs."""
        known = self.flow.classes if self.flow else ()
        day, brokers, classes = self._desk.engine.inspect(self._look)
        if day is None or not classes:
            self.flow = None
            return []
        commands: list[c.Command] = []
        if self.flow is None or classes != known:
            for listed in classes:
                if not listed.series:
                    self._list_series(listed, day)
            self.flow, self._quoted_at = BoothFlow(self.random, day, classes, brokers, self.ids), {}
            commands += self.flow.sign_ons(attendance=1)
        self.flow.brokers, self.flow.mix = brokers, self.mix
        if due := [listed for listed in classes if self._needs_quotes(listed, now)]:
            self._quoted_at.update(dict.fromkeys((listed.symbol for listed in due), now))
            commands += self.flow.all_quotes(due)
        return commands

    def _needs_quotes(self, listed: SimulatedClass, now: str) -> bool:
        last, seconds = self._quoted_at.get(listed.symbol), listed.settings.quote_seconds
        return last is None or (seconds is not None and now >= seconds_after(last, seconds // 2))

    def _look(self, floor: Floor) -> tuple[date | None, list[str], list[SimulatedClass]]:
        state, opening = floor.state, (floor.state.day, floor.state.reopenings)
        if not (state.is_open and state.is_practice):
            return None, [], []
        known = {each.symbol: each for each in self.flow.classes} if self.flow and opening == self._opening else {}
        self._opening, classes, left_alone = opening, [], {self.played, *self.absent}
        for symbol, listed in state.classes.items():
            today, each = listed.today, known.get(symbol) or SimulatedClass(symbol, listed.settings, "", (), ())
            each.settings, each.specialist, each.signed_on = listed.settings, listed.specialist, set(today.signed_on)
            free = [id for id in listed.market_makers if id not in left_alone and not _is_elsewhere(floor, listed, id)]
            each.market_makers = free if today.compelled is None else ()
            each.crowd = [id for id in free if id in today.signed_on]
            each.quoted_by_hand, each.is_specialist_played = set(today.quotes), listed.specialist == self.played
            each.has_crowd_trades = not today.halt and symbol not in self.without_trades
            if not today.halt and today.last_halted_at > self._quoted_at.get(symbol, ""):  # A halt withdraws quotes.
                self._quoted_at.pop(symbol, None)
            classes.append(each)
        brokers = (each for each in state.members.values() if each.role == "floor_broker" and not each.left)
        return state.day, [each.id for each in brokers if each.id != self.played], classes

    def _withdrawals(self, floor: Floor) -> list[c.Command]:
        """Customers give up on the oldest orders, so that a stopped wheel does not flood the queue."""
        ours = [order for order in floor.state.manual_queue.values() if order.order.startswith(ID_PREFIX)]
        most_resting = MOST_RESTING + sum(len(each.series) for each in self.flow.classes) // 5 if self.flow else 0
        waiting, resting = ([order for order in ours if order.rests is rests] for rests in (False, True))
        oldest = (*waiting[:-MOST_WAITING], *resting[:-most_resting])
        return [c.CancelOrder(id=order.order, reason="Withdrawn by the customer.") for order in oldest]

    def confirmations(self, now: str | None = None) -> list[c.Command]:
        """Witnesses get round to the trades that have waited long enough or, with no time given, to all."""
        if not self._desk.engine.inspect(lambda floor: floor.history.pending_trade_count()):
            return []
        pending, due = self._desk.ask(ListPending()).rows, []
        for place, trade in enumerate(pending):
            is_users = not is_simulated(trade.id) or (self.played is not None and trade.broker == self.played)
            confirmed_at = seconds_after(trade.at, USERS_WITNESS_S if is_users else WITNESS_S)
            if now is None or confirmed_at <= now or place < len(pending) - MOST_PENDING:
                due.append(trade.id)
        return self._desk.engine.inspect(lambda floor: [each for id in due for each in self._confirmation(floor, id)])

    def _confirmation(self, floor: Floor, id: str) -> Iterator[c.Command]:
        """The broker whom the trade names confirms it, or else any broker, or else whoever may."""
        if record := floor.history.trade(id):
            trade, members = record.trade, floor.state.members
            specialist = floor.state.classes[trade.option_class].specialist
            able = [
                each for each in members.values() if not each.left and may_confirm(each, trade, specialist, members)
            ]
            able.sort(key=lambda each: (each.id == self.played, each.id != trade.broker, each.role != "floor_broker"))
            yield from (c.ConfirmTrade(id=id, by=each.id) for each in able[:1])

    def next_day(self) -> DayTurned:
        """Have pending trades witnessed, close the day, move the clock on and open the next. Raises Refusal."""
        with self._stepping:
            inspect = self._desk.engine.inspect
            self._desk.submit_all(self.confirmations())
            before = inspect(self._own_units)
            day, commands = inspect(self._turning)
            for outcome in self._desk.submit_all(commands):
                if outcome.refusal and outcome.refusal.reason not in ("bad_time", "other_post"):
                    raise outcome.refusal
            self._desk.submit_all(self._follow(stamp(self._desk.now())))
            after = inspect(self._own_units)
            return DayTurned(day, {symbol: (before[symbol], after[symbol]) for symbol in after if symbol in before})

    def _turning(self, floor: Floor) -> tuple[date, list[c.Command]]:
        """Today opens if it is still unused and enough of its hours are left. The user stays on where they were on."""
        state, now = floor.state, local_time(stamp(self._desk.now()), floor.state.time_zone).replace(tzinfo=None)
        opens, closes = map(clock_time.fromisoformat, state.hours or USUAL_HOURS)
        is_spent = state.day == now.date() or now + LEAST_DAY_LEFT > datetime.combine(now.date(), closes)
        day = trading_day_from(now.date() + timedelta(days=is_spent))
        commands: list[c.Command] = [c.CloseDay()] if state.is_open else []
        if now < datetime.combine(day, opens):
            commands.append(c.MoveClock(to=datetime.combine(day, opens).isoformat()))
        commands.append(c.OpenDay(date=day))
        for symbol, listed in state.classes.items():
            if self.played and self.played in listed.market_makers:
                was_on = self.played in listed.today.signed_on
                if was_on if state.is_open else not _is_elsewhere(floor, listed, self.played):
                    commands.append(c.SignOn(option_class=symbol, member=self.played))
        return day, commands

    def _own_units(self, floor: Floor) -> dict[str, int]:
        """The user's, with everyone on, in each of their classes where units are earned."""
        units, members = {}, floor.state.members
        for symbol, listed in floor.state.classes.items():
            if listed.review and self.played and self.played in listed.seats:
                holders = {id: members[id].firm if listed.method.pools_firms else id for id in listed.seats}
                rows = holder_units(dict.fromkeys(holders.values()), listed.settings, listed.review)
                units[symbol] = next(row.units for row in rows if row.holder == holders[self.played])
        return units


def _is_elsewhere(floor: Floor, listed: ListedClass, member: str) -> bool:
    """Whether they stand at another post. A member who is on at no post goes to that of their first class."""
    if listed.settings.post is None or member in listed.today.signed_on:
        return False
    posts = (each.settings.post for each in floor.state.classes.values() if member in each.market_makers)
    return next(filter(None, posts)) != listed.settings.post or bool(at_other_posts(floor, listed, member))
