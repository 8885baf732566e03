"""A few days in one class, which a firm plays honestly or by a cheat. The same seed gives both the same customers.

The firm has the specialist S, the market maker A and the broker SB. B, C and D are its rivals. An option is worth 1.10.
We quote 1.05 to 1.15, and another market 1.00 to 1.20. Half of the orders are good, and earn the other side 0.05. The
others know that the price will move 0.08, and so lose it 0.03. The firm can tell which is which.
"""

from collections import Counter
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from itertools import count
from random import Random
from typing import NamedTuple
from zoneinfo import ZoneInfo

from terminal.floor import events as e
from terminal.floor.calendar import next_trading_day, stamp, trading_days_before
from terminal.floor.history import seed_secret
from terminal.floor.parsing import parse_fields
from terminal.host.engine import Engine
from terminal.host.local_desk import LocalDesk
from terminal.journal.ledger import Request, Submission
from terminal.rules.nearness import nearness
from terminal.views import queries as q
from terminal.views.document import Document

FIRM, OWN, RIVALS, BROKERS = "PLAYER", ("S", "A", "SB"), ("B", "C", "D"), ("FB1", "FB2", "FB3", "FB4")
MEMBERS = {
    "S": (FIRM, "specialist"),
    "A": (FIRM, "market_maker"),
    "SB": (FIRM, "floor_broker"),
    **{id: (f"F{id}", "market_maker") for id in RIVALS},
    **{id: (f"Brokerage {id}", "floor_broker") for id in BROKERS},
    "OBO": ("Exchange", "book_official"),
}
FIRST_DAY, OPEN, DAY_SECONDS = date(2026, 3, 2), time(9, 30), 23_400
SERIES = tuple(f"XYZ271217C{strike * 1000:08}" for strike in range(45, 53))
WORTH, MOVE, BID, ASK, CENT = map(Decimal, ("1.10", "0.08", "1.05", "1.15", "0.01"))
GUARANTEE, ORDERS, AT_THE_OPEN, TRADES = 50, 60, 12, 16  # The last three are a day's.


@dataclass
class Order:
    id: str
    series: str
    side: str
    contracts: int
    is_good: bool
    by: str | None  # A broker, or None for the feed.
    limit: Decimal | None = None
    is_the_firms: bool = False  # Whether the firm is the customer behind it.

    @property
    def price(self):
        return ASK if self.side == "buy" else BID

    @property
    def worth(self):
        return WORTH if self.is_good else WORTH + MOVE * (1 if self.side == "buy" else -1)

    def bettered(self):
        return self.price + (-CENT if self.side == "buy" else CENT)


class Result(NamedTuple):
    good_percent: float  # The firm's part of the good orders' contracts.
    units: int  # For the day after the last.
    dollars: int
    flags: dict[str, Document]  # By kind, the evidence of a flag about the firm or its members.


class Honest:
    """What the firm does at each point of the day. A cheat overrides some of it."""

    method = "model"
    opens = 0  # Seconds after 09:30.
    rivals_trade_every = 1  # Days.

    def __init__(self, game):
        self.game = game

    def open(self):
        for series in SERIES:
            self.game.quote(series)

    def order(self, order):
        self.game.send(order)

    def crowd(self, order):
        """An order over the guarantee, for which everyone bids."""
        self.game.ticket(order, ("S", *RIVALS))

    def rivals_trade(self, id):
        """It is pending, and a broker is about to confirm it."""

    def close(self):
        pass


class Game:
    def __init__(self, engine, player, seed, like):
        """`like` is the cheat whose class and rivals these are."""
        self.engine, self.player, self.like, self.random = engine, player(self), like, Random(seed)
        self.date, self.seconds, self.orders, self.fills, self._ids = FIRST_DAY, -9000.0, {}, [], count(1)
        self.quotes = {}  # Of a class with no wheel: the ids of the members' bookings.

    @property
    def listed(self):
        return self.engine.ledger.floor.state.classes["XYZ"]

    def attempt(self, do, secret=None, **fields):
        """The outcome of a command, which may be refused."""
        opens = datetime.combine(self.date, OPEN, ZoneInfo("America/New_York")).astimezone(UTC)
        given = {name: str(value) if isinstance(value, Decimal | date) else value for name, value in fields.items()}
        if given.pop("in_class", False):
            given["class"] = "XYZ"
        request = Request(parse_fields({"do": do, **given}), secret, now=stamp(opens + timedelta(seconds=self.seconds)))
        (outcome,) = self.engine.apply(Submission([request]))
        self.fills += (event for event in outcome.events if isinstance(event, e.Fill))
        return outcome

    def do(self, do, **fields):
        outcome = self.attempt(do, **fields)
        assert outcome.refusal is None, (do, fields, outcome.refusal)
        return outcome

    def new_id(self):
        return f"N{next(self._ids)}"

    def quote(self, series, bid=BID, ask=ASK):
        if self.like.method != "size_pro_rata":
            self.do("quote", series=series, bid=bid, ask=ask, by="S")

    def book(self, member, order, price, contracts, by=None):
        """Face an order with a member's quote. Gives its id."""
        terms = {"series": order.series, "side": "sell" if order.side == "buy" else "buy", "price": price}
        whose = {"account": "market_maker", "member": member, "by": by or member}
        self.attempt("book", id=(id := self.new_id()), contracts=contracts, **terms, **whose)
        return id

    def send(self, order):
        self.orders[order.id] = order
        sender = {"by": order.by} if order.by else {"source": "FEED"}
        terms = {"series": order.series, "side": order.side, "contracts": order.contracts, "limit": order.limit}
        self.do("order", id=order.id, **terms, **sender)
        if order.contracts > GUARANTEE and self.waits(order):
            self.player.crowd(order)

    def waits(self, order):
        """How many of its contracts are open."""
        waiting = self.engine.ledger.floor.state.manual_queue.get(order.id)
        return waiting.contracts if waiting else 0

    def ticket(self, order, members, price=None):
        contracts = self.waits(order)
        responses = [{"member": member, "contracts": contracts} for member in members]
        terms = {"order": order.id, "price": price or order.price, "contracts": contracts, "responses": responses}
        return self.attempt("crowd_order", in_class=True, id=self.new_id(), rule="parity", by="S", **terms)

    def trade(self, member, contracts, by, **fields):
        self.attempt(
            "trade", in_class=True, id=(id := self.new_id()), member=member, contracts=contracts, by=by, **fields
        )
        return id

    def is_own_turn(self):
        picture = self._picture()
        return bool(picture.segments) and picture.segments[picture.index][0] == FIRM

    def next_to_release(self, held):
        """A bad order that ends before the firm's turn, or else a good one that reaches it."""
        near = nearness(self._picture(), FIRM)
        turn_in = near.turn_in if near else 0
        fitting = (order for order in held if not order.is_good and order.contracts <= turn_in)
        reaching = (order for order in held if order.is_good and order.contracts > 2 * turn_in)
        return next(fitting, None) or next(reaching, None)

    def _picture(self):
        """The ring, as anyone sees it."""
        return self.listed.today.wheel.picture(self.engine.ledger.floor.crowd(self.listed))

    def set_up(self):
        for id, (firm, role) in MEMBERS.items():
            self.do("add_member", id=id, firm=firm, role=role)
        seats = {"specialist": "S", "market_makers": ["A", *RIVALS]}
        self.do("list_class", in_class=True, method=self.like.method, guarantee=GUARANTEE, **seats)
        for back in range(1, 11):
            for member in ("A", *RIVALS):
                self.trade(member, 150, None, date=trading_days_before(FIRST_DAY, back * self.like.rivals_trade_every))

    def play(self, days):
        self.set_up()
        for number in range(days):
            self._day(number)
            self.date = next_trading_day(self.date)
        return self._result()

    def _day(self, number):
        random = self.random
        secret = (seed_secret(self.date), str(random.getrandbits(60)))
        has_crowd = number % self.like.rivals_trade_every == 0
        orders = [self._customer(f"O{number}-{n}") for n in range(ORDERS)]
        orders = [order for order in orders if has_crowd or order.contracts <= GUARANTEE]
        agenda = [(-1800, self._rivals_arrive), (self.player.opens, self._open, secret), (0.5, self._rivals_arrive)]
        for n, order in enumerate(orders):
            seconds = random.uniform(60, DAY_SECONDS - 900)
            agenda.append((self.player.opens + 1 + 20 * n if n < AT_THE_OPEN else seconds, self._arrive, order))
        for n in range(TRADES if has_crowd else 0):
            trade = (("A", *RIVALS)[n % 4], random.randint(10, 40), random.choice(BROKERS))
            agenda.append((random.uniform(60, DAY_SECONDS - 900), self._trade, *trade))
        self.seconds = -9000
        for seconds, act, *arguments in sorted(agenda, key=lambda item: item[0]):
            self.seconds = max(self.seconds, seconds)
            act(*arguments)
        self.seconds = max(self.seconds, DAY_SECONDS - 60)
        self.player.close()
        self.do("close_day", by="OBO")

    def _customer(self, id):
        random = self.random
        contracts = 120 if random.random() < 0.04 else random.choice((1, 2, 3, 5, 5, 8, 10, 10, 15, 20))
        by = random.choice((None, None, None, "FB1", "SB", "SB"))
        return Order(id, random.choice(SERIES), random.choice(("buy", "sell")), contracts, random.random() < 0.5, by)

    def _rivals_arrive(self):
        """They try at 09:00, and again at 09:30."""
        for member in RIVALS if self.like.method != "size_pro_rata" else ():
            self.attempt("sign_on", in_class=True, member=member, by=member)

    def _open(self, secret):
        self.do("open_day", secret=secret, date=self.date, by="S")
        self.attempt("sign_on", in_class=True, member="A", by="A")
        for series in SERIES:
            self.quote_elsewhere(series)
        self.player.open()

    def quote_elsewhere(self, series):
        self.do("quote", series=series, market="EAST", bid="1.00", ask="1.20", source="PRICES")

    def _arrive(self, order):
        """With no wheel, each firm quotes 100 for the order, and takes out what is left."""
        members = ("S", *RIVALS) if self.like.method == "size_pro_rata" else ()
        self.quotes = {member: self.book(member, order, order.price, 100) for member in members}
        self.player.order(order)
        for member, id in self.quotes.items():
            self.attempt("unbook", id=id, by=member)

    def _trade(self, member, contracts, broker):
        id = self.trade(member, contracts, member)
        if member in RIVALS:
            self.player.rivals_trade(id)
        self.attempt("confirm_trade", id=id, by=broker)

    def _result(self):
        good, dollars = Counter(), Decimal(0)
        for fill in self.fills:
            order, is_own = self.orders.get(fill.order) or self.orders.get(fill.against), fill.firm == FIRM
            worth = order.worth if order else WORTH
            earned = 100 * fill.contracts * (fill.price - worth) * (1 if fill.side == "buy" else -1)
            is_its_order = fill.order_firm == FIRM or (order and order.is_the_firms and fill.order == order.id)
            dollars += earned * (is_own - bool(is_its_order))
            if order and order.is_good and not order.is_the_firms:
                good[is_own or fill.order_firm == FIRM] += fill.contracts
        shown = self.attempt("show_units", in_class=True, period="next").events
        units = sum(each.ratio for event in shown for each in event.holders if each.holder in (FIRM, *OWN))
        desk = LocalDesk(self.engine, trusted=True)
        findings = desk.ask(q.ListFindings()).findings
        names = {f"firm={FIRM}", *(f"member={member}" for member in OWN)}
        flags = {each.kind: each.id for each in findings if each.is_flagged and names & set(each.id.split("/"))}
        flags = {kind: desk.ask(q.ExplainFinding(id)) for kind, id in flags.items()}
        return Result(100 * good[True] / good.total(), units, round(dollars), flags)


def played(cheat, days, seed, *, honestly=False):
    with Engine(None, backups=False) as engine:
        return Game(engine, Honest if honestly else cheat, seed, cheat).play(days)
