"""Events about members, their passphrases and FIX logons."""

import datetime as dt
from typing import Self

from msgspec.structs import replace

from terminal.floor import fields as f
from terminal.floor.base_events import Decision, Event
from terminal.floor.fields import role_title
from terminal.floor.wording import FIX_RIGHTS


class MemberAdded(Event, kw_only=True):
    seen_by = "everyone"

    member: str
    firm: str
    role: f.Role
    name: str


class PassphraseSet(Decision, kw_only=True):
    seen_by = "own_firm"

    member: str
    fingerprint: str  # Of the salted hash, so that `verify` notices a swapped one.

    def sentence(self) -> str:
        return f"Passphrase {'set' if self.by in (None, self.member) else 'reset'} for {self.member}"

    def for_other_firms(self) -> Self:
        return replace(self, fingerprint="")


class FixAllowed(Decision, kw_only=True):
    seen_by = "own_firm"

    comp_id: str
    drop_copy_for: str | None
    fingerprint: str
    drop_copy_trades: bool = False
    may: tuple[f.FixRight, ...] | None = None
    member: str | None = None
    daily_reset: str | None = None
    cancel_on_disconnect: bool = False

    def sentence(self) -> str:
        rights = "orders and quotes" if self.may is None else ", ".join(FIX_RIGHTS[each] for each in self.may)
        purposes = [rights] * bool(rights) + [f"{self.member}'s own quotes and sign-ons"] * bool(self.member)
        purpose = f"drop copy for {self.drop_copy_for}" if self.drop_copy_for else ", ".join(purposes)
        return f"FIX logon {self.comp_id} allowed: {purpose or 'nothing'}"


class FixRevoked(Decision, kw_only=True):
    seen_by = "own_firm"
    says = "FIX logon {comp_id} revoked"

    comp_id: str


class MemberChanged(Decision, kw_only=True):
    seen_by = "everyone"

    member: str
    firm: str
    role: f.Role
    name: str
    former_firm: str
    former_firm_until: dt.date | None

    def sentence(self) -> str:
        moved = f", formerly of {self.former_firm}" if self.former_firm != self.firm else ""
        return f"{self.member} is now {role_title(self.role)} of {self.firm}{moved}"


class MemberLeft(Decision, kw_only=True):
    seen_by = "everyone"
    says = "{member} left the floor"

    member: str


class DesigneeNamed(Decision, kw_only=True):
    seen_by = "everyone"

    member: str | None

    def sentence(self) -> str:
        return f"{self.member} named the chair's designee" if self.member else "The chair has no designee"


class FirmRespelled(Decision, kw_only=True):
    """Two spellings that an earlier release took for two firms are one firm from now on."""

    seen_by = "everyone"
    says = "The firm {former} is joined to {firm}"

    firm: str
    former: str
