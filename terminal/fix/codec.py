"""Parses and encodes FIX messages: BodyLength, CheckSum, and finding the next message after garbled bytes."""

import re
import time
from datetime import UTC, datetime
from functools import lru_cache

from simplefix.data import RAW_DATA

from terminal.fix.message import Fields, Message
from terminal.fix.tags import OUR_COMP_ID, TAG_NAMES, RejectReason, Tag
from terminal.floor.refusal import quoted

MAX_BODY_BYTES = 64 * 1024
MAX_GARBAGE_BYTES = 1024 * 1024
CHARSET = "latin-1"
SOH = "\x01"

_START = b"8=FIX"
_OPENING = re.compile(rb"8=FIX[^\x01]{0,8}\x019=(\d{1,20})\x0135=")
_PART_OF_OPENING = re.compile(rb"8=FIX[^\x01]{0,8}(\x01(9(=(\d{1,20}(\x01(35?)?)?)?)?)?)?")
_TRAILER = re.compile(rb"\x0110=(\d{3})\x01")
_TRAILER_BYTES = len("10=000|")
_DATA_AFTER: dict[int, int] = dict(RAW_DATA)  # A length's tag, and that of the field which may then hold any byte.
_DATA_LENGTH = re.compile(b"\x01(%b)=" % "|".join(map(str, _DATA_AFTER)).encode())
_PLAIN_TAGS = {str(tag): tag for tag in range(1, 10_000) if tag not in _DATA_AFTER}
_PLAIN_FIELDS = re.compile(r"\d++=[^=\x01]++(?:\x01\d++=[^=\x01]++)*+")
_PREFIXES = {tag: f"{tag:d}=" for tag in TAG_NAMES}
_CONTROLS = dict.fromkeys([*range(0x20), 0x7F], " ") | {ord("…"): "..."}


class TooMuchInput(Exception):
    """More came than the gateway will read, so the connection must end."""


class Parser:
    """Cuts a stream into messages. What is garbled is passed over, as the specification requires."""

    def __init__(self) -> None:
        self._buffer = bytearray()
        self.garbage_bytes = 0  # Since the last good message.

    def feed(self, data: bytes) -> None:
        self._buffer += data

    def next_message(self) -> Message | None:
        """None until more is fed."""
        buffer = self._buffer
        while (start := buffer.find(_START)) >= 0:
            self._skip(start)
            opening = _OPENING.match(buffer)
            if opening is None:
                if _PART_OF_OPENING.fullmatch(buffer):
                    return None
                self._skip(1)
                continue
            if (length := int(opening[1])) > MAX_BODY_BYTES:
                raise TooMuchInput(f"A message of {length:,} bytes is too long. The most is {MAX_BODY_BYTES:,}.")
            end = opening.end() - len("35=") + length
            if len(buffer) < end + _TRAILER_BYTES and not self._overruns():
                return None
            if not (trailer := _TRAILER.match(buffer, end - 1)):
                self._skip(1)
            elif int(trailer[1]) != sum(buffer[:end]) % 256:
                self._skip(trailer.end())
            else:
                message = _parsed(buffer[: end - 1].decode(CHARSET))
                del buffer[: trailer.end()]
                self.garbage_bytes = 0
                return message
        begun = max(size for size in range(len(_START)) if buffer.endswith(_START[:size]))
        self._skip(len(buffer) - begun)
        return None

    def _overruns(self) -> bool:
        """Whether BodyLength reaches into the next message, so that waiting for the rest would hold that one up."""
        following = _OPENING.search(self._buffer, 1)
        return following is not None and not _DATA_LENGTH.search(self._buffer, 0, following.start())

    def _skip(self, size: int) -> None:
        del self._buffer[:size]
        self.garbage_bytes += size
        if self.garbage_bytes > MAX_GARBAGE_BYTES:
            raise TooMuchInput(
                f"More than {MAX_GARBAGE_BYTES:,} bytes held no FIX message. Check BodyLength and CheckSum."
            )


def _is_number(text: str) -> bool:
    return text.isascii() and text.isdigit() and len(text) < 10


def _parsed(text: str) -> Message:
    if not _PLAIN_FIELDS.fullmatch(text):
        return _parsed_with_care(text)
    pieces = text.replace("=", SOH).split(SOH)
    try:
        return Message.of(list(zip(map(_PLAIN_TAGS.__getitem__, pieces[::2]), pieces[1::2], strict=True)))
    except KeyError:
        return _parsed_with_care(text)


def _parsed_with_care(text: str) -> Message:
    """For a message with a flaw, an unusual tag, an equals sign in a value, or a field that may hold any byte."""
    pairs: list[tuple[int, str]] = []
    flaw: tuple[RejectReason, int | None, str] | None = None
    pieces, data_tag, data_length = iter(text.split(SOH)), None, 0
    for piece in pieces:
        name, _, value = piece.partition("=")
        tag = int(name) if _is_number(name) else 0
        if not tag:
            flaw = flaw or (RejectReason.InvalidTag, None, f"{quoted(name)} is not a tag number.")
            continue
        if tag == data_tag:
            while len(value) < data_length and (more := next(pieces, None)) is not None:
                value += SOH + more
        data_tag, data_length = (_DATA_AFTER[tag], int(value)) if tag in _DATA_AFTER and _is_number(value) else (0, 0)
        if not value:
            flaw = flaw or (RejectReason.NoValue, tag, f"Tag {tag} has no value. Leave it out.")
        pairs.append((tag, value))
    message = Message.of(pairs)
    message.flaw = flaw
    return message


def timestamp(moment: datetime) -> str:
    return moment.astimezone(UTC).isoformat(" ", "milliseconds")[:23].replace("-", "").replace(" ", "-")


def sending_time() -> str:
    second, millisecond = divmod(time.time_ns() // 1_000_000, 1000)
    return f"{_second_text(second)}.{millisecond:03}"


@lru_cache(maxsize=1)
def _second_text(second: int) -> str:
    return f"{datetime.fromtimestamp(second, UTC):%Y%m%d-%H:%M:%S}"


def body_of(fields: Fields) -> str:
    """Control characters become spaces, so that no text can end its field and start another."""
    parts = [f"{_PREFIXES[tag]}{value}" for tag, value in fields.items() if value is not None and value != ""]
    if (whole := "".join(parts)).isascii() and whole.isprintable() and "=[" not in whole:  # And so has no group.
        return SOH.join([*parts, ""])
    parts = []
    for tag, value in fields.items():
        if value is None:
            continue
        if type(value) is list:
            parts += [f"{_PREFIXES[tag]}{len(value)}{SOH}", *map(body_of, value)]
        elif text := str(value):
            parts.append(f"{_PREFIXES[tag]}{text.translate(_CONTROLS)}{SOH}")
    return "".join(parts)


@lru_cache(maxsize=256)
def _comp_ids(to: str) -> str:
    return body_of({Tag.SenderCompID: OUR_COMP_ID, Tag.TargetCompID: to})


def framed(version: str, type: str, to: str, number: int, sent: str, body: str, first_sent: str | None = None) -> bytes:
    """A whole message. With `first_sent`, it is marked as a possible duplicate."""
    times = f"43=Y{SOH}52={sent}{SOH}122={first_sent}" if first_sent else f"52={sent}"
    content = f"35={type}{SOH}{_comp_ids(to)}34={number}{SOH}{times}{SOH}{body}".encode(CHARSET, "replace")
    message = b"8=%b\x019=%d\x01%b" % (version.encode(), len(content), content)
    return b"%b10=%03d\x01" % (message, sum(message) % 256)
