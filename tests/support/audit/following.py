"""Follow a floor by its events, as JSON gives them, and by the feeds' prices, which leave none."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from itertools import count
from zoneinfo import ZoneInfo

from tests.support.audit.book import NOTHING, SIGN, Hold, Market, Order, Quote, Scene, cost, market_of, price_of

COMMITTEE = {"committee_member", "committee_chair"}
SUPERVISORS = COMMITTEE | {"floor_official"}
OFFICIALS = SUPERVISORS | {"book_official"}
SNAPSHOT_LASTS = timedelta(seconds=30)
EARLY_CLOSES = {date(2026, 11, 27), date(2026, 12, 24)}


def moment(text):
    return text and datetime.fromisoformat(text)


@dataclass
class Listing:
    specialist: str
    settings: dict
    next_settings: dict
    makers: list
    is_halted: bool = False
    stops: dict = field(default_factory=dict)  # The event, by its cause.
    signed_on: set = field(default_factory=set)
    compelled: list = field(default_factory=list)
    limits: dict = field(default_factory=dict)  # A member's own: contracts, or None once lifted, and seconds.
    recent: dict = field(default_factory=lambda: defaultdict(list))  # Times and contracts, by member or None for all.

    @property
    def has_wheel(self):
        return self.settings["method"] != "size_pro_rata"

    @property
    def seats(self):
        return [self.specialist, *self.makers]


class Follower:
    """Each event is taken in by the method of its name, if there is one."""

    def __init__(self):
        self.at, self.zone, self.hours, self.is_open = None, "America/New_York", None, False
        self.now = None  # By the clock, which `at` need not be.
        self.command = {}
        self.day, self.is_late, self.has_closed, self.with_passphrase = None, False, False, set()
        self.classes, self.exclusions, self.trades, self.snapshots = {}, {}, {}, {}
        self.firms, self.roles = {}, {}  # By member, those who have left included.
        self.opened = set()
        self.were_on = set()  # Of (class, member, date).
        self.ties = {}  # Until the next open: all whom each supervisor could act as.
        self.holds = defaultdict(dict)  # By series, then market and side.
        self.quotes = defaultdict(dict)  # By series, then market. Ours is None.
        self.orders, self.bookings = {}, {}
        self.in_series = defaultdict(list)
        self.contracts = Counter()  # Of orders: arrived, filled and cancelled.
        self._arrivals = count(1)

    def class_of(self, series):
        root = series[:-15]
        if root in self.classes:
            return root
        return next((name for name, each in self.classes.items() if root in each.settings.get("roots", ())), None)

    def _excluded(self, series):
        symbol, exclusions = self.class_of(series), self.exclusions.values()
        return {e["market"] for e in exclusions if e["class"] in (None, symbol) and e["series"] in (None, series)}

    def market(self, series, only=None):
        seconds = self.classes[self.class_of(series)].settings.get("quote_seconds")
        quotes = {only: self.quotes[series][only]} if only else self.quotes[series]
        return market_of(quotes, self._excluded(series), self.at, seconds)

    def scene(self, series):
        waiting = [order for order in self.in_series[series] if not order.has_expired(self.at)]
        waiting.sort(key=lambda order: order.priority)
        resting = {side: [order for order in waiting if order.side == side and order.rests] for side in SIGN}
        holds = list(self.holds_in(series).values())
        listing = self.classes[self.class_of(series)]
        is_off = any(not stop.get("until") or self.at < moment(stop["until"]) for stop in listing.stops.values())
        return Scene(listing, self.market(series), resting, waiting, holds, is_off)

    @property
    def by(self):
        return self.command.get("by")

    def is_trusted(self, member):
        """An official, or with no member the operator."""
        return member is None or self.roles[member] in OFFICIALS

    def are_colleagues(self, member, other):
        return member is not None and other is not None and self.firms[member] == self.firms[other]

    def has_seat(self, member, symbol):
        """Whether this member's firm has one."""
        return any(self.are_colleagues(member, each) for each in self.classes[symbol].seats)

    def is_for_the_public(self, command):
        """Whether this is a ticket for a customer's order that is held by a firm with nothing to gain from it."""
        is_agency = command["do"] == "crowd_order" and command.get("kind", "agency") == "agency"
        return is_agency and not command.get("order") and not self.has_seat(command["by"], command["class"])

    def are_two(self, approvers):
        return len(set(approvers)) > 1 and not any(set(approvers) <= tie for tie in self.ties.values())

    def is_day_over(self):
        belongs_to_the_day = self.is_late and "at" not in self.command
        return not belongs_to_the_day and self.local_time(self.at).date() > self.day

    def local_time(self, at):
        return at.astimezone(ZoneInfo(self.zone))

    def is_in_hours(self):
        start, end = map(time.fromisoformat, self.hours or ("00:00", "00:00"))
        if self.day in EARLY_CLOSES:
            end = min(end, time(13, 15))
        return not self.hours or start <= self.local_time(self.at).time() < end

    def feed(self, command):
        market, source, until = command.get("market"), command.get("source"), moment(command.get("valid_until"))
        for series, bid, ask in command["quotes"]:
            quote = Quote(price_of(bid), price_of(ask), self.at, until, True, source, True, command.get("by"))
            self.quotes[series][market] = quote
            self._release(series, market)

    def _release(self, series, market):
        for order in self.in_series.get(series, ()):
            order.waited_for.pop(market, None)

    def withdraw(self, command):
        """Note which orders were waiting for each price, apart from what the floor says that it will hold."""

        def is_gone(series, quote):
            return quote.source == command["source"] and command.get("class") in (None, self.class_of(series))

        for series, quotes in self.quotes.items() if not command.get("cancelled") else ():
            for market in (market for market, quote in quotes.items() if market and is_gone(series, quote)):
                scene, lost = self.scene(series), self.market(series, only=market).away
                for order in scene.waiting:
                    if scene.waits_for(order, lost[order.side]):
                        order.waited_for[market] = lost[order.side]
        self.drop_quotes(is_gone)

    def holds_in(self, series):
        """The recorded holds of the markets that neither quote the series nor are excluded, by market and side."""
        gone = self._excluded(series) | self.quotes[series].keys()
        return {key: hold for key, hold in self.holds[series].items() if key[0] not in gone}

    def _hold(self, series, side, price):
        market, bid, ask = price
        costs = {"buy": cost("buy", price_of(ask)), "sell": cost("sell", price_of(bid))}
        self.holds[series][market, side] = Hold(side, next(self._arrivals), costs)

    def _drop_holds(self, series, market):
        self.holds[series] = {key: hold for key, hold in self.holds[series].items() if key[0] != market}

    def _manual(self, event):
        for price in event.get("held_by", ()):
            self._hold(event["series"], event["side"], price)

    def _quote_lost(self, event):
        self._drop_holds(event["series"], event["market"])
        for side, price in event["holds"].items():
            self._hold(event["series"], side, price)

    def drop_quotes(self, is_gone):
        """Returns the series that lost one. `is_gone` is asked of each series and quote."""
        gone = [(s, m) for s, quotes in self.quotes.items() for m, quote in quotes.items() if is_gone(s, quote)]
        for series, market in gone:
            del self.quotes[series][market]
        return {series for series, _ in gone}

    def take_in(self, event):
        if method := getattr(self, f"_{event['event']}", None):
            method(event)

    def take_in_old(self, events):
        """An earlier release's halt left our quotes standing, and its record does not say who entered a quote."""
        self.command = {}
        for event in events:
            if event["event"] == "halted":
                self.classes[event["class"]].is_halted = True
            elif event["event"] == "manual":  # Nor had an order a protection, from what it met on arriving.
                self.orders[event["order"]].first_price = None
            elif event["event"] == "quote_lapsed":
                self.quotes[event["series"]].pop(event["market"], None)
            else:
                self.take_in(event)

    def new_order(self, event, id, limit):
        size = event["contracts"]
        order = Order(
            id, event["class"], event["series"], event["side"], size, size, event["account"], price_of(limit), 0
        )
        order.arrival, order.by, order.member = next(self._arrivals), event.get("by"), event.get("member")
        order.source, order.given, order.facilitation = event.get("source"), size, event.get("facilitation", False)
        order.day = date.fromisoformat(event["day"])
        order.last_day, order.expires = event.get("good_till"), moment(event.get("expires_at"))
        order.all_or_none, order.min_contracts = event.get("all_or_none", False), event.get("min_contracts") or 0
        return order

    def _add(self, order):
        open_ones = self.bookings if order.is_booking else self.orders
        assert order.id not in open_ones
        open_ones[order.id] = order
        self.in_series[order.series].append(order)

    def _reduce(self, order, contracts, how):
        assert 0 < contracts <= order.contracts, f"{order} has not {contracts} open"
        order.contracts -= contracts
        self.contracts[how] += contracts * (not order.is_booking)
        if not order.contracts:
            del (self.bookings if order.is_booking else self.orders)[order.id]
            self.in_series[order.series].remove(order)
            if not self.in_series[order.series]:
                self.holds.pop(order.series, None)

    def order_of(self, event):
        """The order or booking that a fill or a waking is of. A ticket's own fill, or a ruling's, is of none."""
        if event.get("origin") == "ticket" or event.get("basis") == "ruling":
            return None
        return (self.bookings if event.get("origin") else self.orders)[event["order"]]

    def resting_of(self, fill):
        return fill.get("against") and (self.orders if fill.get("against_order") else self.bookings)[fill["against"]]

    def _order_received(self, event):
        self._add(self.new_order(event, event["order"], event.get("limit")))
        self.contracts["arrived"] += event["contracts"]

    def _booked(self, event):
        booking = self.new_order(event, event["id"], event["price"])
        booking.is_booking = True
        self._add(booking)

    def _fill(self, fill):
        for order in filter(None, (self.order_of(fill), self.resting_of(fill))):
            order.first_price = order.first_price or price_of(fill["price"])
            self._reduce(order, fill["contracts"], "filled")

    def _order_cancelled(self, event):
        assert event["contracts"] == self.orders[event["order"]].contracts
        self._reduce(self.orders[event["order"]], event["contracts"], "cancelled")

    def _unbooked(self, event):
        assert event["contracts"] == self.bookings[event["id"]].contracts
        self._reduce(self.bookings[event["id"]], event["contracts"], "cancelled")

    def _order_replaced(self, event):
        order, contracts, limit = self.orders[event["order"]], event["contracts"], price_of(event["limit"])
        keeps_place = limit == order.limit and contracts <= order.contracts
        assert (event["kept_place"], event["former_contracts"]) == (keeps_place, order.contracts)
        self.contracts["arrived" if contracts > order.contracts else "cancelled"] += abs(contracts - order.contracts)
        if not keeps_place:
            order.arrival, order.size = next(self._arrivals), max(order.size, contracts)
            order.waited_for.clear()
            if len(self.in_series[order.series]) == 1:  # It left the book empty before it came back.
                self.holds.pop(order.series, None)
        order.given = contracts if contracts != order.contracts or self.command.get("contracts") else order.given
        order.contracts, order.limit = contracts, limit

    def _quoted(self, event):
        prices, until = (price_of(event["bid"]), price_of(event["ask"])), moment(event.get("valid_until"))
        self.quotes[event["series"]][event["market"]] = Quote(
            *prices, self.at, until, event["firm"], event.get("source"), by=self.by
        )
        self._release(event["series"], event["market"])
        self._drop_holds(event["series"], event["market"])

    def _quotes_excluded(self, event):
        self.exclusions[event["id"]] = event
        for series in self.in_series:
            if event["class"] in (None, self.class_of(series)) and event["series"] in (None, series):
                self._release(series, event["market"])

    def _quotes_restored(self, event):
        del self.exclusions[event["id"]]

    def _floor_set(self, event):
        self.zone, self.hours = event["time_zone"], event.get("hours")

    def _class_listed(self, event):
        settings, makers = event["settings"], list(event["market_makers"])
        self.classes[event["class"]] = Listing(event["specialist"], settings, settings, makers)

    def _class_changed(self, event):
        listing = self.classes[event["class"]]
        listing.settings, listing.next_settings = event["settings"], event["next_settings"]

    def _class_opened(self, event):
        self.classes[event["class"]].settings = event["settings"]

    def _class_closed(self, event):
        listing = self.classes[event["class"]]
        self.classes[event["class"]] = Listing(
            listing.specialist, listing.settings, listing.next_settings, listing.makers
        )

    def _specialist_changed(self, event):
        listing = self.classes[event["class"]]
        listing.specialist = event["member"]
        listing.makers = [member for member in listing.makers if member != event["member"]]

    def _day_opened(self, event):
        self.is_open, self.day, self.ties, self.snapshots = True, date.fromisoformat(event["date"]), {}, {}
        self.opened.add(event["date"])
        self.is_late = self.local_time(self.at).date() > self.day

    def _day_reopened(self, event):
        self.is_open = True

    def _member_added(self, event):
        member = event["member"]
        if self.has_closed and event["role"] in SUPERVISORS and self.roles.get(member) not in SUPERVISORS:
            self._tie(member)
        self.firms[member], self.roles[member] = " ".join(event["firm"].upper().split()), event["role"]

    _member_changed = _member_added

    def _member_left(self, event):
        for listing in self.classes.values():
            listing.makers = [member for member in listing.makers if member != event["member"]]

    def _passphrase_set(self, event):
        member = event["member"]
        if self.roles[member] in SUPERVISORS and (self.has_closed or member in self.with_passphrase):
            self._tie(member)
        self.with_passphrase.add(member)

    def _tie(self, member):
        if self.by not in (None, member):
            self.ties.setdefault(self.by, {self.by})
            self.ties = {id: tie | {member} if self.by in tie else tie for id, tie in self.ties.items()}

    def _trade_recorded(self, event):
        self.trades[event["id"]] = event

    def _snapshot_taken(self, event):
        self.snapshots[event["id"]] = (self.at, {series: self.market(series) for series in event["markets"]})

    def _day_closed(self, event):
        self.is_open, self.has_closed = False, True
        self.quotes.clear()
        self.holds.clear()
        for order in self.orders.values():
            order.waited_for.clear()
        for booking in list(self.bookings.values()):
            self._reduce(booking, booking.contracts, "cancelled")

    def _signed_on(self, event):
        listing, member = self.classes[event["class"]], event["member"]
        listing.signed_on.add(member)
        self.were_on.add((event["class"], member, event["day"]))
        if event.get("limit_contracts"):
            listing.limits[member] = (event["limit_contracts"], event["limit_seconds"])
        elif member in listing.limits and event["cause"] == "own":
            listing.limits[member] = (None, listing.limits[member][1])

    def _signed_off(self, event):
        self.classes[event["class"]].signed_on.remove(event["member"])

    def _member_assigned(self, event):
        self.classes[event["class"]].makers.append(event["member"])

    def _member_unassigned(self, event):
        listing = self.classes[event["class"]]
        listing.makers = [member for member in listing.makers if member != event["member"]]
        listing.compelled = [member for member in listing.compelled if member != event["member"]]

    def _sign_on_compelled(self, event):
        self.classes[event["class"]].compelled = event["members"]

    def _sign_on_released(self, event):
        self.classes[event["class"]].compelled = []

    def _disengaged(self, event):
        self.classes[event["class"]].stops[event["cause"]] = event

    def _reengaged(self, event):
        del self.classes[event["class"]].stops[event["cause"]]

    def _halted(self, event):
        """It ends our quotes, and snapshots of them, whether or not the floor says so."""
        self.classes[event["class"]].is_halted = True
        for series, quotes in self.quotes.items():
            if self.class_of(series) == event["class"]:
                quotes.pop(None, None)
        for id, (_, markets) in self.snapshots.items():
            if self.class_of(next(iter(markets))) == event["class"]:
                self.snapshots[id] = (None, markets)

    def snapshot_market(self, id, series, now):
        """What a snapshot still allows, or None. On a side where it has no price, the market as it is now decides."""
        taken_at, markets = self.snapshots[id]
        if not taken_at or not taken_at <= self.at <= taken_at + SNAPSHOT_LASTS:
            return None
        then = markets[series]
        ours = {side: now.ours[side] if then.ours[side] == NOTHING else then.ours[side] for side in SIGN}
        return Market(ours, {side: (now if then.best(side) == NOTHING else then).away[side] for side in SIGN})

    def _resumed(self, event):
        self.classes[event["class"]].is_halted = False
