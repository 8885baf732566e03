"""The model's view of quotes, orders and bookings: which are accepted. The audit judges what becomes of them."""

from datetime import date
from decimal import Decimal

from tests.faults.model import expiry_of, need
from tests.faults.outcomes import named
from tests.support.audit import principles
from tests.support.audit.book import CENT, cost, price_of
from tests.support.audit.following import OFFICIALS, SUPERVISORS, moment


def _on_tick(listing, *prices):
    for price in map(Decimal, filter(None, prices)):
        need(not price % (CENT * (1 if listing.settings["ticks"] != "standard" else 5 if price < 3 else 10)))


def _quotable(model, command, series, bid, ask):
    listing = model.listing_of(series)
    need(principles.may_quote(model.audit, series, command.get("market")))
    need(not (bid and ask) or Decimal(bid) <= Decimal(ask))
    if not command.get("market"):
        _on_tick(listing, bid, ask)


def list_series(model, command):
    listing = model.listing(command)
    model.by_or_operator(command, OFFICIALS, listing.specialist)
    need(all(model.listing_of(series) is listing for series in command["series"]))


def quote(model, command):
    need(model.is_open)
    _quotable(model, command, command["series"], command["bid"], command["ask"])
    model.future_time(command.get("valid_until"))


def feed_quotes(model, command):
    need(model.is_open)
    for each in command["quotes"]:
        _quotable(model, command, *each)
    model.future_time(command.get("valid_until"))


def withdraw_quotes(model, command):
    model.by_or_operator(command, SUPERVISORS)
    need("class" not in command or model.listing(command))


def check_time(model, command):
    model.by_or_operator(command, OFFICIALS)

    def check(events):
        stops = (each.stops["timed"] for each in model.audit.classes.values() if "timed" in each.stops)
        orders = (*model.audit.orders.values(), *model.audit.bookings.values())
        assert not any(moment(stop["until"]) <= model.audit.at for stop in stops)
        assert not (model.is_open and any(order.has_expired(model.audit.at) for order in orders))

    return check


def new_today(model, command):
    need(model.is_open and model.listing(command) and (command["do"], command["id"]) not in model.ids)
    return model.listing(command)


def order(model, command):
    _on_tick(new_today(model, command), command.get("limit"))
    model.by_or_operator(command, OFFICIALS | {"specialist", "floor_broker"})
    need(command["id"] not in model.audit.orders and model.audit.is_in_hours() and not model.audit.is_day_over())
    need(sum(name in command for name in ("good_till_cancelled", "good_till", "immediate_or_cancel")) <= 1)
    need(command.get("min_contracts", 0) <= command["contracts"])
    last_day, expires = date.max if "good_till_cancelled" in command else model.day, None
    if "T" in command.get("good_till", ""):
        expires = model.future_time(command["good_till"])
        last_day = model.audit.local_time(expires).date()
    elif "good_till" in command:
        need((last_day := date.fromisoformat(command["good_till"])) >= model.day)
    last_day = min(last_day, expiry_of(command["series"]))
    model.ids.add(("order", command["id"]))

    def check(events):
        [received] = named(events, "order_received")
        same = ("series", "side", "contracts", "limit", "all_or_none", "min_contracts")
        assert received["account"] == command.get("account", "customer")
        assert all(received.get(name) == command.get(name) for name in same)
        assert received.get("good_till") == (str(last_day) if last_day > model.day else None)
        assert moment(received.get("expires_at")) == expires
        assert "immediate_or_cancel" not in command or command["id"] not in model.audit.orders

    return check


def open_order(model, id):
    need((found := model.audit.orders.get(id)) and not found.has_expired(model.audit.at))
    return found


def _is_its_feed(command, order):
    return command.get("source", order.source) == order.source


def replace_order(model, command):
    order = open_order(model, command["id"])
    need(principles.speaks_for(model.audit, order) and _is_its_feed(command, order) and not model.audit.is_day_over())
    need(model.is_open and model.audit.is_in_hours() and command.get("expect_open", order.contracts) == order.contracts)
    wanted = command.get("contracts", order.contracts), price_of(command.get("limit", order.limit))
    if wanted[1] != order.limit:
        _on_tick(model.classes[order.symbol], command["limit"])

    def check(events):
        assert (events[0]["contracts"], price_of(events[0]["limit"])) == wanted

    return check


def cancel_order(model, command):
    need(order := model.audit.orders.get(command["id"]))
    need(principles.may_cancel(model.audit, order) and _is_its_feed(command, order))
    return lambda events: _is_gone(model.audit.orders, command["id"])


def _is_gone(open_ones, id):
    assert id not in open_ones


def execute_order(model, command):
    order = open_order(model, command["id"])
    listing, scene = model.classes[order.symbol], model.audit.scene(order.series)
    model.by_or_operator(command, OFFICIALS, listing.specialist)
    need(model.is_open and "halted" not in listing.flags and not model.audit.is_day_over())
    plan = scene.by_hand(order)
    need(
        plan.matched >= max(1, order.least) and not any(scene.ahead_of(order, its) for _, _, its in plan.from_book[:1])
    )


def book(model, command):
    listing, side = new_today(model, command), command["side"]
    _on_tick(listing, command["price"])
    if member := command.get("member"):
        need(model.role(member) and command["account"] != "customer")
        need(member in listing.seats or command["account"] != "market_maker")
        need(model.audit.is_trusted(command.get("by")) or model.audit.are_colleagues(command["by"], member))
    else:
        model.by_or_operator(command, OFFICIALS | {"floor_broker"}, listing.specialist)
    model.future_time(command.get("good_till"))
    facing = (each for each in model.audit.in_series[command["series"]] if each.is_booking and each.side != side)
    most = cost(side, Decimal(command["price"]))
    need(all(cost(side, each.limit) >= most or each.has_expired(model.audit.at) for each in facing))
    model.ids.add(("book", command["id"]))


def unbook(model, command):
    need(booking := model.audit.bookings.get(command["id"]))
    need(principles.may_cancel(model.audit, booking) and _is_its_feed(command, booking))
    return lambda events: _is_gone(model.audit.bookings, command["id"])
