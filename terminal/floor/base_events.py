"""What events of every subject share: their fields, and what each declares about itself."""

import datetime as dt
from collections.abc import Mapping
from typing import ClassVar, Literal, Self

from msgspec import Struct
from msgspec.structs import asdict

from terminal.floor import fields as f
from terminal.floor.member import Member
from terminal.floor.scope import Scope

Subject = str
"""A part of what desks show, which events outdate and queries depend on, such as "board", "queue" or "fills"."""


class Event(Struct, tag_field="event", tag=f.snake_case, kw_only=True, rename={"option_class": "class"}):
    """The floor stamps each event with its time, in UTC, and the trading day in force or last opened."""

    seen_by: ClassVar[Literal["own_firm", "everyone", "supervisors"]] = "own_firm"
    """Its own firm is that of its `firm` or `member`. Officials and the class's specialist see what that firm does."""
    outdates: ClassVar[tuple[Subject, ...] | None] = None
    """None is for rare events, such as decisions, after which every answer is asked for again."""
    is_flow: ClassVar[bool] = False
    """Whether such events come too fast to tell one by one. Desks ask again for what they show instead."""
    says: ClassVar[str] = ""
    """Its sentence, with its fields in braces."""

    at: str = ""
    day: dt.date = dt.date.min

    def sentence(self) -> str:
        """What happened, in plain words."""
        return self.says.format(**asdict(self))

    def as_seen(self, scope: Scope, members: Mapping[str, Member]) -> Self | None:
        """The event, the part of it that a member may see, or None if they may see nothing of it."""
        if self.seen_by == "supervisors":
            return self if scope.surveillance else None
        member = members.get(getattr(self, "member", None) or "")
        firm = getattr(self, "firm", member.firm if member else None)
        if self.seen_by == "everyone" or scope.covers(getattr(self, "option_class", None), firm):
            return self
        return self.for_other_firms()

    def for_other_firms(self) -> Self | None:
        """The part of a firm's own event that is public."""
        return None

    def is_told_to(self, firm: str | None) -> bool:
        """Whether a desk that may see it is sent it as it happens."""
        return not self.is_flow


class Decision(Event, kw_only=True):
    """An entry in the log of decisions: who, when, why, and when it takes effect."""

    by: str | None = None
    reason: str | None = None
    takes_effect: Literal["now", "next_open"] = "now"


class ClassDecision(Decision, kw_only=True):
    option_class: str
