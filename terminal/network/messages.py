"""What desks and the host say to each other, as MessagePack. Commands and events stay the JSON that they are."""

from datetime import datetime
from typing import Annotated, Self, TypeVar

import msgspec
from msgspec import Meta, Struct, field

from terminal.floor.outcome import Outcome
from terminal.floor.refusal import Refusal
from terminal.journal.entries import Entry, decode_event, encode

T = TypeVar("T")
Token = Annotated[str, Meta(pattern=r"\A[0-9a-f-]{1,40}\Z")]
Count = Annotated[int, Meta(ge=0, le=2**53)]
LARGEST_CALL_BYTES = 32 * 1024 * 1024

pack = msgspec.msgpack.encode


def unpack(payload: bytes, kind: type[T]) -> T | None:
    try:
        return msgspec.msgpack.decode(payload, type=kind)
    except (msgspec.DecodeError, UnicodeError, RecursionError):
        return None


class Heartbeat(Struct, frozen=True):
    """The active host sends one several times a second, and one with each commit's entries."""

    host: str
    epoch: int = field(name="term")  # Its claim's sequence in the stream.
    claim: Token
    entry: int
    hash: str
    now: datetime
    entries: list[Entry] = []
    leaving: bool = False


class Notice(Struct, frozen=True):
    """Sent beside the heartbeats by a host that is alive, but not ready to serve."""

    host: str
    state: str


class Login(Struct, frozen=True):
    """Proof of a login that any host can check, so that a takeover logs nobody out."""

    member: str
    entry: int  # A passphrase set after this entry ends it.
    proof: str


class Refused(Struct, frozen=True):
    reason: str
    message: str
    field: str | None

    @classmethod
    def of(cls, refusal: Refusal) -> Self:
        return cls(refusal.reason, refusal.message, refusal.field)

    def refusal(self) -> Refusal:
        return Refusal(self.reason, self.message, self.field)


class Result(Struct, array_like=True):
    events: list[str]
    refused: Refused | None
    entry: int
    hash: str

    @classmethod
    def of(cls, outcome: Outcome) -> Self:
        refused = Refused.of(outcome.refusal) if outcome.refusal else None
        return cls([encode(event).decode() for event in outcome.events], refused, outcome.entry, outcome.hash)

    def outcome(self) -> Outcome:
        refusal = self.refused.refusal() if self.refused else None
        return Outcome([decode_event(text) for text in self.events], refusal, self.entry, hash=self.hash)


class LogIn(Struct, tag=True):
    member: str
    passphrase: str | None


class Submit(Struct, tag=True):
    commands: list[str | Refused]
    login: Login | None = None
    all_or_nothing: bool = False
    rehearsal: bool = False


class Fetch(Struct, tag=True):
    after: Count


class Call(Struct):
    """A `channel` makes one call at a time and numbers them. Every try of a call is the same."""

    channel: Token = field(name="line")
    number: Count
    ask: LogIn | Submit | Fetch


class Answer(Struct):
    channel: str = field(name="line")
    number: int
    claim: str
    login: Login | None = None
    results: list[Result] = []
    entries: list[Entry] = []
    refused: Refused | None = None
    failure: str | None = None
