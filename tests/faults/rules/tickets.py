"""The model's view of crowd tickets, disputes about them, and busts."""

from datetime import date
from decimal import Decimal

from tests.faults.model import need
from tests.faults.outcomes import contracts, named
from tests.faults.rules import orders, ticket_prices
from tests.faults.rules.decisions import TRADERS
from tests.support.audit.book import cost
from tests.support.audit.following import OFFICIALS, SUPERVISORS


def take_snapshot(model, command):
    every_series = [command["series"]] if isinstance(command["series"], str) else command["series"]
    need(model.is_open and command["id"] not in model.audit.snapshots and all(map(model.listing_of, every_series)))
    model.by_or_operator(command, OFFICIALS | {"floor_broker"}, *model.listing_of(every_series[0]).seats)


def crowd_order(model, command):
    listing, responses = orders.new_today(model, command), command["responses"]
    model.by(command, OFFICIALS | {"floor_broker"}, *listing.seats)
    need("halted" not in listing.flags and not model.audit.is_day_over())
    need(command["rule"] == "collective" or listing.settings["crowd_rule"] in (None, command["rule"]))
    need(all(model.role(each["member"]) in TRADERS for each in responses if "member" in each))
    queued = _queued_order(model, listing, command) if "order" in command else None
    terms = {**command, "series": queued.series, "side": queued.side} if queued else command
    legs = command.get("legs") or ([terms] if "series" in terms else [])
    need(all(model.listing_of(leg["series"]) is listing for leg in legs if not queued))
    prices = [(leg["series"], leg.get("side"), Decimal(leg["price"])) for leg in legs]
    at_our_price = not prices or ticket_prices.judge(model, command, prices, queued)
    if "legs" in command:
        ticket_prices.require_legs_clear_the_book(model, prices, [leg["ratio"] for leg in legs])
    if queued:
        booked = model.audit.scene(queued.series).ahead_of_crowd(queued, prices[0][2]).matched
        need(min(command["contracts"], booked + contracts(responses)) >= queued.least)
    is_taken = queued and ticket_prices.is_taken_from_the_wheel(model.audit.scene(queued.series), queued, prices[0][2])
    earns = not is_taken or ticket_prices.is_approved(model, command)
    model.ids.add(("crowd_order", command["id"]))
    kind = "agency" if queued and queued.account == "customer" else command["kind"]

    def awaits(member, size):
        return model.awaits(command["by"], listing, member, model.day, size, queued)

    def check(events):
        [ticket] = named(events, "crowd_ticket")
        assert (ticket["contracts"], ticket["at_our_price"]) == (command["contracts"], at_our_price)
        assert (ticket["kind"], ticket["earns"]) == (kind, earns)
        _check_split(model, ticket, command["contracts"] - ticket["book"], events, awaits)

    return check


def _queued_order(model, listing, command):
    queued = orders.open_order(model, command["order"])
    need(command["by"] not in listing.makers and queued.symbol == listing.symbol)
    need(command["contracts"] <= queued.contracts)
    need(cost(queued.side, Decimal(command["price"])) <= cost(queued.side, queued.limit))
    return queued


def _check_split(model, ticket, for_crowd, events, awaits):
    bids = {each.get("member") or each["customer"]: each["contracts"] for each in ticket["responses"]}
    shares = {share["to"]: share for share in named(events, "share") if share["to"] != "book"}
    assert contracts(shares.values()) == min(for_crowd, sum(bids.values()))
    assert all(share["contracts"] <= bids[to] for to, share in shares.items())
    has_guarantee = ticket["rule"] == "sequence" and ticket["at_our_price"]
    guarantee = min(bids.get(ticket["specialist"], 0), for_crowd // 2) * has_guarantee
    assert sum(share["guaranteed"] for share in shares.values()) == guarantee
    ratios = sum(leg["ratio"] for leg in ticket["legs"]) or 1
    crowd_fills = [fill for fill in named(events, "fill") if fill["method"] == "crowd"]
    assert contracts(crowd_fills) == contracts(shares.values()) * ratios * bool(ticket["legs"] or ticket["side"])
    trades = {trade["member"]: trade for trade in named(events, "trade_recorded")}
    assert trades.keys() == shares.keys() & model.ever_members.keys()
    seats = model.tickets[ticket["date"], ticket["id"]]["seats"]
    for member, trade in trades.items():
        earns = ticket["kind"] == "agency" and member in seats and ticket["earns"]
        pending = earns and bool(awaits(member, trade["contracts"]))
        assert trade["contracts"] == shares[member]["contracts"] * ratios
        assert (trade["counts"], trade["pending"]) == (earns and not pending, pending)


def _ticket(model, command, *states):
    need(
        (ticket := model.tickets.get((command.get("date", str(model.day)), command["id"])))
        and ticket["state"] in states
    )
    return ticket


def dispute_ticket(model, command):
    model.role(command.get("by"))
    ticket = _ticket(model, command, "stands")
    need(ticket["rulings"] < 2)
    ticket["state"] = "disputed"


def rule_on_dispute(model, command):
    ticket = _ticket(model, command, "disputed")
    model.by(command, {"book_official", "floor_official"} if ticket["rulings"] else {"book_official"})
    if ticket["rulings"]:
        model.two_officials(command)
    if "responses" not in command:
        ticket.update(state="stands", rulings=ticket["rulings"] + 1)
        return None
    members = [model.ever_members.get(each["member"]) for each in command["responses"] if "member" in each]
    need(all(member and member["role"] in TRADERS for member in members))
    fills = [model.fills[id - 1] for id in ticket["fills"]]
    first_leg = [fill for fill in fills if fill["series"] == fills[0]["series"]]
    busted = contracts(fill for fill in first_leg if fill["id"] in model.busted)
    busted //= ticket["legs"][0]["ratio"] if ticket["legs"] else 1
    for_crowd = contracts(fills) if ticket["order"] else ticket["contracts"] - ticket["book"] - ticket["gone"]
    for_crowd -= busted
    need(not ticket["order"] or for_crowd <= contracts(command["responses"]))
    prices = {(f["series"], model.audit.deals[f["id"]].price) for f in fills if f["id"] not in model.busted}
    need(len(prices) == len(dict(prices)))
    ticket["state"] = "replaced"
    model.void.update(ticket["trades"])
    model.busted.update(ticket["fills"])
    listing, day = model.listing(ticket), date.fromisoformat(ticket["date"])

    def check(events):
        [right] = named(events, "crowd_ticket")
        for fill in named(events, "fill"):
            assert Decimal(fill["price"]) == dict(prices).get(fill["series"], Decimal(fill["price"]))
        _check_split(
            model,
            right,
            for_crowd,
            events,
            lambda member, size: model.awaits(command["by"], listing, member, day, size),
        )
        model.tickets[right["date"], right["id"]]["gone"] = ticket["gone"] + busted

    return check


def void_ticket(model, command):
    model.by(command, SUPERVISORS)
    ticket = _ticket(model, command, "stands", "disputed")
    ticket["state"] = "void"
    model.void.update(ticket["trades"])
    model.busted.update(ticket["fills"], ticket["from_book"])


def bust_fill(model, command):
    model.by(command, SUPERVISORS)
    need(command["id"] <= len(model.fills) and command["id"] not in model.busted)
    model.busted.add(command["id"])
    fill = model.fills[command["id"] - 1]
    if fill["method"] == "crowd":
        [ticket] = (each for each in model.tickets.values() if fill["id"] in each["fills"])
        undo_share(model, ticket, fill["member"])


def undo_share(model, ticket, member):
    """A share's trade and the fill of each of its legs stand or fall together. The public's share has no member."""
    model.busted.update(id for id in ticket["fills"] if model.fills[id - 1]["member"] == member)
    model.void.update(id for id in ticket["trades"] if model.trades[id]["member"] == member)
