"""Events about signing on to a wheel and off it."""

from typing import Literal

from terminal.floor.base_events import ClassDecision, Event

SignOnCause = Literal["own", "open", "compelled", "assignment"]
SignOffCause = Literal["own", "assignment", "limit", "post"]


class SignedOn(Event, kw_only=True):
    option_class: str
    member: str
    firm: str
    cause: SignOnCause
    by: str | None
    max_contracts: int | None = None
    limit_contracts: int | None = None
    limit_seconds: int | None = None


class EarlySignOn(Event, kw_only=True):
    """A sign-on while the floor is closed, or its withdrawal. It takes effect if the floor opens that day."""

    option_class: str
    member: str
    firm: str
    signed_on: bool
    by: str | None
    max_contracts: int | None = None
    limit_contracts: int | None = None
    limit_seconds: int | None = None


class SignedOff(Event, kw_only=True):
    option_class: str
    member: str
    firm: str
    cause: SignOffCause
    by: str | None
    reason: str | None = None
    turn_in: int | None = None  # With `turn_percent`, how near their turn was, if their own choice gave it up.
    turn_percent: int | None = None


class SignOnUnchanged(Event, kw_only=True):
    """The member was already signed on, or off, as asked."""

    option_class: str
    member: str
    signed_on: bool


class SignOnCompelled(ClassDecision, kw_only=True):
    members: tuple[str, ...]
    approved_by: tuple[str, ...]


class SignOnReleased(ClassDecision, kw_only=True):
    approved_by: tuple[str, ...]
