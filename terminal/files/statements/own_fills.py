"""A firm's own record of its fills: a desk's copy, or a file that it exported earlier."""

from collections.abc import Callable, Iterator, Mapping
from datetime import date
from decimal import Decimal
from io import BytesIO
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import msgspec

from terminal.files.importing.choices import MAX_FILE_MB, MEGABYTE, Choices
from terminal.files.importing.layouts import FileField, FileLayout
from terminal.files.importing.table import open_table
from terminal.files.saving import saved_text
from terminal.floor.history import FillRecord
from terminal.floor.prices import checked_price
from terminal.floor.refusal import Refusal, quoted
from terminal.floor.scope import OTHER_FIRMS
from terminal.rules.nbbo import SIDES
from terminal.rules.series import parse_series

T = TypeVar("T")
_COLUMNS = ("id", "day", "series", "side", "contracts", "price", "member", "firm", "busted")
_EXPORT = FileLayout("fills", [FileField(name, name, name) for name in _COLUMNS], [[name] for name in _COLUMNS], ())


class OwnFill(NamedTuple):
    """`side` is the order's. `member` and `firm` took the other, and `order_firm` is whose booking the order was."""

    id: int
    day: date
    series: str
    side: str
    contracts: int
    price: Decimal
    member: str | None
    firm: str | None
    order_firm: str | None
    is_busted: bool

    @property
    def is_own_order(self) -> bool:
        """A table has no `order_firm`. A firm's export hides who took a fill only where the order was its own."""
        return self.order_firm is None and self.firm == OTHER_FIRMS


def from_record(record: FillRecord) -> OwnFill:
    return _own_fill({**msgspec.to_builtins(record.fill), "busted": record.bust_reason is not None})


def read_limited(path: Path, field: str, most_mb: int = MAX_FILE_MB) -> bytes:
    """Raises Refusal for a larger file, or for a device that never ends."""
    most = most_mb * MEGABYTE
    with path.open("rb") as stream:
        if path.stat().st_size > most or len(data := stream.read(most + 1)) > most:
            raise Refusal("file_too_large", f"{path.name} is over the limit of {most_mb} MB. Check the path.", field)
    return data


def read_export(path: Path) -> list[OwnFill]:
    """Of `export fills`, in any of its formats. Raises Refusal, or OSError if the file cannot be opened."""
    with path.open("rb") as stream:
        start = saved_text(stream.read(64), "replace").lstrip()
    fills = []
    for number, row in _lines(path) if start[:1] in ("{", "") else _rows(path):
        try:
            fills.append(_own_fill(msgspec.json.decode(row, type=dict) if isinstance(row, bytes) else row))
        except (ValueError, msgspec.DecodeError, RecursionError) as error:
            why = "it is nested too deeply" if isinstance(error, RecursionError) else error
            message = f"Row {number:,} of {path.name} is not as it was exported: {why}. Use the original file."
            raise Refusal("unreadable_file", message, "fills") from None
    return fills


def _lines(path: Path) -> Iterator[tuple[int, bytes]]:
    lines = BytesIO(saved_text(read_limited(path, "fills"), "replace").encode())
    return ((number, line) for number, line in enumerate(lines, start=1) if line.strip())


def _rows(path: Path) -> Iterator[tuple[int, Mapping[str, Any]]]:
    table = open_table(path, _EXPORT, Choices())
    headings = [heading.casefold() for heading in table.headings]
    if missing := next((name for name in _COLUMNS if headings.count(name) != 1), None):
        message = f"{path.name} is not an export of fills: it needs just one column named {missing}."
        raise Refusal("unreadable_file", message, "fills")
    for number, cells in table.rows:
        yield number, dict(zip(headings, cells, strict=False))


def _own_fill(row: Mapping[str, Any]) -> OwnFill:
    """Raises ValueError, which names the column."""

    def cell(name: str, read: Callable[[Any], T]) -> T:
        try:
            return read(row.get(name))
        except (ValueError, LookupError, TypeError, ArithmeticError, Refusal):
            raise ValueError(f"its {name} is {quoted(str(row.get(name) or ''))}") from None

    return OwnFill(
        cell("id", int),
        cell("day", lambda day: date.fromisoformat(day[:10])),
        cell("series", lambda series: parse_series(str(series)).symbol),
        cell("side", {side: side for side in SIDES}.__getitem__),
        cell("contracts", int),
        cell("price", lambda price: checked_price("price", Decimal(str(price)))),
        cell("member", _name),
        cell("firm", _name),
        cell("order_firm", _name),
        cell("busted", lambda flag: {"true": True, "false": False}[str(flag or False).casefold()]),
    )


def _name(text: object) -> str | None:
    return str(text) if text else None
