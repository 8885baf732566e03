"""Passphrases and FIX logons. The floor sees only their hashes, and records only a fingerprint."""

from hashlib import sha256
from typing import Any

from terminal.floor import commands as c
from terminal.floor import events as e
from terminal.floor.context import Context, applies, handles
from terminal.floor.decisions.approvers import tie_to_sponsor
from terminal.floor.fields import SUPERVISORS, TRADERS
from terminal.floor.refusal import Refusal, quoted
from terminal.floor.roster.firms import firm_as_spelled
from terminal.floor.shared_state import FixClient


def fingerprint_of(secret: str | None) -> str:
    return sha256((secret or "").encode()).hexdigest()[:16]


@handles(c.SetPassphrase)
def set_passphrase(floor: Context, command: c.SetPassphrase) -> None:
    member = floor.member(command.member)
    if not floor.state.has_passphrases and member.role not in SUPERVISORS:
        message = "`member`: the first passphrase must be a supervisor's, since everyone logs in from then on."
        raise Refusal("needs_supervisor", message, "member")
    is_setting_up = not (member.has_passphrase or floor.state.has_closed)
    floor.decide(e.PassphraseSet(member=member.id, fingerprint=fingerprint_of(floor.secret)), None)
    if not is_setting_up:
        tie_to_sponsor(floor, member.id, "passphrase")


@applies(e.PassphraseSet)
def passphrase_set(floor: Context, event: e.PassphraseSet) -> None:
    floor.state.members[event.member].has_passphrase = floor.state.has_passphrases = True


@handles(c.AllowFix)
def allow_fix(floor: Context, command: c.AllowFix) -> None:
    if not command.comp_id.isascii():
        raise Refusal("bad_field", "`comp_id` must be ASCII, as FIX requires.", "comp_id")
    firm = command.drop_copy_for and firm_as_spelled(floor.state, command.drop_copy_for)
    if firm is not None and all(member.firm != firm for member in floor.state.members.values()):
        message = f"`drop_copy_for`: no member is of the firm {quoted(firm)}. Check its name."
        raise Refusal("unknown_firm", message, "drop_copy_for")
    if command.drop_copy_trades and firm is None:
        message = "`drop_copy_trades` is for a drop copy. Give `drop_copy_for` too."
        raise Refusal("bad_field", message, "drop_copy_trades")
    if firm is not None and (command.may or command.member):
        raise Refusal("bad_field", "A drop copy only receives. Leave out `may` and `member`.", "may")
    if command.member is not None:
        floor.member(command.member, roles=TRADERS)
    given: dict[str, Any] = {name: getattr(command, name) for name in FixClient.__struct_fields__}
    given["drop_copy_for"] = firm
    floor.decide(e.FixAllowed(comp_id=command.comp_id, fingerprint=fingerprint_of(floor.secret), **given), None)


@applies(e.FixAllowed)
def fix_allowed(floor: Context, event: e.FixAllowed) -> None:
    given = {name: getattr(event, name) for name in FixClient.__struct_fields__}
    floor.state.fix_clients[event.comp_id] = FixClient(**given)


@handles(c.RevokeFix)
def revoke_fix(floor: Context, command: c.RevokeFix) -> None:
    if command.comp_id not in floor.state.fix_clients:
        message = f"`comp_id` {quoted(command.comp_id)} is not among those allowed. Check its spelling."
        raise Refusal("unknown_comp_id", message, "comp_id")
    floor.decide(e.FixRevoked(comp_id=command.comp_id), None)


@applies(e.FixRevoked)
def fix_revoked(floor: Context, event: e.FixRevoked) -> None:
    del floor.state.fix_clients[event.comp_id]
