"""Follow a floor by its events, as JSON gives them, and by the feeds' prices, which leave none."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from datetime import date, datetime, time
from itertools import count
from zoneinfo import ZoneInfo

from tests.support.audit.book import SIGN, Order, Quote, Scene, cost, market_of, price_of


def moment(text):
    return text and datetime.fromisoformat(text)


@dataclass
class Listing:
    specialist: str
    settings: dict
    next_settings: dict
    is_halted: bool = False
    stops: dict = field(default_factory=dict)  # The event, by its cause.
    signed_on: set = field(default_factory=set)
    compelled: list = field(default_factory=list)
    limits: dict = field(default_factory=dict)  # A member's own: contracts, or None once lifted, and seconds.
    recent: dict = field(default_factory=lambda: defaultdict(list))  # Times and contracts, by member or None for all.

    @property
    def has_wheel(self):
        return self.settings["method"] != "size_pro_rata"


class Follower:
    """Each event is taken in by the method of its name, if there is one."""

    def __init__(self):
        self.at, self.zone, self.hours, self.is_open = None, "America/New_York", None, False
        self.classes, self.exclusions = {}, {}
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

    def market(self, series):
        symbol = self.class_of(series)
        covering = (
            e for e in self.exclusions.values() if e["class"] in (None, symbol) and e["series"] in (None, series)
        )
        seconds = self.classes[symbol].settings.get("quote_seconds")
        return market_of(self.quotes[series], {each["market"] for each in covering}, self.at, seconds)

    def scene(self, series):
        resting = {side: [] for side in SIGN}
        for order in self.in_series[series]:
            if order.rests and not order.has_expired(self.at):
                resting[order.side].append(order)
        for side, orders in resting.items():
            orders.sort(key=lambda order: (-cost(side, order.limit), order.account != "customer", order.arrival))
        return Scene(self.classes[self.class_of(series)], self.market(series), resting)

    def local_time(self, at):
        return at.astimezone(ZoneInfo(self.zone))

    def is_in_hours(self):
        start, end = map(time.fromisoformat, self.hours or ("00:00", "00:00"))
        return not self.hours or start <= self.local_time(self.at).time() < end

    def feed(self, command, until=None):
        market, source = command.get("market"), command.get("source")
        for series, bid, ask in command["quotes"]:
            self.quotes[series][market] = Quote(price_of(bid), price_of(ask), self.at, until, True, source, True)

    def drop_quotes(self, is_gone):
        """Returns the series that lost one. `is_gone` is asked of each series and quote."""
        gone = [(s, m) for s, quotes in self.quotes.items() for m, quote in quotes.items() if is_gone(s, quote)]
        for series, market in gone:
            del self.quotes[series][market]
        return {series for series, _ in gone}

    def take_in(self, event):
        if method := getattr(self, f"_{event['event']}", None):
            method(event)

    def new_order(self, event, id, limit):
        size = event["contracts"]
        order = Order(
            id, event["class"], event["series"], event["side"], size, size, event["account"], price_of(limit), 0
        )
        order.arrival, order.by, order.member = next(self._arrivals), event.get("by"), event.get("member")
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
            order.by = event["by"] if event["by"] and contracts > order.contracts else order.by
            order.arrival, order.size = next(self._arrivals), max(order.size, contracts)
        order.contracts, order.limit = contracts, limit

    def _quoted(self, event):
        prices, until = (price_of(event["bid"]), price_of(event["ask"])), moment(event.get("valid_until"))
        self.quotes[event["series"]][event["market"]] = Quote(
            *prices, self.at, until, event["firm"], event.get("source")
        )

    def _quotes_excluded(self, event):
        self.exclusions[event["id"]] = event

    def _quotes_restored(self, event):
        del self.exclusions[event["id"]]

    def _floor_set(self, event):
        self.zone, self.hours = event["time_zone"], event.get("hours")

    def _class_listed(self, event):
        self.classes[event["class"]] = Listing(event["specialist"], event["settings"], event["settings"])

    def _class_changed(self, event):
        listing = self.classes[event["class"]]
        listing.settings, listing.next_settings = event["settings"], event["next_settings"]

    def _class_opened(self, event):
        self.classes[event["class"]].settings = event["settings"]

    def _class_closed(self, event):
        listing = self.classes[event["class"]]
        self.classes[event["class"]] = Listing(listing.specialist, listing.settings, listing.next_settings)

    def _specialist_changed(self, event):
        self.classes[event["class"]].specialist = event["member"]

    def _day_opened(self, event):
        self.is_open = True

    _day_reopened = _day_opened

    def _day_closed(self, event):
        self.is_open = False
        self.quotes.clear()
        for booking in list(self.bookings.values()):
            self._reduce(booking, booking.contracts, "cancelled")

    def _signed_on(self, event):
        listing, member = self.classes[event["class"]], event["member"]
        listing.signed_on.add(member)
        if event.get("limit_contracts"):
            listing.limits[member] = (event["limit_contracts"], event["limit_seconds"])
        elif member in listing.limits and event["cause"] == "own":
            listing.limits[member] = (None, listing.limits[member][1])

    def _signed_off(self, event):
        self.classes[event["class"]].signed_on.remove(event["member"])

    def _member_unassigned(self, event):
        listing = self.classes[event["class"]]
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
        self.classes[event["class"]].is_halted = True

    def _resumed(self, event):
        self.classes[event["class"]].is_halted = False
