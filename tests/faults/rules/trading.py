"""The model's view of days, sign-ons and trades.

Each function in this package is named for a command. It raises Refused or changes the model, and may return a check of
the command's events.
"""

from datetime import date

from tests.faults.model import need
from tests.faults.outcomes import named
from tests.support.audit.following import OFFICIALS, SUPERVISORS


def open_day(model, command):
    day = date.fromisoformat(command["date"])
    model.by_or_operator(command, OFFICIALS | {"specialist"})
    need(not model.is_open and (model.day is None or day > model.day))
    need(day <= model.audit.local_time(min(model.audit.at, model.clock)).date())
    if not model.is_trading_day(day):
        need("reason" in command and model.role(command.get("by")) in SUPERVISORS)
    model.day, model.is_open, model.ids = day, True, set()
    model.opened.add(day)
    model.has_key = True
    for listing in model.classes.values():
        model.start_class(listing)
    model.sign_on_the_early(day < model.audit.local_time(model.clock).date())

    def check(events):
        assert all(order.last_day >= command["date"] for order in model.audit.orders.values())

    return check


def close_day(model, command):
    model.by_or_operator(command, OFFICIALS)  # There are two specialists.
    need(model.is_open)
    model.is_open = False
    for listing in model.classes.values():
        listing.on, listing.compelled, listing.disengaged_by = set(), None, None
        listing.flags.discard("halted")


def reopen_day(model, command):
    model.by(command, SUPERVISORS)
    model.two(command, SUPERVISORS)
    need(not model.is_open)
    model.is_open = True
    for listing in model.classes.values():
        if listing.opened_on != model.day:
            model.start_class(listing)
        model.sign_on(listing, listing.specialist)
    model.sign_on_the_early(model.audit.is_late)


def sign_on(model, command):
    listing, member = model.listing(command), command["member"]
    model.by_or_operator(command, SUPERVISORS, member)
    need(member in listing.seats)
    method = listing.method if model.is_open else listing.next_method
    need("max_contracts" not in command or (method == "rotation" and member not in (listing.compelled or ())))
    need("limit_contracts" not in command or member != listing.specialist)
    need(member in listing.on or not model.at_other_posts(listing, member))
    if not model.is_open:
        listing.early[member] = model.audit.local_time(model.audit.at).date()
        return
    model.sign_on(listing, member)


def sign_off(model, command):
    listing, member = model.listing(command), command["member"]
    model.by_or_operator(command, SUPERVISORS, member)
    need(member in listing.seats and member not in (listing.compelled or ()))
    listing.early.pop(member, None)
    need(member != listing.specialist or member not in listing.on or "reason" in command)
    listing.on.discard(member)


def show_units(model, command):
    listing = model.listing(command)

    def check(events):
        rows = events[0]["holders"]
        if listing.earns_units:
            assert {row["holder"]: row["units"] for row in rows if row["signed_on"]} == model.units_on(listing)
            assert {row["holder"]: row["ratio"] for row in rows if row["ratio"]} == listing.ratios
        else:
            assert {row["holder"] for row in rows if row["signed_on"]} == listing.on

    return check


def trade(model, command):
    listing = model.listing(command)
    model.by_or_operator(command, OFFICIALS | {"floor_broker"}, command["member"], listing.specialist)
    return _record(model, listing, command)


def _record(model, listing, command):
    member, day = command["member"], date.fromisoformat(command.get("date", str(model.day)))
    need(command["id"] not in model.trades and member in model.ever_members)
    need(day <= model.day if "date" in command else model.is_open)
    need(model.is_trading_day(day))
    earns = command.get("in_person", True) and command.get("kind", "agency") == "agency" and member in listing.seats
    awaits = model.awaits(command.get("by"), listing, member, day, command["contracts"]) if earns else None
    wanted = {name: command[name] for name in ("id", "class", "member", "contracts")}
    wanted |= {"counts": earns and not awaits, "pending": bool(awaits), "awaits": awaits}
    wanted |= {"date": str(day), "firm": model.firm_on(member, day)}

    def check(events):
        [recorded] = named(events, "trade_recorded")
        assert {name: recorded[name] for name in wanted} == wanted

    return check


def _to_change(model, command, id):
    need((original := model.trades.get(id)) and id not in model.void and not original["ticket"])
    if (by := command.get("by")) and model.role(by) not in OFFICIALS:
        need(by == original["member"] or model.members[by]["firm"] == original["firm"])
        need(
            command.get("member", by) in model.ever_members
            and model.audit.are_colleagues(by, command.get("member", by))
        )
    return original


def correct_trade(model, command):
    original = _to_change(model, command, command["replaces"])
    need(original["class"] == command["class"])
    check = _record(model, model.listing(command), {"date": original["date"], **command})
    model.void.add(command["replaces"])
    return check


def void_trade(model, command):
    _to_change(model, command, command["id"])
    model.void.add(command["id"])


def _pending(model, command):
    need((pending := model.trades.get(command["id"])) and pending["id"] not in model.void and pending["pending"])
    by, day = command.get("by"), date.fromisoformat(pending["date"])
    is_official, firms = model.role(by) in OFFICIALS, model.firms_of(by, day)
    if model.members[by]["firm"] != pending["firm"]:
        model.by(command, OFFICIALS | {"floor_broker"}, model.listing(pending).specialist, pending["member"])
    is_the_members = bool(firms & {pending["firm"], *model.firms_of(pending["member"], day)})
    if pending.get("awaits") == "own_firm":
        need((is_the_members or is_official) and not model.audit.are_colleagues(by, pending["by"]))
    else:
        need(model.is_witness(by, model.listing(pending), pending["member"], day) and not is_the_members)
        need(is_official or pending.get("awaits") != "official")
    return pending


def confirm_trade(model, command):
    _pending(model, command).update(pending=False, counts=True)


def reject_trade(model, command):
    model.void.add(_pending(model, command)["id"])
