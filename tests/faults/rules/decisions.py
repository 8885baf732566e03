"""The model's view of set-up and decisions. Each function raises Refused, or changes the model."""

from datetime import date

from tests.faults.model import DAY, HOURS_BEHIND_UTC, USUAL_SETTINGS, Listing, need
from tests.support.audit.following import COMMITTEE, SUPERVISORS

TRADERS = {"specialist", "market_maker"}


def set_floor(model, command):
    model.by_or_operator(command, SUPERVISORS)
    zone, hours = command.get("time_zone", model.zone), command.get("hours")
    need(zone in HOURS_BEHIND_UTC and (not hours or hours[0] < hours[1]))
    need(command.get("safeguards", True))
    model.zone = zone

    def check(events):
        assert model.audit.zone == zone and ("hours" not in command or model.audit.hours == hours)

    return check


def add_member(model, command):
    model.by_or_operator(command, SUPERVISORS)
    need(command["id"] not in model.ever_members)
    firm = model.spellings.setdefault(command["firm"].upper(), command["firm"])
    model.members[command["id"]] = model.ever_members[command["id"]] = {**command, "firm": firm, "former": []}


def change_member(model, command):
    model.by(command, SUPERVISORS)
    member, firm = model.members.get(command["member"]), model.spellings.get(command["firm"].upper(), command["firm"])
    need(member and member["firm"] != firm)
    need(not any(member["id"] in listing.on for listing in model.classes.values()))
    need(not model.firms_of(command["by"], model.day) & {firm, member["firm"]})
    member["former"].append((model.day - model.is_open * DAY, member["firm"]))
    member["firm"] = model.spellings[firm.upper()] = firm


def remove_member(model, command):
    model.by(command, SUPERVISORS)
    member = command["member"]
    need(member in model.members and all(listing.specialist != member for listing in model.classes.values()))
    for listing in model.classes.values():
        _unseat(listing, member)
    del model.members[member]
    return lambda events: _check_quotes_are_out(model, member, model.classes)


def _check_quotes_are_out(model, member, symbols):
    assert not any(each.member == member and each.symbol in symbols for each in model.audit.bookings.values())


def name_designee(model, command):
    model.by(command, {"committee_chair"})
    need(command["member"] is None or model.role(command["member"]) == "committee_member")
    model.designee = command["member"]


def set_passphrase(model, command):
    model.by_or_operator(command, SUPERVISORS, command["member"])
    role = model.role(command["member"])
    need(len(command["passphrase"]) >= 8 and (model.audit.with_passphrase or role in SUPERVISORS))


def allow_fix(model, command):
    model.by_or_operator(command, SUPERVISORS)
    need(command["comp_id"].isascii())
    model.comp_ids.add(command["comp_id"])


def revoke_fix(model, command):
    model.by_or_operator(command, SUPERVISORS)
    need(command["comp_id"] in model.comp_ids)
    model.comp_ids.remove(command["comp_id"])


def list_class(model, command):
    model.by_or_operator(command, SUPERVISORS)
    need(command["class"] not in model.classes and model.role(command["specialist"]) == "specialist")
    need(all(model.role(member) in TRADERS for member in command["market_makers"]))
    symbol, method = command["class"], command["method"]
    settings = {name: command.get(name, usual) for name, usual in (USUAL_SETTINGS | {"guarantee": None}).items()}
    listing = Listing(symbol, command["specialist"], list(command["market_makers"]), method, method, settings)
    model.classes[symbol] = listing
    if model.is_open:
        model.start_class(listing)
    return lambda events: _check_settings(model, listing)


def change_class(model, command):
    model.by(command, COMMITTEE)
    listing = model.listing(command)
    method = command.get("method", listing.next_method)
    settings = {name: command.get(name, value) for name, value in listing.settings.items()}
    need((method, settings) != (listing.next_method, listing.settings))
    need(method == listing.next_method or "model" not in (method, listing.next_method))
    asked = set(command.get("requested_by", ()))
    need(asked <= model.members.keys())
    if "portion" in command and settings["guarantee"] <= 25:
        need(listing.specialist in asked and asked & set(listing.makers))
    listing.next_method, listing.settings = method, settings
    return lambda events: _check_settings(model, listing)


def _check_settings(model, listing):
    """The audit goes by the recorded settings, so they must be those that were asked for."""
    recorded = model.audit.classes[listing.symbol].settings
    assert {name: recorded[name] for name in listing.settings} == listing.settings


def assign_member(model, command):
    model.by(command, SUPERVISORS)
    listing = model.listing(command)
    need(model.role(command["member"]) in TRADERS and command["member"] not in listing.seats)
    listing.makers.append(command["member"])


def unassign_member(model, command):
    model.by(command, SUPERVISORS)
    need(command["member"] in model.listing(command).makers)
    _unseat(model.listing(command), command["member"])
    return lambda events: _check_quotes_are_out(model, command["member"], [command["class"]])


def _unseat(listing, member):
    for group in (listing.makers, listing.on, listing.consents, listing.compelled or ()):
        if member in group:
            group.remove(member)
    listing.early.pop(member, None)


def change_specialist(model, command):
    model.by(command, COMMITTEE)
    listing, member = model.listing(command), command["member"]
    need(model.role(member) == "specialist" and member != listing.specialist)
    _unseat(listing, member)
    _unseat(listing, listing.specialist)
    listing.specialist, listing.consents = member, set()
    listing.flags &= {"halted"}
    listing.moves = [(*move[:3], set()) for move in listing.moves]
    if model.is_open:
        model.sign_on(listing, member)


def compel_sign_on(model, command):
    model.by(command, SUPERVISORS)
    model.two_officials(command)
    listing = model.listing(command)
    need(model.is_open)
    since = [day for back in range(1, 60) if model.is_trading_day(day := model.day - back * DAY)][29]
    recent = {m: model.at_other_posts(listing, m) for m in listing.makers if listing.last_on.get(m, date.min) >= since}
    listing.compelled = {m for m, others in recent.items() if not any(m in (each.compelled or ()) for each in others)}
    for member in listing.compelled - listing.on:
        for other in recent[member]:
            other.on.remove(member)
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


def set_thresholds(model, command):
    model.by(command, SUPERVISORS)
    need(command["thresholds"]["pieces"] >= 2)


def review_finding(model, command):
    model.by(command, SUPERVISORS)
    need(not command["finding"].endswith(f"={model.members[command['by']]['firm']}"))


def make_key(model, command):
    need(not model.has_key)
    model.has_key = True


def replace_key(model, command):
    model.by(command, SUPERVISORS)
    model.two(command, SUPERVISORS)
    need(model.has_key)
