"""The model's view of set-up and decisions. Each function raises Refused, or changes the model."""

from datetime import date
from fractions import Fraction

from tests.faults.model import COMMITTEE, DAY, HOURS_BEHIND_UTC, SUPERVISORS, Listing, is_trading_day, need

TRADERS = {"specialist", "market_maker"}


def set_floor(model, command):
    need(command["time_zone"] in HOURS_BEHIND_UTC)
    model.zone = command["time_zone"]


def add_member(model, command):
    need(command["id"] not in model.ever_members)
    model.ever_members.add(command["id"])
    model.members[command["id"]] = dict(command)


def change_member(model, command):
    model.by(command, SUPERVISORS)
    member = command["member"]
    need(member in model.members and model.members[member]["firm"] != command["firm"])
    need(not any(member in listing.on for listing in model.classes.values()))
    model.members[member]["firm"] = command["firm"]


def remove_member(model, command):
    model.by(command, SUPERVISORS)
    member = command["member"]
    need(member in model.members and all(listing.specialist != member for listing in model.classes.values()))
    for listing in model.classes.values():
        _unseat(listing, member)
    model.book = {id: entry for id, entry in model.book.items() if entry.get("member") != member}
    del model.members[member]


def name_designee(model, command):
    model.by(command, {"committee_chair"})
    need(command["member"] is None or model.role(command["member"]) == "committee_member")
    model.designee = command["member"]


def set_passphrase(model, command):
    role = model.role(command["member"])
    need(len(command["passphrase"]) >= 8 and (model.has_passphrases or role in SUPERVISORS))
    model.has_passphrases = True


def allow_fix(model, command):
    need(command["comp_id"].isascii())
    model.comp_ids.add(command["comp_id"])


def revoke_fix(model, command):
    need(command["comp_id"] in model.comp_ids)
    model.comp_ids.remove(command["comp_id"])


def list_class(model, command):
    need(command["class"] not in model.classes and model.role(command["specialist"]) == "specialist")
    need(all(model.role(member) in TRADERS for member in command["market_makers"]))
    step_up = command["step_up"] and Fraction(command["step_up"])
    seats, method = (command["specialist"], list(command["market_makers"])), command["method"]
    settings = {name: command[name] for name in ("wedge", "unit_contracts", "newcomers", "trading_days")}
    settings["review_days"] = command["review_days"] or 14
    model.classes[command["class"]] = Listing(*seats, method, method, command["guarantee"], step_up, **settings)
    if model.is_open:
        model.start_class(command["class"])


def change_class(model, command):
    model.by(command, COMMITTEE)
    listing = model.listing(command)
    method, guarantee = command.get("method", listing.next_method), command.get("guarantee", listing.guarantee)
    need((method, guarantee) != (listing.next_method, listing.guarantee))
    need(method == listing.next_method or "model" not in (method, listing.next_method))
    listing.next_method, listing.guarantee = method, guarantee


def assign_member(model, command):
    model.by(command, SUPERVISORS)
    listing = model.listing(command)
    need(model.role(command["member"]) in TRADERS and command["member"] not in listing.seats)
    listing.makers.append(command["member"])


def unassign_member(model, command):
    model.by(command, SUPERVISORS)
    need(command["member"] in model.listing(command).makers)
    _unseat(model.listing(command), command["member"])


def _unseat(listing, member):
    for group in (listing.makers, listing.on, listing.consents, listing.compelled or ()):
        if member in group:
            group.remove(member)


def change_specialist(model, command):
    model.by(command, COMMITTEE)
    listing, member = model.listing(command), command["member"]
    need(model.role(member) == "specialist" and member != listing.specialist)
    _unseat(listing, member)
    _unseat(listing, listing.specialist)
    listing.specialist, listing.consents = member, set()
    listing.flags &= {"disengaged"}
    if model.is_open:
        model.sign_on(listing, member)


def compel_sign_on(model, command):
    model.by(command, SUPERVISORS)
    model.two_officials(command)
    listing = model.listing(command)
    need(model.is_open)
    since = [day for back in range(1, 60) if is_trading_day(day := model.day - back * DAY)][29]
    listing.compelled = {member for member in listing.makers if listing.last_on.get(member, date.min) >= since}
    for member in listing.compelled - listing.on:
        model.sign_on(listing, member)


def release_sign_on(model, command):
    model.by(command, SUPERVISORS)
    model.two_officials(command)
    need(model.listing(command).compelled is not None)
    model.listing(command).compelled = None


def _chair_or_officials(model, command):
    roles = [model.role(member) for member in command["approved_by"]]
    if "committee_chair" not in roles and model.designee not in command["approved_by"]:
        need(command["chair_unavailable"])
        model.two_officials(command)


def exclude_quotes(model, command):
    model.by(command, SUPERVISORS, command["requested_by"])
    need(command["id"] not in model.exclusions and command["requested_by"] == model.listing(command).specialist)
    _chair_or_officials(model, command)
    model.exclusions[command["id"]] = {**command, "restored": False, "notified": False}


def restore_quotes(model, command):
    model.by(command, SUPERVISORS | {"specialist"})
    _chair_or_officials(model, command)
    _mark_exclusion(model, command["id"], "restored")


def notify_market(model, command):
    model.by(command, SUPERVISORS)
    _mark_exclusion(model, command["id"], "notified")


def _mark_exclusion(model, id, mark):
    need(id in model.exclusions and not model.exclusions[id][mark])
    model.exclusions[id][mark] = True
