"""Events about listed classes, their settings and who is assigned to them."""

from terminal.floor.base_events import ClassDecision, Event
from terminal.floor.wording import setting_phrase
from terminal.rules.settings import Settings


class ClassListed(Event, kw_only=True):
    seen_by = "everyone"

    option_class: str
    specialist: str
    market_makers: tuple[str, ...]
    settings: Settings


class SeriesListed(Event, kw_only=True):
    seen_by = "everyone"
    outdates = ("markets",)

    option_class: str
    series: tuple[str, ...]  # Only those that were new to the chain.
    by: str | None = None

    def sentence(self) -> str:
        return f"{len(self.series):,} series listed in {self.option_class}"


class ClassChanged(ClassDecision, kw_only=True):
    seen_by = "everyone"

    changed: tuple[str, ...]
    settings: Settings
    next_settings: Settings
    requested_by: tuple[str, ...] = ()

    def sentence(self) -> str:
        changes = (setting_phrase(name, getattr(self.next_settings, name)) for name in self.changed)
        return f"{self.option_class} set to {', '.join(changes)}"


class MemberAssigned(ClassDecision, kw_only=True):
    seen_by = "everyone"
    says = "{member} assigned to {option_class}"

    member: str


class MemberUnassigned(ClassDecision, kw_only=True):
    seen_by = "everyone"
    says = "{member} unassigned from {option_class}"

    member: str


class SpecialistChanged(ClassDecision, kw_only=True):
    seen_by = "everyone"
    says = "{member} made the specialist in {option_class}"

    member: str
