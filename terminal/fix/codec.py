"""Parses and encodes FIX messages: BodyLength, CheckSum, and finding the next message after garbled bytes."""

import re
from datetime import UTC, datetime

from simplefix.data import RAW_DATA

from terminal.fix.message import Fields, Message
from terminal.fix.tags import OUR_COMP_ID, RejectReason, Tag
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
_USUAL_TAGS = {str(tag): tag for tag in range(1, 1000)}  # A look-up is quicker than checking the digits.
_PREFIXES = {tag: f"{tag:d}=" for tag in Tag}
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
    pairs: list[tuple[int, str]] = []
    flaw: tuple[RejectReason, int | None, str] | None = None
    pieces, data_tag, data_length = iter(text.split(SOH)), None, 0
    for piece in pieces:
        name, _, value = piece.partition("=")
        tag = _USUAL_TAGS.get(name) or (int(name) if _is_number(name) else 0)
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


def body_of(fields: Fields) -> str:
    """Control characters become spaces, so that no text can end its field and start another."""
    parts = []
    for tag, value in fields.items():
        if value is None:
            continue
        if type(value) is list:
            parts += [f"{_PREFIXES[tag]}{len(value)}{SOH}", *map(body_of, value)]
        elif text := str(value):
            is_plain = text.isascii() and text.isprintable()
            parts.append(f"{_PREFIXES[tag]}{text if is_plain else text.translate(_CONTROLS)}{SOH}")
    return "".join(parts)


def framed(version: str, type: str, to: str, number: int, sent: str, body: str, first_sent: str | None = None) -> bytes:
    """A whole message. With `first_sent`, it is marked as a possible duplicate."""
    header: Fields = {
        Tag.MsgType: type,
        Tag.SenderCompID: OUR_COMP_ID,
        Tag.TargetCompID: to,
        Tag.MsgSeqNum: number,
        Tag.PossDupFlag: first_sent and "Y",
        Tag.SendingTime: sent,
        Tag.OrigSendingTime: first_sent,
    }
    content = (body_of(header) + body).encode(CHARSET, "replace")
    message = b"8=%b\x019=%d\x01%b" % (version.encode(), len(content), content)
    return b"%b10=%03d\x01" % (message, sum(message) % 256)
