"""The model's view of the steps that a class goes through: AUTO-X, enhanced participation and the Model."""

from tests.faults.model import need
from tests.support.audit.following import COMMITTEE, OFFICIALS, SUPERVISORS

ABOUT_THE_MODEL = {"elected", "opting out", "reviewed"}


def _step(listing, *, needs=None, sets=None, clears=()):
    need((needs is None or needs in listing.flags) and sets not in listing.flags)
    listing.flags = listing.flags - set(clears) | ({sets} if sets else set())


def _by(model, command, roles=(), *, specialist=False, designee=False):
    listing = model.listing(command)
    model.by(command, roles, specialist and listing.specialist, designee and model.designee)
    return listing


def _outranks(model, one, other):
    return model.role(one) in SUPERVISORS and model.role(other) not in SUPERVISORS


def disengage(model, command):
    listing = _by(model, command, SUPERVISORS, specialist=True)
    need(model.is_open and (not listing.disengaged_by or _outranks(model, command["by"], listing.disengaged_by)))
    listing.disengaged_by = command["by"]


def reengage(model, command):
    listing = _by(model, command, SUPERVISORS, specialist=True)
    need(listing.disengaged_by and not _outranks(model, listing.disengaged_by, command["by"]))
    listing.disengaged_by = None


def halt(model, command):
    need(model.is_open)
    _step(_by(model, command, OFFICIALS), sets="halted")


def resume(model, command):
    _step(_by(model, command, OFFICIALS), needs="halted", clears=["halted"])


def designate_enhanced(model, command):
    listing = _by(model, command, specialist=True)
    theirs = [each for each in model.classes.values() if each.specialist == listing.specialist]
    need(
        2 * sum(bool(each.flags & {"designated", "withdrawn"}) for each in theirs if each is not listing) < len(theirs)
    )
    _step(listing, sets="designated")


def withdraw_enhanced(model, command):
    listing = _by(model, command, specialist=True)
    _step(listing, needs="designated", clears=["designated", "enhanced"])
    listing.flags.add("withdrawn")


def consent(model, command):
    listing, member = model.listing(command), command["member"]
    model.by(command, SUPERVISORS, member)
    need(member in listing.seats)
    (listing.consents.add if command["agree"] else listing.consents.discard)(member)


def approve_enhanced(model, command):
    listing = _by(model, command, {"committee_chair"}, designee=True)
    need(listing.on - {listing.specialist} <= listing.consents)
    _step(listing, needs="designated", sets="enhanced")


def suspend_enhanced(model, command):
    _step(_by(model, command, {"committee_chair"}, designee=True), needs="enhanced", clears=["enhanced"])


def elect_model(model, command):
    listing = _by(model, command, specialist=True)
    need(listing.next_method != "model")
    _step(listing, sets="elected")


def approve_model(model, command):
    listing = _by(model, command, COMMITTEE)
    need("elected" in listing.flags)
    _move(listing, "approval", "model")


def deny_model(model, command):
    _step(_by(model, command, COMMITTEE), needs="elected", clears=["elected"])


def request_opt_out(model, command):
    listing = _by(model, command, specialist=True)
    need(listing.next_method == "model")
    if "reviewed" in listing.flags:
        listing.flags.discard("opting out")
        _move(listing, "opt_out", "classic")
    else:
        _step(listing, sets="opting out")


def permit_opt_out(model, command):
    listing = _by(model, command, COMMITTEE)
    need("opting out" in listing.flags)
    _move(listing, "permit", "classic")


def deny_opt_out(model, command):
    _step(_by(model, command, COMMITTEE), needs="opting out", clears=["opting out"])


def review_model(model, command):
    listing = _by(model, command, COMMITTEE)
    if listing.next_method == "classic" and command["eligible"]:
        return
    need(listing.next_method == "model")
    if not command["eligible"]:
        _move(listing, "review", "classic")
    listing.flags.add("reviewed")


def withdraw_request(model, command):
    listing, decision = _by(model, command, specialist=True), command["decision"]
    flag = {"election": "elected", "opt_out": "opting out"}[decision]
    if flag in listing.flags:
        listing.flags.remove(flag)
    else:
        _move_back(listing, decision)


def withdraw_decision(model, command):
    """The method is the one setting in the script that waits for the open."""
    listing = _by(model, command, COMMITTEE)
    if command["decision"] == "settings":
        unchanged = listing.moves[-1][1] if listing.moves else listing.method
        need(listing.next_method != unchanged)
        listing.next_method = unchanged
    else:
        _move_back(listing, command["decision"])


def recompute_units(model, command):
    listing = _by(model, command, COMMITTEE)
    need(listing.period)
    model.fix_ratios(listing)


def _move(listing, decision, method):
    listing.moves.append((decision, method, listing.next_method, listing.flags & ABOUT_THE_MODEL))
    listing.next_method = method
    listing.flags -= {"elected", "opting out"}


def _move_back(listing, decision):
    need(listing.moves and listing.moves[-1][0] == decision)
    *_, listing.next_method, flags = listing.moves.pop()
    listing.flags = listing.flags - ABOUT_THE_MODEL | flags
