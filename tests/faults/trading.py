"""The model's view of the day. Each function raises Refused, or changes the model; some return a check of events."""

from datetime import date
from fractions import Fraction

from tests.faults.model import SUPERVISORS, is_trading_day, need
from tests.faults.outcomes import check_order, check_ticket, check_units, contracts, faced_in_book, signed


def open_day(model, command):
    day = date.fromisoformat(command["date"])
    need(not model.is_open and is_trading_day(day) and (model.day is None or day > model.day))
    model.day, model.is_open, model.ids, model.tickets = day, True, set(), {}
    for symbol in model.classes:
        model.start_class(symbol)


def close_day(model, command):
    need(model.is_open)
    model.is_open, model.quotes, model.book, model.queue = False, {}, {}, {}
    for listing in model.classes.values():
        listing.on, listing.compelled = set(), None
        listing.flags.discard("disengaged")


def sign_on(model, command):
    listing = model.listing(command)
    need(model.is_open and command["member"] in listing.seats)
    need("max_contracts" not in command or listing.method == "rotation")
    model.sign_on(listing, command["member"])


def sign_off(model, command):
    listing, member = model.listing(command), command["member"]
    need(model.is_open and member in listing.seats and member not in (listing.compelled or ()))
    need(member != listing.specialist or member not in listing.on or "reason" in command)
    listing.on.discard(member)


def show_units(model, command):
    listing = model.listing(command)
    return lambda events: check_units(model, listing, *events)


def trade(model, command):
    listing = model.listing(command)
    need(command["id"] not in model.trades and command["member"] in model.ever_members)
    need(date.fromisoformat(command["date"]) <= model.day if "date" in command else model.is_open)
    counts = command["in_person"] and command["kind"] == "agency" and command["member"] in listing.seats
    wanted = {**command, "counts": counts, "date": command.get("date", str(model.day))}

    def check(events):
        assert all(
            events[-1][name] == wanted[name] for name in ("id", "class", "member", "contracts", "counts", "date")
        )

    return check


def _standing(model, id):
    need(id in model.trades and id not in model.void and not model.trades[id]["ticket"])
    return model.trades[id]


def correct_trade(model, command):
    original = _standing(model, command["replaces"])
    need(original["class"] == command["class"])
    check = trade(model, {"date": original["date"], **command})
    model.void.add(command["replaces"])
    return check


def void_trade(model, command):
    _standing(model, command["id"])
    model.void.add(command["id"])


def quote(model, command):
    need(model.is_open and model.listing(command))
    bid, ask = (price and Fraction(price) for price in (command["bid"], command["ask"]))
    need(not (bid and ask) or bid <= ask)
    model.quotes[command["series"], command.get("market")] = {"sell": bid, "buy": ask}


def _new_today(model, command):
    need(model.is_open and model.listing(command) and (command["do"], command["id"]) not in model.ids)


def order(model, command):
    _new_today(model, command)
    model.ids.add(("order", command["id"]))
    model.queue[command["id"]] = dict(command)  # Its fills take it out again.
    return check_order(model, command)


def book(model, command):
    _new_today(model, command)
    need("member" not in command or command["member"] in model.members)
    need(all(price >= signed(command, command["price"]) for price in faced_in_book(model, command)))
    model.ids.add(("book", command["id"]))
    model.book[command["id"]] = dict(command)


def unbook(model, command):
    need(model.book.pop(command["id"], None))


def execute_order(model, command):
    need(order := model.queue.get(command["id"]))
    return check_order(model, order, by_hand=True)


def cancel_order(model, command):
    need(model.queue.pop(command["id"], None))


def bust_fill(model, command):
    model.by(command, SUPERVISORS)
    need(command["id"] <= len(model.fills) and command["id"] not in model.busted)
    model.busted.add(command["id"])


def _present(model, responses):
    need(all(response["member"] in model.members for response in responses if "member" in response))


def crowd_order(model, command):
    _new_today(model, command)
    listing = model.listing(command)
    model.by(command, SUPERVISORS | {"floor_broker", "book_official"}, *listing.seats)
    _present(model, command["responses"])
    if "order" in command:
        need((order := model.queue.get(command["order"])) and command["by"] not in listing.makers)
        need(model.listing(order) is listing and command["contracts"] <= order["contracts"])
        need("limit" not in order or signed(order, command["price"]) <= signed(order, order["limit"]))
    model.ids.add(("crowd_order", command["id"]))
    return lambda events: check_ticket(model, command, command["contracts"], events)


def dispute_ticket(model, command):
    model.role(command.get("by"))
    need((ticket := model.tickets.get(command["id"])) and ticket["state"] == "stands" and ticket["rulings"] < 2)
    ticket["state"] = "disputed"


def rule_on_dispute(model, command):
    need((ticket := model.tickets.get(command["id"])) and ticket["state"] == "disputed")
    model.by(command, {"book_official", "floor_official"} if ticket["rulings"] else {"book_official"})
    if ticket["rulings"]:
        model.two_officials(command)
    if "responses" not in command:
        ticket.update(state="stands", rulings=ticket["rulings"] + 1)
        return None
    _present(model, command["responses"])
    filled = contracts(model.fills[id - 1] for id in ticket["fills"] if id not in model.busted)
    need(not filled or (model.is_open and filled <= contracts(command["responses"])))
    ticket["state"] = "replaced"
    model.void.update(ticket["trades"])
    model.busted.update(ticket["fills"])
    return lambda events: check_ticket(model, command, ticket["contracts"], events)
