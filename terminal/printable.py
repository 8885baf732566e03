"""Users' text made safe for a terminal, which obeys the control characters that it is sent."""

import re
import sys

_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]")
_REORDERING = re.compile(r"[\r\u202a-\u202e\u2066-\u2069]")  # These let text hide or reverse what stands beside it.
_LEFT_RAW_IN_JSON = re.compile(rb"\xc2([\x80-\x9f])")


def without_controls(text: str) -> str:
    """Spells out each control character, as in \\x1b, but for tabs and line ends."""
    return _CONTROL.sub(lambda found: f"\\x{ord(found[0]):02x}", text)


def printable(text: str) -> str:
    """Text to print: a terminal obeys none of it, and letters that its code page lacks are spelled out."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return _REORDERING.sub(" ", without_controls(text)).encode(encoding, "backslashreplace").decode(encoding)


def printable_json(data: bytes) -> bytes:
    """The same JSON, with the upper control characters escaped as the lower ones already are."""
    return _LEFT_RAW_IN_JSON.sub(lambda found: b"\\u%04x" % found[1][0], data) if b"\xc2" in data else data
