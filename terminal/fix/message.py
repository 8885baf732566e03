"""A received message, with typed access to its fields, and the draft of a message to send."""

import datetime as dt
import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import UTC, datetime
from decimal import Decimal
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple, Self

from msgspec import Struct

from terminal.fix.tags import MsgType, RejectReason, Tag, label
from terminal.floor.refusal import quoted

_WHOLE = re.compile(r"0{0,18}\d{1,18}", re.ASCII)
_DECIMAL = re.compile(r"-?(\d{1,20}\.?\d{0,20}|\.\d{1,20})", re.ASCII)
_TIME = re.compile(r"(\d{4})(\d\d)(\d\d)-(\d\d):(\d\d):([0-5]\d|60)(?:\.(\d{1,12}))?", re.ASCII)

Fields = Mapping[int, object]
"""Fields in the order of sending. A value of None is left out, and a list of Fields is a repeating group."""
_PAIRS = {
    Tag.OnBehalfOfCompID: Tag.DeliverToCompID,
    Tag.OnBehalfOfSubID: Tag.DeliverToSubID,
    Tag.OnBehalfOfLocationID: Tag.DeliverToLocationID,
}
_REVERSED = _PAIRS | {deliver_to: on_behalf_of for on_behalf_of, deliver_to in _PAIRS.items()}

Route = dict[int, str]


def parse_date(text: str) -> dt.date | None:
    with suppress(ValueError):
        return dt.date.fromisoformat(text) if re.fullmatch(r"\d{8}", text, re.ASCII) else None
    return None


@lru_cache(maxsize=64)
def _parse_time(text: str) -> datetime | None:
    if found := _TIME.fullmatch(text):
        year, month, day, hour, minute, second = map(int, found.groups()[:6])
        microsecond = int((found[7] or "").ljust(6, "0")[:6])
        with suppress(ValueError):
            return datetime(year, month, day, hour, minute, min(second, 59), microsecond, UTC)
    return None


class Draft(NamedTuple):
    """A message that has no header yet."""

    type: MsgType
    fields: Fields
    is_stored: bool = True  # If not, a resend gap-fills over it.


class Rejection(Exception):
    """A message breaks the session's rules, and is answered with a Reject (3)."""

    def __init__(self, reason: RejectReason, tag: int | None, text: str) -> None:
        super().__init__(text)
        self.reason = reason
        self.tag = tag


class Message(Struct, omit_defaults=True):
    """`fields` has each tag's first value. A repeat is a fault only in a tag that is read, so any group may come.

    Unanswered messages are stored, so this is part of the file format: add fields only with defaults.
    """

    fields: dict[int, str]
    repeated: set[int] = set()
    flaw: tuple[RejectReason, int | None, str] | None = None
    pairs: list[tuple[int, str]] = []  # Every field in order, for reading repeating groups.

    @classmethod
    def of(cls, pairs: list[tuple[int, str]]) -> Self:
        message = cls(dict(pairs), pairs=pairs)
        if len(message.fields) < len(pairs):
            message.fields = {}
            for tag, value in pairs:
                if tag in message.fields:
                    message.repeated.add(tag)
                else:
                    message.fields[tag] = value
        return message

    @property
    def type(self) -> str:
        return self.fields[Tag.MsgType]

    @property
    def version(self) -> str:
        return self.fields[Tag.BeginString]

    def get(self, tag: int) -> str | None:
        if tag in self.repeated:
            raise Rejection(RejectReason.TagRepeated, tag, f"{label(tag)} appears more than once. Send it once.")
        if (value := self.fields.get(tag)) == "":
            raise Rejection(RejectReason.NoValue, tag, f"{label(tag)} has no value. Give one, or leave the tag out.")
        return value

    def text(self, tag: int) -> str:
        if (value := self.fields.get(tag)) and tag not in self.repeated:
            return value
        self.get(tag)
        raise Rejection(RejectReason.TagMissing, tag, f"{label(tag)} is missing.")

    def flag(self, tag: int) -> bool:
        if (value := self.get(tag)) not in (None, "Y", "N"):
            raise self._malformed(tag, "Y or N")
        return value == "Y"

    def whole(self, tag: int) -> int:
        if not _WHOLE.fullmatch(value := self.text(tag)):
            raise self._malformed(tag, "a whole number")
        return int(value)

    def decimal(self, tag: int) -> Decimal | None:
        if (value := self.get(tag)) is None:
            return None
        if not _DECIMAL.fullmatch(value):
            raise self._malformed(tag, "a decimal number, such as 1.20")
        return Decimal(value)

    def time(self, tag: int) -> datetime:
        if moment := _parse_time(self.text(tag)):
            return moment
        raise self._malformed(tag, "a UTC time, such as 20260316-14:30:00")

    def optional_time(self, tag: int) -> datetime | None:
        return self.time(tag) if tag in self.fields else None

    def date(self, tag: int) -> dt.date | None:
        if (value := self.get(tag)) is None:
            return None
        if (day := parse_date(value)) is None:
            raise self._malformed(tag, "a date, such as 20260316")
        return day

    def codes(self, tag: int) -> list[str]:
        """The values of a field that may hold several, with spaces between them."""
        return (self.get(tag) or "").split()

    def group(self, first: int) -> list[Self]:
        """The entries of the repeating group whose entries start with that tag.

        With no dictionary to say where the group ends, the last entry runs to the end of the message.
        """
        starts = [place for place, (tag, _) in enumerate(self.pairs) if tag == first]
        return [self.of(self.pairs[start:end]) for start, end in pairwise([*starts, len(self.pairs)])]

    def counted_group(self, count: int, first: int) -> list[Self]:
        """As `group`, and raises Rejection unless there are as many entries as the `count` tag says."""
        entries = self.group(first)
        if (said := self.whole(count)) != len(entries):
            text = f"{label(count)} is {said}, but {len(entries)} entries start with {label(first)}."
            raise Rejection(RejectReason.WrongGroupCount, count, text)
        return entries

    def _malformed(self, tag: int, wanted: str) -> Rejection:
        return Rejection(RejectReason.WrongFormat, tag, f"{label(tag)} {quoted(self.fields[tag])} must be {wanted}.")


def reverse_route(message: Message) -> Route:
    """The header fields for an answer: OnBehalfOf tags become DeliverTo tags, and the other way round."""
    return {answer: value for tag, answer in _REVERSED.items() if (value := message.fields.get(tag))}


def routed(draft: Draft, route: Route) -> Draft:
    """The route goes before the draft's own fields, which puts it at the end of the header."""
    return draft._replace(fields={**route, **draft.fields}) if route else draft
