"""Events about listed classes, their settings and who is assigned to them."""

from terminal.floor.base_events import ClassDecision, Event
from terminal.rules.settings import Settings


class ClassListed(Event, kw_only=True):
    option_class: str
    specialist: str
    market_makers: tuple[str, ...]
    settings: Settings


class ClassChanged(ClassDecision, kw_only=True):
    changed: tuple[str, ...]
    settings: Settings
    next_settings: Settings
    requested_by: tuple[str, ...] = ()


class MemberAssigned(ClassDecision, kw_only=True):
    member: str


class MemberUnassigned(ClassDecision, kw_only=True):
    member: str


class SpecialistChanged(ClassDecision, kw_only=True):
    member: str
