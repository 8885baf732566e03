"""The model's view of challenges to fills, and of the rulings on them."""

from datetime import date, datetime, timedelta
from decimal import Decimal

from tests.faults.model import need
from tests.faults.outcomes import named
from tests.faults.rules import tickets
from tests.support.audit.book import cost
from tests.support.audit.following import SUPERVISORS

LEAST = ((Decimal("1.9999"), 25), (5, 40), (10, 50), (20, 80), (50, 100), (100, 150), (10**6, 200))
"""In cents, for a theoretical price up to each figure."""


def _firms(model, deal):
    """Each side with the firm that answers for it."""
    fill, day = deal.fill, date.fromisoformat(deal.fill["day"])
    for party, named_firm in zip(deal.parties, (fill.get("order_firm"), fill["firm"]), strict=True):
        if firm := named_firm or (party.sender and model.firm_on(party.sender, day)):
            yield party, firm.upper()


def _has_an_interest(model, member, deal):
    own = {firm.upper() for firm in model.firms_of(member, date.fromisoformat(deal.fill["day"]))}
    return any(firm in own for _, firm in _firms(model, deal))


def _deals(model, command):
    ids = dict.fromkeys([command["id"], *command.get("also", ())])
    need(all(id in model.audit.deals and id not in model.busted for id in ids))
    deals = {id: model.audit.deals[id] for id in ids}
    need(len({(deal.fill["series"], deal.fill["day"]) for deal in deals.values()}) == 1)
    return deals


def challenge_fill(model, command):
    by, deals = command.get("by"), _deals(model, command)
    for id, deal in deals.items():
        rulings = model.rulings.get(id, [])
        need(id not in model.challenged and len(rulings) < 2)
        if model.role(by) not in SUPERVISORS:
            own = [party for party, firm in _firms(model, deal) if firm == model.members[by]["firm"].upper()]
            since = rulings[0][1] if rulings else datetime.fromisoformat(deal.fill["at"])
            minutes = 30 if rulings or any(party.is_customer for party in own) else 15
            need(own and model.audit.at - since <= timedelta(minutes=minutes))
    model.challenged.update(deals)


def _default_theoretical(model, deals):
    first = next(iter(deals.values()))
    quotes = [
        q for q in first.away_quotes if not any(q.by and _has_an_interest(model, q.by, d) for d in deals.values())
    ]
    best = {max((q.bid for q in quotes if q.bid), default=None), min((q.ask for q in quotes if q.ask), default=None)}
    by_distance = {abs(price - Decimal(first.fill["price"])): price for price in best if price}
    need(by_distance and len(by_distance) == len(best - {None}))
    return by_distance[min(by_distance)]


def _new_price(deal, command, theoretical):
    made, given = Decimal(deal.fill["price"]), command.get("price") and Decimal(command["price"])
    least = next(Decimal(cents) / 100 for top, cents in LEAST if theoretical <= top)
    need(max(abs(made - theoretical), abs(deal.price - theoretical)) >= least or given == made != deal.price)
    if command["ruling"] == "bust":
        return None
    price = given or (theoretical * 100 // 1 if made < theoretical else (theoretical * 100).__ceil__()) / Decimal(100)
    need(price == made or price * 100 % 1 == 0)
    need(min(made, deal.price, theoretical) <= price <= max(made, deal.price, theoretical) and price != deal.price)
    need(all(cost(each.side, price) <= cost(each.side, each.limit) for each in deal.parties if each.is_customer))
    return price


def rule_on_challenge(model, command):
    model.by(command, {"floor_official"})
    deals = _deals(model, command)
    need(command["id"] in model.challenged and ("price" not in command or command["ruling"] == "adjust"))
    for id, deal in deals.items():
        judges, rulings = [command["by"]], model.rulings.get(id, [])
        need(len(rulings) < 2)
        if rulings:
            model.two_officials(command)
            need(all(model.audit.are_two([each, rulings[0][0]]) for each in command["approved_by"]))
            judges += command["approved_by"]
        need(not any(_has_an_interest(model, each, deal) for each in judges))
    prices = {}
    if command["ruling"] != "stand":
        theoretical = Decimal(command.get("theoretical") or _default_theoretical(model, deals))
        prices = {id: _new_price(deal, command, theoretical) for id, deal in deals.items()}
    for id, deal in deals.items():
        model.challenged.discard(id)
        model.rulings.setdefault(id, []).append((command["by"], model.audit.at))
        if command["ruling"] == "bust":
            tickets.bust_fill(model, {"id": id, "by": command["by"]})
        elif prices:
            _reprice_trade(model, deal.fill, prices[id])
    model.audit.seen["ruled", command["ruling"]] += 1
    model.audit.seen["ruled", "by default"] += bool(prices) and "theoretical" not in command
    model.audit.seen["ruled", "on review"] += len(model.rulings[command["id"]]) > 1

    def check(events):
        adjusted = {event["id"]: Decimal(event["price"]) for event in named(events, "fill_adjusted")}
        assert adjusted == {id: price for id, price in prices.items() if price}

    return check


def _reprice_trade(model, fill, price):
    for ticket in (each for each in model.tickets.values() if fill["id"] in each["fills"]):
        for id in set(ticket["trades"]) - model.void:
            if model.trades[id]["member"] == fill["member"] and model.trades[id]["price"]:
                model.trades[id]["price"] = f"{price:.2f}"
