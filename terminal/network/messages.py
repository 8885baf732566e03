"""What desks and hosts say to each other, as MessagePack. Commands, events, queries and answers stay JSON within it."""

from datetime import datetime
from functools import reduce
from operator import or_
from typing import Annotated, Any, Self, TypeVar

import msgspec
from msgspec import Meta, Struct, field

from terminal.desk.controls import NETWORK_CONTROLS
from terminal.desk.desk import Control
from terminal.floor.events import Event
from terminal.floor.outcome import Outcome
from terminal.floor.refusal import Refusal
from terminal.views.updates import AnyEvent

T = TypeVar("T")
Token = Annotated[str, Meta(pattern=r"\A[0-9a-f-]{1,40}\Z")]
Count = Annotated[int, Meta(ge=0, le=2**53)]
LARGEST_CALL_BYTES = 32 * 1024 * 1024
PROTOCOL = 3
"""Hosts and desks work together only if they agree on it. Raise it when one could misread what the other sends."""

pack = msgspec.msgpack.encode


def unpack(payload: bytes, kind: type[T]) -> T | None:
    try:
        return msgspec.msgpack.decode(payload, type=kind)
    except (msgspec.DecodeError, UnicodeError, RecursionError):
        return None


class Heartbeat(Struct, frozen=True):
    """Says which host is active.

    The active host sends one several times a second. Any desk can hear it, so it says nothing of the floor.
    """

    host: str
    epoch: int = field(name="term")  # It grows with each takeover.
    claim: Token
    now: datetime
    key: bytes  # The host's public key.
    leaving: bool = False
    protocol: int = 0


class HostNotice(Struct, frozen=True):
    """Says why a host is not serving.

    It is sent beside the heartbeats by a host that is alive, but not ready to serve.
    """

    host: str
    state: str


class LoginProof(Struct, frozen=True):
    """Proof of a login that any host can check, so that a takeover logs nobody out. It holds for one key pair only."""

    member: str
    proof: str


class Refused(Struct, frozen=True):
    reason: str
    message: str
    field: str | None
    entry: int | None = None
    original: tuple[AnyEvent, ...] = ()

    @classmethod
    def of(cls, refusal: Refusal) -> Self:
        original = tuple(event for event in refusal.original if isinstance(event, Event))
        return cls(refusal.reason, refusal.message, refusal.field, refusal.entry, original)

    def refusal(self) -> Refusal:
        refusal = Refusal(self.reason, self.message, self.field, self.entry)
        refusal.original = self.original
        return refusal


class LogIn(Struct, tag=True):
    member: str
    passphrase: str | None


class LogOut(Struct, tag=True):
    """Lets the host forget the key pair at once. It is not answered."""


class Submit(Struct, tag=True):
    commands: list[bytes | Refused]
    all_or_nothing: bool = False
    rehearsal: bool = False
    can_be_cancelled: bool = False


class Ask(Struct, tag=True):
    query: bytes
    firm_only: bool = False  # For a desk's copy: leave out what the member sees only as a specialist or an official.


class UseControl(Struct, tag=True):
    control: bytes


class Poll(Struct, tag=True):
    """Asks for the next update.

    It is answered whenever there is one. The first that a host gets is answered at once.
    """


class Cancel(Struct, tag=True):
    """Asks the host to call off the call that has the same channel and number."""


Request = LogIn | LogOut | Submit | Ask | UseControl | Poll | Cancel


class Call(Struct):
    """A desk's request to the host.

    A `channel` makes one call at a time and numbers them. Every try of a call is the same.
    """

    channel: Token
    number: Count
    request: Request
    login: LoginProof | None = None
    protocol: int = 0


class Reply(Struct, omit_defaults=True):
    channel: str
    number: int
    progress: tuple[str, int, int] | None = None  # If it is set, the host is still at work and the answer will follow.
    body: bytes = b""
    login: LoginProof | None = None
    is_locked_out: bool = False  # In answer to a poll.
    warning: str | None = None  # For a supervisor, with the board.
    refused: Refused | None = None
    failure: str | None = None
    cancelled: bool = False


class _Result(Struct, array_like=True, gc=False):
    events: list[AnyEvent]
    refused: Refused | None
    entry: int
    hash: str


_results_decoder = msgspec.json.Decoder(list[_Result])


def encode_outcomes(outcomes: list[Outcome]) -> bytes:
    return msgspec.json.encode(
        [(each.events, each.refusal and Refused.of(each.refusal), each.entry, each.hash) for each in outcomes]
    )


def decode_outcomes(body: bytes) -> list[Outcome]:
    return [
        Outcome(each.events, each.refused.refusal() if each.refused else None, each.entry, False, each.hash)
        for each in _results_decoder.decode(body)
    ]


_ANY_CONTROL: Any = reduce(or_, NETWORK_CONTROLS)
_control_decoder = msgspec.json.Decoder(_ANY_CONTROL)


def decode_control(data: bytes) -> Control[Any]:
    """Raises Refusal for anything but a control that may cross a network, within its limits."""
    try:
        control: Control[Any] = _control_decoder.decode(data)
    except (msgspec.DecodeError, RecursionError, UnicodeError) as error:
        raise Refusal("bad_query", f"The host cannot read this control: {error}.") from None
    return control
