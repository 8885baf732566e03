"""Commands about signing on to a wheel and off it."""

from terminal.floor import fields as f
from terminal.floor import permits as p
from terminal.floor.base_commands import Approved, Command


class SignOn(Command, kw_only=True):
    who = (p.THEMSELVES, p.SUPERVISOR)

    option_class: f.Symbol
    member: f.Name
    max_contracts: f.Contracts | None = None
    limit_contracts: f.Contracts | None = None
    limit_seconds: f.Seconds | None = None


class SignOff(Command, kw_only=True):
    who = (p.THEMSELVES, p.SUPERVISOR)

    option_class: f.Symbol
    member: f.Name
    reason: f.Reason | None = None


class CompelSignOn(Approved, kw_only=True):
    who = (p.SUPERVISOR,)

    option_class: f.Symbol
    reason: f.Reason


class ReleaseSignOn(Approved, kw_only=True):
    who = (p.SUPERVISOR,)

    option_class: f.Symbol
