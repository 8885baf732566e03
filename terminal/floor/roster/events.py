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
