"""Events about signing on to a wheel and off it."""

from typing import Literal, Self

from msgspec.structs import replace

from terminal.floor.base_events import ClassDecision, Event

SignOnCause = Literal["own", "open", "compelled", "assignment"]
SignOffCause = Literal["own", "assignment", "limit", "post"]


class SignedOn(Event, kw_only=True):
    seen_by = "own_firm"
    outdates = ("board", "class")

    option_class: str
    member: str
    firm: str
    cause: SignOnCause
    by: str | None
    max_contracts: int | None = None
    limit_contracts: int | None = None
    limit_seconds: int | None = None

    def for_other_firms(self) -> Self:
        """Who is signed on is public, but not their own limits."""
        return replace(self, limit_contracts=None, limit_seconds=None)


class EarlySignOn(Event, kw_only=True):
    """A sign-on while the floor is closed, or its withdrawal. It takes effect if the floor opens that day."""

    seen_by = "own_firm"
    outdates = ("board", "class")

    option_class: str
    member: str
    firm: str
    signed_on: bool
    by: str | None
    max_contracts: int | None = None
    limit_contracts: int | None = None
    limit_seconds: int | None = None

    def for_other_firms(self) -> Self:
        return replace(self, limit_contracts=None, limit_seconds=None)


class SignedOff(Event, kw_only=True):
    seen_by = "own_firm"
    outdates = ("board", "class")

    option_class: str
    member: str
    firm: str
    cause: SignOffCause
    by: str | None
    reason: str | None = None
    turn_in: int | None = None  # With `turn_percent`, how near their turn was, if their own choice gave it up.
    turn_percent: int | None = None

    def for_other_firms(self) -> Self:
        """That they left is public, but not why."""
        cause = "own" if self.cause == "limit" else self.cause
        return replace(self, reason=None, cause=cause, turn_in=None, turn_percent=None)


class SignOnUnchanged(Event, kw_only=True):
    """The member was already signed on, or off, as asked."""

    seen_by = "everyone"
    outdates = ()

    option_class: str
    member: str
    signed_on: bool


class SignOnCompelled(ClassDecision, kw_only=True):
    seen_by = "everyone"

    members: tuple[str, ...]
    approved_by: tuple[str, ...]

    def sentence(self) -> str:
        return f"Sign-on compelled in {self.option_class}: {', '.join(self.members) or 'nobody has signed on lately'}"


class SignOnReleased(ClassDecision, kw_only=True):
    seen_by = "everyone"
    says = "Market makers released from compelled sign-on in {option_class}"

    approved_by: tuple[str, ...]
