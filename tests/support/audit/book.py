"""The rules of the gate and the book, written plainly and apart from the product. Every look scans the whole series."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from decimal import Decimal
from itertools import groupby
from typing import NamedTuple

OTHER = {"buy": "sell", "sell": "buy"}
SIGN = {"buy": 1, "sell": -1}
"""A price times this is a cost: on either side, an order would rather have the lower."""
NOTHING = Decimal("Infinity")


def price_of(text):
    return Decimal(text) or None if text is not None else None


def cost(side, price):
    """No price at all is the worst cost, and no limit the most generous."""
    return NOTHING if price is None else SIGN[side] * price


@dataclass(slots=True, eq=False)
class Order:
    """An order or a booking, from its arrival until nothing of it is open."""

    id: str
    symbol: str
    series: str
    side: str
    contracts: int
    size: int  # The most that it ever was.
    account: str
    limit: Decimal | None
    arrival: int
    is_booking: bool = False
    member: str | None = None
    by: str | None = None
    day: date | None = None
    last_day: str | None = None  # Of one that outlasts the close.
    expires: datetime | None = None
    all_or_none: bool = False
    min_contracts: int = 0

    @property
    def least(self):
        return self.contracts if self.all_or_none else min(self.min_contracts, self.contracts)

    @property
    def rests(self):
        return self.limit is not None and not self.least

    @property
    def priority(self):
        return -cost(self.side, self.limit), self.arrival

    def has_expired(self, at):
        return self.expires is not None and self.expires <= at


class Quote(NamedTuple):
    bid: Decimal | None
    ask: Decimal | None
    at: datetime
    until: datetime | None = None
    firm: bool = True
    source: str | None = None
    is_fed: bool = False


class Market(NamedTuple):
    """The cost, to an order on each side, of our quote and of the best elsewhere."""

    ours: dict
    away: dict

    def is_through_away(self, price):
        return any(cost(side, price) > self.away[side] for side in SIGN)

    def is_outside_ours(self, price):
        return any(cost(side, price) > self.ours[side] for side in SIGN)


def market_of(quotes, excluded, at, seconds):
    ours, away = dict.fromkeys(SIGN, NOTHING), dict.fromkeys(SIGN, NOTHING)
    for market, quote in quotes.items():
        if (quote.until and quote.until <= at) or (seconds and at - quote.at > timedelta(seconds=seconds)):
            continue
        if market not in excluded and (market or quote.firm):
            best = away if market else ours
            best["buy"] = min(best["buy"], cost("buy", quote.ask))
            best["sell"] = min(best["sell"], cost("sell", quote.bid))
    return Market(ours, away)


@dataclass
class Plan:
    """The book's fills as (resting order, contracts, price); then the rest at the wheel's price, or why it waits."""

    from_book: list = field(default_factory=list)
    wheel_price: Decimal | None = None
    reason: str | None = None

    @property
    def matched(self):
        return sum(contracts for _, contracts, _ in self.from_book)

    @property
    def executes(self):
        return bool(self.from_book or self.wheel_price)


class Scene(NamedTuple):
    """One series at one moment. `resting` is in the order of service: best price, customers first, then time."""

    listing: object
    market: Market
    resting: dict  # By side.

    def plan(self, order):
        """What an order does by itself, on arriving or on waking."""
        listing = self.listing
        if listing.is_halted:
            return Plan(reason="halted")
        facing = self.resting[OTHER[order.side]]
        if listing.has_wheel:
            plan = self._gate(order, facing)
            may_match = plan.reason in ("book_priority", "away_better") or (
                plan.reason == "not_marketable" and self.is_next(order)
            )
            if may_match and listing.settings.get("book_match") and not listing.stops:
                plan = self._book_then_wheel(order)
        elif listing.stops:
            plan = Plan(reason="disengaged")
        else:
            plan, left_facing = self.match(order, cost(order.side, order.limit))
            if plan.matched < order.contracts:
                plan.reason = plan.reason or ("not_marketable" if left_facing else "no_quote")
        return Plan(reason=plan.reason) if plan.matched < order.least and not plan.wheel_price else plan

    def is_next(self, order):
        """Of two orders that meet in the book the later takes the earlier, and it may not jump its own queue."""
        facing = self.resting[OTHER[order.side]]
        if order.rests and facing and facing[0].arrival > order.arrival:
            return False
        if not self.listing.has_wheel:
            return not order.rests or self.resting[order.side][0] is order
        guarantee = self.listing.settings["guarantee"]
        eligible = (o for o in self.resting[order.side] if o.account == "customer" and o.contracts <= guarantee)
        return all(each.priority >= order.priority for each in eligible)

    def can_wake(self, order):
        return order.limit is not None and (self.listing.has_wheel or self.is_next(order)) and self.plan(order).executes

    def _gate(self, order, facing):
        settings, side = self.listing.settings, order.side
        ours, away = self.market.ours[side], self.market.away[side]
        national = [min(self.market.ours[each], self.market.away[each]) for each in SIGN]
        steps_up = away < ours and ours - away <= Decimal(settings.get("step_up") or 0) and sum(national) >= 0
        price = away if steps_up else ours
        obstacles = {
            "not_customer": order.account != "customer",
            "over_guarantee": order.contracts > settings["guarantee"],
            "no_quote": ours == NOTHING,
            "not_marketable": cost(side, order.limit) < price,
            "away_better": away < price,
            "book_priority": any(_goes_ahead(each, ours) for each in facing),
            "disengaged": bool(self.listing.stops),
        }
        reason = next((name for name, holds in obstacles.items() if holds), None)
        return Plan(reason=reason) if reason else Plan(wheel_price=abs(price))

    def _book_then_wheel(self, order):
        ours = self.market.ours[order.side]
        plan, left_facing = self.match(order, min(cost(order.side, order.limit), ours), ahead_of=ours)
        if plan.matched < order.contracts and not plan.reason:
            rest = self._gate(order, left_facing)
            plan.wheel_price, plan.reason = rest.wheel_price, rest.reason
        return plan

    def by_hand(self, order):
        ours = self.market.ours[order.side] if self.listing.has_wheel else NOTHING
        return Plan(self.match(order, min(cost(order.side, order.limit), ours))[0].from_book)

    def ahead_of_crowd(self, order, price):
        """Everything better than the ticket's price, and customers at it. Nobody is passed over for another market."""
        side, most, plan = order.side, cost(order.side, price), Plan()
        for limit, level in groupby(self.resting[OTHER[side]], key=lambda each: each.limit):
            level = [each for each in level if _goes_ahead(each, most)]
            its = min(most, max(self._resting_cost(side, limit), -self.market.away[OTHER[side]]))
            plan.from_book += ((*each, abs(its)) for each in self._share(order, order.contracts - plan.matched, level))
        return plan

    def match(self, order, most, ahead_of=NOTHING):
        """The book's fills at a cost of up to `most`, and the orders that a remainder would still face."""
        side, plan, facing = order.side, Plan(), self.resting[OTHER[order.side]]
        for limit, level in groupby(facing, key=lambda each: each.limit):
            its, ahead = self._resting_cost(side, limit), [each for each in level if _goes_ahead(each, ahead_of)]
            if its > most or not ahead or plan.matched == order.contracts:
                break
            if self.market.is_through_away(abs(its)):
                plan.reason = "away_better"
                break
            plan.from_book += ((*each, abs(its)) for each in self._share(order, order.contracts - plan.matched, ahead))
        taken = {resting for resting, _, _ in plan.from_book}
        return plan, [each for each in facing if each not in taken]

    def _resting_cost(self, side, limit):
        """A resting order trades at its limit, or at our quote where that is better for it."""
        ours = self.market.ours[OTHER[side]] if self.listing.has_wheel else NOTHING
        return max(cost(side, limit), -ours)

    def _share(self, order, left, level):
        if self.listing.has_wheel:
            return _in_turn(left, level)
        shares = _in_turn(left, [each for each in level if each.account == "customer"])
        left -= sum(contracts for _, contracts in shares)
        entries = defaultdict(list)
        for each in level:
            if each.account != "customer":
                entries[each.member if each.account == "market_maker" and each.member else each].append(each)
        unserved = sum(map(_size, entries.values()))
        if own := entries.pop(self.listing.specialist, None):
            percent = {1: 60, 2: 40}.get(len(entries), 30)
            right = max(-(-left * _size(own) // unserved), -(-left * percent // 100))
            taken = min(_size(own), left if order.size <= self.listing.settings["small_order"] else right)
            shares += _in_turn(taken, own)
            left, unserved = left - taken, unserved - _size(own)
        for entry in sorted(entries.values(), key=lambda entry: -_size(entry)):
            taken = min(_size(entry), -(-left * _size(entry) // unserved))
            shares += _in_turn(taken, entry)
            left, unserved = left - taken, unserved - _size(entry)
        return shares


def _goes_ahead(resting, of_cost):
    its = cost(OTHER[resting.side], resting.limit)
    return its < of_cost or (its == of_cost and resting.account == "customer")


def _size(orders):
    return sum(each.contracts for each in orders)


def _in_turn(left, orders):
    shares = []
    for each in orders:
        if contracts := min(left, each.contracts):
            shares.append((each, contracts))
        left -= contracts
    return shares
