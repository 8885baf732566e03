"""Events about members, their passphrases and FIX logons."""

import datetime as dt

from terminal.floor import fields as f
from terminal.floor.base_events import Decision, Event


class MemberAdded(Event, kw_only=True):
    member: str
    firm: str
    role: f.Role
    name: str


class PassphraseSet(Decision, kw_only=True):
    member: str
    fingerprint: str  # Of the salted hash, so that `verify` notices a swapped one.


class FixAllowed(Decision, kw_only=True):
    comp_id: str
    drop_copy_for: str | None
    fingerprint: str
    drop_copy_trades: bool = False
    may: tuple[f.FixRight, ...] | None = None
    member: str | None = None
    daily_reset: str | None = None
    cancel_on_disconnect: bool = False


class FixRevoked(Decision, kw_only=True):
    comp_id: str


class MemberChanged(Decision, kw_only=True):
    member: str
    firm: str
    role: f.Role
    name: str
    former_firm: str
    former_firm_until: dt.date | None


class MemberLeft(Decision, kw_only=True):
    member: str


class DesigneeNamed(Decision, kw_only=True):
    member: str | None


class FirmRespelled(Decision, kw_only=True):
    """Two spellings that an earlier release took for two firms are one firm from now on."""

    firm: str
    former: str
