"""A received message, with typed access to its fields, and the draft of a message to send."""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import UTC, datetime
from decimal import Decimal
from typing import NamedTuple

from msgspec import Struct

from terminal.fix.tags import MsgType, RejectReason, Tag
from terminal.floor.refusal import quoted

_WHOLE = re.compile(r"0{0,18}\d{1,18}", re.ASCII)
_DECIMAL = re.compile(r"-?(\d{1,20}\.?\d{0,20}|\.\d{1,20})", re.ASCII)
_TIME = re.compile(r"(\d{4})(\d\d)(\d\d)-(\d\d):(\d\d):([0-5]\d|60)(?:\.(\d{1,12}))?", re.ASCII)

Fields = Mapping[Tag, object]
"""Fields in the order in which they are sent. One whose value is None is left out."""


class Draft(NamedTuple):
    """A message that has no header yet."""

    type: MsgType
    fields: Fields


class Rejection(Exception):
    """A message breaks the session's rules, and is answered with a Reject (3)."""

    def __init__(self, reason: RejectReason, tag: int | None, text: str) -> None:
        super().__init__(text)
        self.reason = reason
        self.tag = tag


class Message(Struct):
    """`fields` has each tag's first value. A repeat is a fault only in a tag that is read, so any group may come."""

    fields: dict[int, str]
    repeated: set[int] = set()
    flaw: tuple[RejectReason, int | None, str] | None = None

    @property
    def type(self) -> str:
        return self.fields[Tag.MsgType]

    @property
    def version(self) -> str:
        return self.fields[Tag.BeginString]

    def get(self, tag: Tag) -> str | None:
        if tag in self.repeated:
            raise Rejection(RejectReason.TagRepeated, tag, f"{tag.label} appears more than once. Send it once.")
        return self.fields.get(tag)

    def text(self, tag: Tag) -> str:
        if value := self.get(tag):
            return value
        raise Rejection(RejectReason.TagMissing, tag, f"{tag.label} is missing.")

    def flag(self, tag: Tag) -> bool:
        if (value := self.get(tag)) not in (None, "Y", "N"):
            raise self._malformed(tag, "Y or N")
        return value == "Y"

    def whole(self, tag: Tag) -> int:
        if not _WHOLE.fullmatch(value := self.text(tag)):
            raise self._malformed(tag, "a whole number")
        return int(value)

    def decimal(self, tag: Tag) -> Decimal | None:
        if (value := self.get(tag)) is None:
            return None
        if not _DECIMAL.fullmatch(value):
            raise self._malformed(tag, "a decimal number, such as 1.20")
        return Decimal(value)

    def time(self, tag: Tag) -> datetime:
        if found := _TIME.fullmatch(self.text(tag)):
            year, month, day, hour, minute, second = map(int, found.groups()[:6])
            microsecond = int((found[7] or "").ljust(6, "0")[:6])
            with suppress(ValueError):
                return datetime(year, month, day, hour, minute, min(second, 59), microsecond, UTC)
        raise self._malformed(tag, "a UTC time, such as 20260316-14:30:00")

    def _malformed(self, tag: Tag, wanted: str) -> Rejection:
        return Rejection(RejectReason.WrongFormat, tag, f"{tag.label} {quoted(self.fields[tag])} must be {wanted}.")
