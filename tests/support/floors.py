"""A small floor that tests drive with commands."""

from collections import Counter
from datetime import UTC, datetime
from itertools import count

from terminal.floor import events as e
from terminal.floor.parsing import parse_fields
from terminal.floor.refusal import Refusal
from terminal.host.engine import Engine
from terminal.host.local_desk import LocalDesk

HISTORY, TODAY, TOMORROW = "2026-03-13", "2026-03-16", "2026-03-17"
MAKERS = ("A", "B", "C")
MEMBERS = {
    "S": "specialist",
    **dict.fromkeys(MAKERS, "market_maker"),
    "BROKER": "floor_broker",
    "OBO": "book_official",
    "OFF1": "floor_official",
    "OFF2": "floor_official",
    "COM": "committee_member",
    "CHAIR": "committee_chair",
}


def series(option_class="XYZ"):
    return f"{option_class}271217C00050000"


def only(events, kind):
    return [event for event in events if isinstance(event, kind)]


def totals(events, key="member", kind=e.Fill):
    """Contracts by member, or by another field of the events."""
    sums = Counter()
    for event in only(events, kind):
        sums[getattr(event, key)] += event.contracts
    return dict(sums)


class SampleFloor:
    """Member M is of firm FM. `on="XYZ"` stands for the field `class`. Set `now` to move the clock."""

    def __init__(self, path=None, members=MEMBERS, is_practice=False):
        self.path = path
        self.now = datetime(2026, 3, 16, 14, 0, tzinfo=UTC)
        self.engine = Engine(path, lambda: self.now, backups=False)
        self.desk = LocalDesk(self.engine, trusted=True)
        self._ids = count(1)
        if is_practice:
            self.do("start_practice")
        for member, role in members.items():
            self.do("add_member", id=member, firm=f"F{member}", role=role)

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.engine.close()

    @property
    def state(self):
        return self.engine.ledger.floor.state

    def do(self, command, on=None, **fields):
        """The command's events. Raises Refusal."""
        outcome = self.desk.submit(parse_fields({"do": command, **({"class": on} if on else {}), **fields}))
        if outcome.refusal:
            raise outcome.refusal
        return list(outcome.events)

    def refusal(self, command, on=None, **fields):
        try:
            events = self.do(command, on, **fields)
        except Refusal as refusal:
            return refusal
        raise AssertionError(f"{command} was accepted: {events}")

    def new_id(self):
        return f"N{next(self._ids)}"

    def list_class(self, method="model", on="XYZ", market_makers=MAKERS, guarantee=50, specialist="S", **settings):
        seats = {"specialist": specialist, "market_makers": list(market_makers)}
        return self.do("list_class", on, method=method, guarantee=guarantee, **seats, **settings)

    def trades(self, member, sizes, date=HISTORY, on="XYZ", **fields):
        for size in sizes:
            self.do("trade", on, id=self.new_id(), member=member, contracts=size, date=date, **fields)

    def reach(self, date):
        """Move the clock on to this date, if it is not there yet, since no day opens ahead of it."""
        self.now = max(self.now, datetime.fromisoformat(f"{date}T14:00Z"))

    def open(self, date=TODAY, signed_on=None, seed=1):
        """Open a day with a quote of 1.00 to 1.20 in each class, and by default everyone signed on."""
        self.reach(date)
        events = self.do("open_day", date=date, seed=seed)
        for symbol, listed in self.state.classes.items():
            self.do("quote", series=series(symbol), bid="1.00", ask="1.20")
            for member in listed.market_makers if signed_on is None else signed_on:
                self.do("sign_on", symbol, member=member)
        return events

    def order(self, contracts, on="XYZ", side="buy", **fields):
        return self.do("order", **{"id": self.new_id(), "series": series(on), **fields}, side=side, contracts=contracts)

    def orders(self, how_many, contracts, on="XYZ"):
        return [event for _ in range(how_many) for event in self.order(contracts, on)]
