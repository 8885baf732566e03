"""The large floor in a temporary folder, with its day's stream played as live flow."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, timedelta
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory
from zoneinfo import ZoneInfo

from terminal.demo.large_floor import FULL, LargeFloor, Scale
from terminal.demo.sample import Sample
from terminal.demo.simulator import Simulator
from terminal.desk.desk import Desk
from terminal.floor import commands as c
from terminal.floor.calendar import trading_days_before
from terminal.host.engine import Engine
from terminal.host.local_desk import LocalDesk
from terminal.views.queries import GetBoard

LIVE = FULL.with_orders(5_000_000)._replace(quotes_per_order=4)
"""A day long enough to play at any rate. It has fewer quotes, since they are made up in the host's process."""
FIRST_ORDERS = 500
COMMANDS_A_COMMIT = 2000


class LargeSimulator(Simulator):
    """When someone closes the day and opens another, it goes on with that day's stream."""

    def __init__(self, desk: LocalDesk, floor: LargeFloor) -> None:
        super().__init__(desk)
        busiest = floor.classes[0]
        self.cast = (busiest.market_makers[0], busiest.specialist, "FB01", "OB01", "FO01", "CM01", "CH01")
        self.played, self.orders_per_second = self.cast[0], 100
        self._floor = floor
        self._day: date | None = None
        self._stream: Iterator[c.Command] = iter(())

    def next_commands(self, orders: int, happenings: int) -> list[c.Command]:
        """The stream has its own share of sign-ons and crowd trades, so only the orders are counted."""
        board = self._desk.ask(GetBoard())
        if not (orders and board.is_open and board.day):
            return []
        if board.day != self._day:
            self._day, self._stream = board.day, islice(self._floor.day(board.day, close=False), 1, None)
        commands = []
        for command in self._stream:
            is_players = isinstance(command, c.SignOn | c.SignOff) and command.member == self.played
            if not is_players:
                commands.append(command)
            if not (orders := orders - isinstance(command, c.Order)):
                break
        return commands


@contextmanager
def large_demo(scale: Scale = LIVE) -> Iterator[Sample]:
    """Today is open and quoted, and the simulator is not yet started."""
    with (
        TemporaryDirectory(prefix="wheel-terminal-demo-", ignore_cleanup_errors=True) as folder,
        Engine(Path(folder) / "demo.db", backups=False, serving=True) as engine,
    ):
        desk = LocalDesk(engine, trusted=True)
        local_date = desk.now().astimezone(ZoneInfo(desk.ask(GetBoard()).time_zone)).date()
        floor = LargeFloor(scale, first_day=trading_days_before(local_date + timedelta(days=1), 1), timed=False)
        simulator = LargeSimulator(desk, floor)
        signing_on = c.SignOn(option_class=floor.classes[0].option_class, member=simulator.cast[0])
        _submit(desk, [*floor.set_up(), c.OpenDay(date=floor.first_day), signing_on])
        _submit(desk, simulator.next_commands(FIRST_ORDERS, 0))
        try:
            yield Sample(engine, simulator)
        finally:
            simulator.stop()


def _submit(desk: Desk, commands: list[c.Command]) -> None:
    for first in range(0, len(commands), COMMANDS_A_COMMIT):
        desk.submit_all(commands[first : first + COMMANDS_A_COMMIT])
