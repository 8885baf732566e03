"""Judge each command's events by the rules: every execution as it happens, and then whatever is left asleep."""

from collections import Counter
from dataclasses import dataclass, replace
from datetime import timedelta
from decimal import Decimal

from tests.support.audit import principles
from tests.support.audit.book import OTHER, SIGN, Order, Plan, cost
from tests.support.audit.following import Follower, moment

BURST, DISENGAGED = timedelta(seconds=15), timedelta(seconds=30)
PART_OF_AN_EXECUTION = {"fill", "wheel_laid", "manual", "notice", "share", "trade_recorded"}


@dataclass
class Execution:
    """What is still to come of the order in hand."""

    symbol: str
    plan: Plan
    for_wheel: int = 0
    to_queue: int = 0
    takers: tuple = ()
    wheel_contracts: int = 0


class Audit(Follower):
    """`seen` counts what was judged, so that a test can tell that its day was not too quiet to prove anything."""

    def __init__(self):
        super().__init__()
        self.seen = Counter()
        self._execution = None
        self._owed = set()  # The protections that must now come into play.
        self._in_hand()

    def _in_hand(self, is_by_hand=False, ticket=None, ticket_order=None):
        """What the fills that follow belong to, for the principles to see."""
        self.is_by_hand, self.ticket, self.ticket_order, self.earns_nothing = is_by_hand, ticket, ticket_order, False

    def judge(self, command, events):
        """An accepted command and its events, as JSON gives them. Set `at` first."""
        self.command = command
        self.is_approved = any(map(self._is_approval, events))
        principles.hold(self, {"event": "command"})
        self._in_hand(is_by_hand=command["do"] == "execute_order")
        self._change_quotes(command)
        for event in events:
            name = event["event"]
            if name not in PART_OF_AN_EXECUTION:
                self._finish()
            if name == "fill" and self.is_by_hand and not self._execution:
                order = self.orders[command["id"]]
                self._execution = Execution(order.symbol, self.scene(order.series).by_hand(order))
            elif name in ("order_woke", "order_received"):
                self._in_hand()
            elif name == "crowd_ticket":
                self._in_hand(True, event, self._order_on(event))
            principles.hold(self, event)
            if check := getattr(self, f"_check_{name}", None):
                check(event)
            self.take_in(event)
            if name == "order_received":
                self._begin(self.orders[event["order"]], "arrived")
        self._finish()
        assert not self._owed, f"these protections did not come into play: {self._owed}"
        if command["do"] == "halt":
            principles.hold(self, {"event": "halt_done", "class": command["class"]})

    def _is_approval(self, event):
        if event["event"] != "trade_through_approved":
            return False
        return bool(event["reason"]) and any(self.roles[each] == "floor_official" for each in event["approved_by"])

    def _change_quotes(self, command):
        """A feed's prices come and go with no event."""
        if command["do"] == "feed_quotes":
            for series, _, _ in command["quotes"] if self.by else ():
                principles.hold(self, {"event": "feed_quote", "series": series, "market": command.get("market")})
            self.feed(command)
        elif command["do"] == "withdraw_quotes":
            self.withdraw(command)

    def _order_on(self, ticket):
        """The queued order that a ticket fills, or one that stands for the ticket's own."""
        if ticket["order"] and not ticket["replaces"]:
            return self.orders[ticket["order"]]
        size = ticket["order_contracts"]
        return Order("", ticket["class"], ticket["series"], ticket["side"], size, size, "customer", None, 0)

    def asleep(self, series):
        """The orders in a series that could execute now."""
        orders = self.in_series[series]
        if not (orders and self.is_open and self.is_in_hours()) or self.is_day_over():
            return []
        scene = self.scene(series)
        step_up = Decimal(scene.listing.settings.get("step_up") or 0)
        facing = {side: cost(side, its[0].limit) for side in SIGN if (its := scene.resting[OTHER[side]])}
        nearest = {side: min(ours - step_up, facing.get(side, ours)) for side, ours in scene.market.ours.items()}
        near = (order for order in orders if cost(order.side, order.limit) >= nearest[order.side])
        return [order for order in near if not order.has_expired(self.at) and scene.can_wake(order)]

    def check_nothing_asleep(self, series):
        assert not (orders := self.asleep(series)), f"these could execute: {orders} in {self.market(series)}"

    def _check_order_received(self, event):
        assert self.is_in_hours() and not self._owed
        self.check_nothing_asleep(event["series"])
        assert not any(order.has_expired(self.at) for order in self.in_series[event["series"]])
        timed = self.classes[event["class"]].stops.get("timed")
        assert not timed or moment(timed["until"]) > self.at

    def _check_order_woke(self, event):
        order, ready = self.order_of(event), self.asleep(event["series"])
        assert order in ready and not self._owed, f"{order} woke, and only these could: {ready}"
        assert order.priority == min(each.priority for each in ready if each.side == order.side)
        self._begin(order, "woke")

    def _begin(self, order, how):
        plan = self.scene(order.series).plan(order)
        left = order.contracts - plan.matched
        self._execution = Execution(order.symbol, plan, wheel_contracts=left if plan.wheel_price else 0)
        self._execution.for_wheel = self._execution.wheel_contracts
        self._execution.to_queue = left if how == "arrived" and not plan.wheel_price else 0
        self.seen[how, "book"] += bool(plan.from_book)
        self.seen[how, plan.reason or "wheel"] += bool(left)

    def _check_crowd_ticket(self, ticket):
        assert ticket["replaces"] or not self.classes[ticket["class"]].is_halted
        plan = Plan()
        if ticket["series"] and ticket["side"] and ticket["price"] and not ticket["replaces"]:
            order = replace(self.ticket_order, contracts=ticket["contracts"], size=ticket["order_contracts"])
            plan = self.scene(order.series).ahead_of_crowd(order, Decimal(ticket["price"]))
            assert ticket["book"] == plan.matched
            self.seen["ticket", "book"] += bool(plan.matched)
        self._execution = Execution(ticket["class"], plan)

    def _check_fill(self, fill):
        execution, price, resting = self._execution, Decimal(fill["price"]), self.resting_of(fill)
        if order := self.order_of(fill):
            assert cost(order.side, price) <= cost(order.side, order.limit) and not order.has_expired(self.at)
        if resting:
            assert (resting, fill["contracts"], price) == execution.plan.from_book.pop(0)
            assert fill["member"] == resting.member
            return
        assert not execution.plan.from_book, "the book comes first"
        if fill["method"] != "crowd":
            listing, member = self.classes[fill["class"]], fill["member"]
            assert price == execution.plan.wheel_price and member in listing.signed_on
            assert fill["method"] == listing.settings["method"]
            execution.for_wheel -= fill["contracts"]
            execution.takers += (member,)
            if member in listing.limits:
                self._count(listing.recent[member], fill["contracts"], timedelta(seconds=listing.limits[member][1]))

    def _check_manual(self, event):
        execution, order = self._execution, self.orders[event["order"]]
        assert event["contracts"] == execution.to_queue == order.contracts
        assert event["reason"] == execution.plan.reason or order.least
        execution.to_queue = 0

    def _finish(self):
        execution, self._execution = self._execution, None
        if execution is None:
            return
        assert not (execution.plan.from_book or execution.for_wheel or execution.to_queue), f"left undone: {execution}"
        listing = self.classes[execution.symbol]
        size = execution.wheel_contracts and listing.settings.get("disengage_size")
        if size and self._count(listing.recent[None], execution.wheel_contracts, BURST) >= size:
            self._owed.add((execution.symbol, None))
        for member in set(execution.takers) - {listing.specialist, *listing.compelled}:
            most, _ = listing.limits.get(member, (None, None))
            if most and self._so_far(listing.recent[member]) >= most:
                self._owed.add((execution.symbol, member))

    def _count(self, recent, contracts, span):
        recent[:] = [*((at, its) for at, its in recent if self.at - span < at), (self.at, contracts)]
        return self._so_far(recent)

    def _so_far(self, recent):
        return sum(contracts for at, contracts in recent if at <= self.at)

    def _check_disengaged(self, event):
        if event["cause"] == "timed":
            self._owed.remove((event["class"], None))
            assert moment(event["until"]) == self.at + DISENGAGED
            self.seen["timed disengagement"] += 1

    def _check_reengaged(self, event):
        assert event["cause"] != "timed" or moment(self.classes[event["class"]].stops["timed"]["until"]) <= self.at

    def _check_signed_off(self, event):
        if event["cause"] == "limit":
            self._owed.remove((event["class"], event["member"]))
            self.seen["own limit"] += 1

    def _check_order_cancelled(self, event):
        order = self.orders[event["order"]]
        if event["cause"] == "expired":
            assert order.has_expired(self.at) or order.last_day <= event["day"]
        assert event["cause"] != "close" or order.last_day is None

    def _check_unbooked(self, event):
        booking = self.bookings[event["id"]]
        assert event["cause"] != "expired" or booking.has_expired(self.at)
        assert event["cause"] != "halt" or (self.command["do"] == "halt" and booking.account != "customer")
        if event["cause"] == "self_trade":
            facing = self.scene(booking.series).resting[OTHER[booking.side]]
            own = (each for each in facing if self.are_colleagues(each.member, booking.member))
            assert any(cost(each.side, each.limit) >= cost(each.side, booking.limit) for each in own)
            self.seen["self trade"] += 1

    def _check_day_closed(self, event):
        """Every contract of every order is filled or cancelled, or belongs to an order that outlasts the close."""
        assert all(order.last_day and order.last_day > event["date"] for order in self.orders.values())
        still_open = sum(order.contracts for order in self.orders.values())
        assert self.contracts["arrived"] == self.contracts["filled"] + self.contracts["cancelled"] + still_open
