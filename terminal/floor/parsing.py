"""Turn JSON or plain dicts into commands, or into a refusal that names the field and the mend."""

import re
from collections.abc import Mapping
from decimal import Decimal, InvalidOperation
from difflib import get_close_matches
from functools import reduce
from math import isfinite
from operator import or_
from typing import Any

import msgspec
from msgspec import inspect

from terminal.floor.commands import COMMANDS, Command, FeedQuotes
from terminal.floor.fields import MAX_LINE_BYTES
from terminal.floor.prices import read_price
from terminal.floor.refusal import Refusal, quoted


class UnreadFeedQuotes(FeedQuotes, tag="feed_quotes", kw_only=True):
    """A feed's command whose quotes are read only when its turn comes.

    A commit's worth of them, read ahead, would not fit in the processor's cache, which costs a real day a sixth.
    """

    quotes: msgspec.Raw  # type: ignore[assignment]

    def read(self) -> Command:
        return parse_line(_encode(self))


def _decoder(kinds: Mapping[str, type[Command]]) -> msgspec.json.Decoder[Command]:
    any_command: Any = reduce(or_, kinds.values())
    return msgspec.json.Decoder(any_command, dec_hook=read_price, float_hook=Decimal)


command_decoder = _decoder(COMMANDS)
_decode_ahead = _decoder(COMMANDS | {"feed_quotes": UnreadFeedQuotes}).decode
_encode = msgspec.json.Encoder().encode
_UNREADABLE = (msgspec.DecodeError, RecursionError, UnicodeError, InvalidOperation)
_encode_numbers = msgspec.json.Encoder(decimal_format="number").encode
_PLAIN_TYPES: dict[type[inspect.Type], str] = {
    inspect.BoolType: "true or false",
    inspect.IntType: "a whole number",
    inspect.DateType: "a date, such as 2026-03-16",
    inspect.CustomType: 'a decimal number, such as "1.20"',
}


def parse_line(line: bytes | str) -> Command:
    if isinstance(line, str):
        line = line.encode(errors="surrogatepass")
    if len(line) > MAX_LINE_BYTES:
        raise Refusal("line_too_long", "The line is longer than 1 MB. Send one command on each line.")
    try:
        try:
            return command_decoder.decode(line)
        except msgspec.ValidationError as error:
            return _with_whole_numbers(line, str(error))
    except _UNREADABLE as error:
        raise Refusal("bad_json", _why_not_json(line, error)) from None


def parse_ahead(line: bytes) -> Command | Refusal:
    """A stream's line as a command or its refusal. A feed's quotes are left unread."""
    try:
        try:
            return _decode_ahead(line) if len(line) <= MAX_LINE_BYTES else parse_line(line)
        except _UNREADABLE:
            return parse_line(line)
    except Refusal as refusal:
        return refusal


def _with_whole_numbers(line: bytes, error: str) -> Command:
    """Try a line again with 25.0 read as 25, since many programs write every number as a float."""
    given = msgspec.json.Decoder(float_hook=_exactly).decode(line)
    if "got `float`" in error:
        try:
            return command_decoder.decode(_encode_numbers(given))
        except msgspec.ValidationError as still:
            error = str(still)
    raise _explained(error, given) from None


def _exactly(text: str) -> int | Decimal:
    number = Decimal(text)
    # A float holds whole numbers exactly only up to 15 digits.
    return int(number) if number.adjusted() < 15 and number == number.to_integral_value() else number


def _why_not_json(line: bytes, error: Exception) -> str:
    if line.decode(errors="ignore").encode() != line or b"\0" in line:  # UTF-16 is half zeros.
        return "The line is not UTF-8 text. Save the file as UTF-8."
    if isinstance(error, InvalidOperation):
        return "A number in the line is out of range. Mend it."
    if b"}\r{" in line:
        return "The lines end in a carriage return alone. Save the file with LF or CRLF line endings."
    return f"The line is not one JSON object ({error}). Mend its syntax: each command has one line."


def parse_fields(fields: Mapping[str, object]) -> Command:
    """As `parse_line`, from Python values. It goes by way of JSON, so both accept the very same things."""
    for field, value in fields.items():
        # JSON would turn it into null, and so a limit order into a market order.
        if isinstance(value, float) and not isfinite(value):
            raise Refusal("bad_field", f"`{field}` must be a finite number, not {value}.", field)
    try:
        return parse_line(msgspec.json.encode(dict(fields)))
    except (TypeError, UnicodeError, RecursionError) as error:
        raise Refusal("bad_json", f"The command holds a value that JSON cannot: {error}.") from None


def _explained(error: str, given: object) -> Refusal:
    if not isinstance(given, dict) or not isinstance(name := given.get("do"), str):
        return Refusal("bad_command", 'A command is an object that `do` names: {"do": "close_day"}.', "do")
    if name not in COMMANDS:
        return Refusal("unknown_command", f"There is no command {quoted(name)}.{_hint(name, list(COMMANDS))}", "do")
    problem, _, location = (
        error.rpartition(" - at `") if error.endswith("`") and " - at `" in error else (error, "", "")
    )
    path = location.rpartition("$")[2].strip(".`")
    if path == "do":
        return Refusal("bad_command", "`do` is given twice. Send one command on each line.", "do")
    kind = _type_at(inspect.type_info(COMMANDS[name]), path)
    if found := re.match(r"Object (missing required|contains unknown) field `(.*)`", problem, re.DOTALL):
        field = f"{path}.{found[2]}".strip(".")
        if found[1] == "missing required":
            return Refusal("missing_field", f"`{field}` is missing: give {_wanted(_type_at(kind, found[2]))}.", field)
        known = [each.encode_name for each in getattr(_bare(kind), "fields", ())]
        return Refusal("unknown_field", f"`{name}` has no field {quoted(field)}.{_hint(found[2], known)}", field)
    return Refusal("bad_field", f"`{path}` must be {_wanted(kind)}.", path)


def _hint(given: str, known: list[str]) -> str:
    close = get_close_matches(given[:64].lower(), known, n=1)
    if close:
        return f" Did you mean `{close[0]}`?"
    return f" Use one of: {', '.join(known)}." if len(known) <= 40 else " The manual's page on commands lists them."


def _bare(kind: inspect.Type) -> inspect.Type:
    """The type itself, without its description or the None that it may also be."""
    while isinstance(kind, inspect.Metadata | inspect.UnionType):
        kind = kind.type if isinstance(kind, inspect.Metadata) else _not_none(kind)
    return kind


def _not_none(union: inspect.UnionType) -> inspect.Type:
    return next(kind for kind in union.types if not isinstance(kind, inspect.NoneType))


def _type_at(kind: inspect.Type, path: str) -> inspect.Type:
    for step in re.findall(r"\[[^]]*]|\w+", path):
        inner = _bare(kind)
        if isinstance(inner, inspect.StructType):
            kind = next((field.type for field in inner.fields if field.encode_name == step), kind)
        elif isinstance(inner, inspect.VarTupleType):
            kind = inner.item_type
        elif isinstance(inner, inspect.TupleType):
            kind = inner.item_types[min(int(step.strip("[]")), len(inner.item_types) - 1)]
        elif isinstance(inner, inspect.DictType):
            kind = inner.value_type
    return kind


def _wanted(kind: inspect.Type) -> str:
    if isinstance(kind, inspect.UnionType):
        return _wanted(_not_none(kind))
    if isinstance(kind, inspect.Metadata):
        return str((kind.extra_json_schema or {})["description"])
    if isinstance(kind, inspect.LiteralType):
        return "one of " + ", ".join(map(str, kind.values))
    return _PLAIN_TYPES.get(type(kind), "an object")
