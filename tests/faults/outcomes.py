"""What the model expects of events. It does not say whose turn it is: `verify` and the wheel's own tests do."""

from collections import Counter
from fractions import Fraction

from tests.faults.model import need


def named(events, name):
    return [event for event in events if event["event"] == name]


def contracts(events):
    return sum(event["contracts"] for event in events)


def signed(order, price):
    """So that, on either side, the order would rather have the lower."""
    return Fraction(price) * (1 if order["side"] == "buy" else -1)


def faced_in_book(model, order):
    """The contracts at each signed price."""
    faced = Counter()
    for entry in model.book.values():
        if entry["series"] == order["series"] and entry["side"] != order["side"]:
            faced[signed(order, entry["price"])] += entry["contracts"]
    return faced


def _prices(model, order):
    """Signed: the order's limit, our quote, and the best of the other markets that count. None for none."""
    excluded = {
        each["market"]
        for each in model.exclusions.values()
        if not each["restored"] and order["series"].startswith(each["class"])
    }
    quotes = {
        market: signed(order, quote[order["side"]])
        for (series, market), quote in model.quotes.items()
        if series == order["series"] and quote[order["side"]] and market not in excluded
    }
    limit = signed(order, order["limit"]) if "limit" in order else None
    return limit, quotes.pop(None, None), min(quotes.values(), default=None)


def check_order(model, order, *, by_hand=False):
    listing, (limit, ours, away) = model.listing(order), _prices(model, order)
    has_wheel, booked = listing.method != "size_pro_rata", faced_in_book(model, order)
    stopped = "disengaged" in listing.flags or (has_wheel and listing.specialist not in listing.on)
    if by_hand or not has_wheel:
        bounds = [bound for bound in (limit, away, ours if has_wheel else None) if bound is not None]
        within = sum(size for price, size in booked.items() if all(price <= bound for bound in bounds))
        need(within or not by_hand)
        return _filling(order, 0 if stopped and not by_hand else min(within, order["contracts"]), by_hand)
    beaten = ours is not None and away is not None and away < ours
    steps_up = beaten and ours - away <= (listing.step_up or 0)
    price = away if steps_up else ours
    obstacles = {
        "not_customer": order["account"] != "customer",
        "over_guarantee": order["contracts"] > listing.guarantee,
        "no_quote": ours is None,
        "not_marketable": None not in (limit, price) and limit < price,
        "away_better": beaten and not steps_up,
        "book_priority": ours is not None and any(each <= ours for each in booked),
        "disengaged": stopped,
    }

    def check(events):
        fills = named(events, "fill")
        _filling(order, 0 if any(obstacles.values()) else order["contracts"], by_hand)(events)
        assert all(obstacles[manual["reason"]] for manual in named(events, "manual"))
        assert all(fill["member"] in listing.on and fill["method"] == listing.method for fill in fills)
        assert all(signed(order, fill["price"]) == price for fill in fills)

    return check


def _filling(order, wanted, by_hand):
    def check(events):
        assert contracts(named(events, "fill")) == wanted
        assert contracts(named(events, "manual")) == (0 if by_hand else order["contracts"] - wanted)

    return check


def check_ticket(model, command, size, events):
    [ticket] = named(events, "crowd_ticket")
    bids = {each.get("member") or each["customer"]: each["contracts"] for each in command["responses"]}
    shares = {share["to"]: share["contracts"] for share in named(events, "share")}
    assert sum(shares.values()) + ticket["unfilled"] == size
    assert all(share <= bids[to] for to, share in shares.items() if to != "book")
    trades = {trade["member"]: trade["contracts"] for trade in named(events, "trade_recorded")}
    assert trades == {to: share for to, share in shares.items() if to in model.members}
    model.tickets[ticket["id"]] = {**ticket, "state": "stands"}


def check_units(model, listing, units):
    if listing.earns_units:
        assert {row["holder"]: row["units"] for row in units["holders"] if row["signed_on"]} == model.units_on(listing)
        assert {row["holder"]: row["ratio"] for row in units["holders"] if row["ratio"]} == listing.ratios
    else:
        assert {row["holder"] for row in units["holders"] if row["signed_on"]} == listing.on


def take_in(model, events):
    """Keep what was acknowledged. No contract of an order or a booking can be filled twice."""
    for trade in named(events, "trade_recorded"):
        assert trade["id"] not in model.trades
        model.trades[trade["id"]] = trade
    for closed in named(events, "class_closed"):
        if (listing := model.listing(closed)).earns_units:
            listing.dues.check_close(closed["entitlements"])
    for fill in named(events, "fill"):
        assert fill["id"] == len(model.fills) + 1 and fill["contracts"] > 0
        assert fill["firm"] == (fill["member"] and model.members[fill["member"]]["firm"])
        model.fills.append(fill)
        if "turn" in fill and (listing := model.listing(fill)).earns_units:
            listing.dues.check_fill(listing, model.units_on(listing), fill)
        if fill["basis"] != "ruling":  # Those take the place of busted fills.
            _use_up(model.queue, fill["order"], fill["contracts"])
        if "against" in fill:
            assert Fraction(fill["price"]) == Fraction(model.book[fill["against"]]["price"])
            _use_up(model.book, fill["against"], fill["contracts"])


def _use_up(entries, id, filled):
    entries[id]["contracts"] -= filled
    assert entries[id]["contracts"] >= 0
    if not entries[id]["contracts"]:
        del entries[id]
