"""The model's view of the steps that a class goes through: AUTO-X, enhanced participation and the Model."""

from tests.faults.model import need
from tests.support.audit.following import COMMITTEE, OFFICIALS, SUPERVISORS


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
    deny_model(model, command)
    model.listing(command).next_method = "model"


def deny_model(model, command):
    _step(_by(model, command, COMMITTEE), needs="elected", clears=["elected"])


def request_opt_out(model, command):
    listing = _by(model, command, specialist=True)
    need(listing.next_method == "model")
    if "reviewed" in listing.flags:
        _leave_model(listing)
    else:
        _step(listing, sets="opting out")


def permit_opt_out(model, command):
    deny_opt_out(model, command)
    _leave_model(model.listing(command))


def deny_opt_out(model, command):
    _step(_by(model, command, COMMITTEE), needs="opting out", clears=["opting out"])


def review_model(model, command):
    listing = _by(model, command, COMMITTEE)
    if listing.next_method == "classic" and command["eligible"]:
        return
    need(listing.next_method == "model")
    listing.flags.add("reviewed")
    if not command["eligible"]:
        _leave_model(listing)


def recompute_units(model, command):
    listing = _by(model, command, COMMITTEE)
    need(listing.period)
    model.fix_ratios(listing)


def _leave_model(listing):
    listing.next_method = "classic"
    listing.flags.discard("opting out")
