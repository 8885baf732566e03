"""The rules of the gate and the book, written plainly and apart from the product. Every look scans the whole series."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from decimal import ROUND_FLOOR, Decimal
from itertools import groupby, takewhile
from typing import NamedTuple

OTHER = {"buy": "sell", "sell": "buy"}
SIGN = {"buy": 1, "sell": -1}
"""A price times this is a cost: on either side, an order would rather have the lower."""
NOTHING = Decimal("Infinity")
CENT, WIDEST = Decimal("0.01"), Decimal("5.00")


def price_of(text):
    return Decimal(text) or None if text is not None else None


def cost(side, price):
    """No price at all is the worst cost, and no limit the most generous."""
    return NOTHING if price is None else SIGN[side] * price


def in_cents(its_cost):
    """A finer price is rounded in favour of the order that it is a cost to."""
    return its_cost.quantize(CENT, ROUND_FLOOR) if its_cost.is_finite() else its_cost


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
    source: str | None = None
    given: int = 0  # The size that its sender last gave.
    facilitation: bool = False
    first_price: Decimal | None = None
    waited_for: dict = field(default_factory=dict)  # The cost of each price that went with its feed, by market.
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
        """The lowest is first: market orders, the best limit, customers, and then time."""
        return -cost(self.side, self.limit), self.account != "customer", self.arrival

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
    by: str | None = None


class Market(NamedTuple):
    """The cost, to an order on each side, of our quote and of the best elsewhere."""

    ours: dict
    away: dict

    def is_through_away(self, price):
        return any(cost(side, price) > self.away[side] for side in SIGN)

    def is_outside_ours(self, price):
        return any(cost(side, price) > self.ours[side] for side in SIGN)

    def best(self, side):
        return min(self.ours[side], self.away[side])

    def is_wide(self):
        bid = 0 if self.best("sell") == NOTHING else -self.best("sell")
        return WIDEST < self.best("buy") - bid < NOTHING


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


class Hold(NamedTuple):
    """A market's last prices, for the orders on one side that came before `arrival`."""

    side: str
    arrival: int
    costs: dict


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
    waiting: list  # Every open order, resting or not.
    holds: list
    is_off: bool  # Whether AUTO-X is, by the command's own time.

    def seen_by(self, order):
        """With the lost prices that hold this order, as if their markets still showed them."""
        held = [each.costs for each in self.holds if each.side == order.side and order.arrival < each.arrival]
        away = {side: min(each[side] for each in (self.market.away, *held)) for side in SIGN}
        return self._replace(market=Market(self.market.ours, away))

    def waits_for(self, order, elsewhere):
        """Whether the order would take this cost elsewhere, and has none as good here."""
        ours = self.market.ours[order.side] if self.listing.has_wheel else NOTHING
        here = min([ours, *(cost(order.side, each.limit) for each in self.resting[OTHER[order.side]][:1])])
        return elsewhere < here and elsewhere <= cost(order.side, order.limit)

    def is_wheel_order(self, order):
        listing = self.listing
        return listing.has_wheel and order.account == "customer" and order.given <= listing.settings["guarantee"]

    def ahead_of(self, order, price):
        """The orders on its own side that come first, and would take this price. One with a least size has no place."""
        its_side = (each for each in self.waiting if each.side == order.side and not each.least)
        ahead = [each for each in its_side if each.priority < order.priority]
        return [each for each in ahead if cost(each.side, price) <= self.most(each, each.first_price)]

    def most(self, order, first_price):
        """In size pro rata, a market order is protected by the first price that it met."""
        if order.limit is None and first_price and not self.listing.has_wheel:
            return cost(order.side, first_price) + (first_price if first_price <= 1 else first_price / 2)
        return cost(order.side, order.limit)

    def needs_a_person(self, order):
        facing = [cost(order.side, each.limit) for each in self.resting[OTHER[order.side]][:1]]
        ours = self._wheel_cost(order.side) if self.listing.has_wheel else NOTHING
        return cost(order.side, order.limit) >= min([ours, *facing])

    def plan(self, order):
        """What an order does by itself, on arriving or on waking."""
        return self.seen_by(order)._plan(order)

    def _plan(self, order):
        listing = self.listing
        if listing.is_halted:
            return Plan(reason="halted")
        facing = self.resting[OTHER[order.side]]
        if listing.has_wheel:
            plan = self._gate(order, facing)
            may_match = plan.reason in ("book_priority", "away_better") or (
                plan.reason == "not_marketable" and not self._is_the_earlier(order)
            )
            may_match &= order.limit is not None or not self.market.is_wide()
            if may_match and listing.settings.get("book_match") and not listing.stops:
                matching = self._book_then_wheel(order)
                plan = plan if matching.from_book and not self._is_first(order) else matching
        elif listing.stops:
            plan = Plan(reason="disengaged")
        else:
            plan, left_facing = self.match(order, cost(order.side, order.limit))
            if plan.from_book and not self._is_first(order):
                return Plan(reason="book_priority")
            if plan.matched < order.contracts:
                plan.reason = plan.reason or ("not_marketable" if left_facing else "no_quote")
        return Plan(reason=plan.reason) if plan.matched < order.least and not plan.wheel_price else plan

    def _is_the_earlier(self, order):
        """Of two orders that meet in the book, the later takes the earlier."""
        facing = self.resting[OTHER[order.side]]
        return order.rests and facing and facing[0].arrival > order.arrival

    def _is_first(self, order):
        return all(each.priority >= order.priority for each in self.resting[order.side][:1])

    def can_wake(self, order):
        if not self.listing.has_wheel and (order.limit is None or self._is_the_earlier(order)):
            return False
        return self.plan(order).executes

    def _wheel_cost(self, side):
        ours, away = self.market.ours[side], self.market.away[side]
        is_near = away < ours and ours - away <= Decimal(self.listing.settings.get("step_up") or 0)
        return in_cents(away) if is_near and sum(map(self.market.best, SIGN)) >= 0 else ours

    def _gate(self, order, facing):
        settings, side, market = self.listing.settings, order.side, self.market
        ours, price = market.ours[side], self._wheel_cost(side)
        obstacles = {
            "not_customer": order.account != "customer",
            "over_guarantee": order.given > settings["guarantee"],
            "no_quote": ours == NOTHING,
            "not_marketable": cost(side, order.limit) < price,
            "away_better": market.away[side] < price,
            "crossed_market": -price > market.away[OTHER[side]],
            "wide_market": order.limit is None and market.is_wide(),
            "book_priority": any(goes_ahead(each, ours) for each in facing),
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
        scene = self.seen_by(order)
        found = scene.match(order, min(cost(order.side, order.limit), ours))[0].from_book
        found = takewhile(lambda each: not scene.is_far_from_the_other_side(order, each[2]), found)
        return Plan(list(takewhile(lambda each: not scene.takes_from_the_wheel(order, each[0], each[2]), found)))

    def is_far_from_the_other_side(self, order, price):
        """Whether a wheel order at market would pay a spread of more than 5.00."""
        other = self.market.best(OTHER[order.side])
        spread = cost(order.side, price) + (0 if other == NOTHING else other)
        return order.limit is None and self.is_wheel_order(order) and spread > 5

    def takes_from_the_wheel(self, queued, resting, price):
        """Whether a person's match gives a wheel order to a professional, at no better a price than the wheel's.

        `queued` is None for a ticket's own order.
        """
        for order, other in ((queued, resting), (resting, queued)):
            if order and self.is_wheel_order(order) and not (other and other.account == "customer"):
                ours = self.market.ours[order.side]
                bar = self.market.away[order.side] if ours == NOTHING else ours
                if not self.is_off and not cost(order.side, price) < bar < NOTHING:
                    return True
        return False

    def ahead_of_crowd(self, order, price):
        """Everything better than the ticket's price, and customers at it. Nobody is passed over for another market."""
        side, most, plan = order.side, cost(order.side, price), Plan()
        for level in self._levels(side):
            its, ahead = min(most, self._level_cost(level)), [each for each in level if goes_ahead(each, most)]
            plan.from_book += ((*each, abs(its)) for each in self._share(order, order.contracts - plan.matched, ahead))
        return plan

    def match(self, order, most, ahead_of=NOTHING):
        """The book's fills at a cost of up to `most`, and the orders that a remainder would still face."""
        side, plan, first_price = order.side, Plan(), order.first_price
        for level in self._levels(side):
            ahead = [each for each in level if goes_ahead(each, ahead_of)]
            if not ahead or plan.matched == order.contracts or self._resting_cost(level[0]) > most:
                break
            its = self._level_cost(level)
            first_price = first_price or abs(its)
            if its > most or its > self.seen_by(_earliest(level)).market.away[side]:
                plan.reason = "away_better"
                break
            if its > self.most(order, first_price):
                plan.reason = "price_protection"
                break
            plan.from_book += ((*each, abs(its)) for each in self._share(order, order.contracts - plan.matched, ahead))
        taken = {resting for resting, _, _ in plan.from_book}
        return plan, [each for each in self.resting[OTHER[side]] if each not in taken]

    def _levels(self, side):
        return (list(level) for _, level in groupby(self.resting[OTHER[side]], key=lambda each: each.limit))

    def _resting_cost(self, resting):
        """To whoever takes it. It trades at its limit, or at our quote where that is better for it."""
        ours = self.market.ours[resting.side] if self.listing.has_wheel else NOTHING
        return -min(cost(resting.side, resting.limit), ours)

    def _level_cost(self, level):
        """Or at another market's price, where that is better still."""
        first = _earliest(level)
        return max(self._resting_cost(first), -in_cents(self.seen_by(first).market.away[first.side]))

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
            is_small = order.size <= self.listing.settings["small_order"] and not order.facilitation
            taken = min(_size(own), left if is_small else right)
            shares += _in_turn(taken, own)
            left, unserved = left - taken, unserved - _size(own)
        for entry in sorted(entries.values(), key=lambda entry: -_size(entry)):
            taken = min(_size(entry), -(-left * _size(entry) // unserved))
            shares += _in_turn(taken, entry)
            left, unserved = left - taken, unserved - _size(entry)
        return shares


def goes_ahead(resting, of_cost):
    its = cost(OTHER[resting.side], resting.limit)
    return its < of_cost or (its == of_cost and resting.account == "customer")


def _earliest(orders):
    return min(orders, key=lambda each: each.arrival)


def _size(orders):
    return sum(each.contracts for each in orders)


def _in_turn(left, orders):
    shares = []
    for each in orders:
        if contracts := min(left, each.contracts):
            shares.append((each, contracts))
        left -= contracts
    return shares
