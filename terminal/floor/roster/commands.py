"""Commands about members, their passphrases and FIX logons."""

from typing import Annotated

from msgspec import Meta

from terminal.floor import fields as f
from terminal.floor import permits as p
from terminal.floor.base_commands import Command, DecisionCommand


class AddMember(Command, kw_only=True):
    who = (p.SUPERVISOR,)

    id: f.Name
    firm: f.Name
    role: f.Role
    name: f.FullName | None = None


class SetPassphrase(Command, kw_only=True):
    who = (p.THEMSELVES, p.SUPERVISOR)

    member: f.Name
    passphrase: f.Secret


class AllowFix(Command, kw_only=True):
    who = (p.SUPERVISOR,)

    comp_id: f.Name
    password: f.Secret
    drop_copy_for: f.Name | None = None
    drop_copy_trades: bool = False
    may: Annotated[tuple[f.FixRight, ...], Meta(description="a list of orders, our_quotes, away_quotes")] | None = None
    member: f.Name | None = None
    daily_reset: f.TimeOfDay | None = None
    cancel_on_disconnect: bool = False


class RevokeFix(Command, kw_only=True):
    who = (p.SUPERVISOR,)

    comp_id: f.Name


class ChangeMember(DecisionCommand, kw_only=True):
    who = (p.SUPERVISOR,)

    member: f.Name
    firm: f.Name | None = None
    role: f.Role | None = None
    name: f.FullName | None = None


class RemoveMember(DecisionCommand, kw_only=True):
    who = (p.SUPERVISOR,)

    member: f.Name
    reason: f.Reason


class NameDesignee(DecisionCommand, kw_only=True):
    who = (p.CHAIR,)

    member: f.Name | None
