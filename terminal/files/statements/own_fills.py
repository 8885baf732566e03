"""A firm's own record of its fills: a desk's copy, or a file that it exported earlier."""

from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

import msgspec

from terminal.files.csv_text import unguarded
from terminal.files.importing.choices import Choices
from terminal.files.importing.layouts import Field, Layout
from terminal.files.importing.table import open_table
from terminal.floor.history import FillRecord
from terminal.floor.prices import checked_price
from terminal.floor.refusal import Refusal
from terminal.queries.scope import OTHER_FIRMS

_COLUMNS = ("id", "day", "series", "side", "contracts", "price", "member", "firm", "busted")
_EXPORT = Layout("fills", [Field(name, name, name) for name in _COLUMNS], [[name] for name in _COLUMNS], ())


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


def read_export(path: Path) -> list[OwnFill]:
    """Of `export fills`, in any of its formats. Raises Refusal, or OSError if the file cannot be opened."""
    with path.open("rb") as stream:
        start = stream.read(64).removeprefix(b"\xef\xbb\xbf").lstrip()
    fills = []
    for number, row in _lines(path) if start[:1] in (b"{", b"") else _rows(path):
        try:
            fills.append(_own_fill(msgspec.json.decode(row, type=dict) if isinstance(row, bytes) else row))
        except (ValueError, LookupError, TypeError, ArithmeticError, Refusal):
            message = f"Row {number:,} of {path.name} is not an exported fill. Use the file as it was exported."
            raise Refusal("unreadable_file", message, "fills") from None
    return fills


def _lines(path: Path) -> Iterator[tuple[int, bytes]]:
    lines = path.read_bytes().removeprefix(b"\xef\xbb\xbf").splitlines()
    return ((number, line) for number, line in enumerate(lines, start=1) if line.strip())


def _rows(path: Path) -> Iterator[tuple[int, Mapping[str, Any]]]:
    table = open_table(path, _EXPORT, Choices())
    headings = [heading.casefold() for heading in table.headings]
    if missing := next((name for name in _COLUMNS if headings.count(name) != 1), None):
        message = f"{path.name} is not an export of fills: it needs just one column named {missing}."
        raise Refusal("unreadable_file", message, "fills")
    for number, cells in table.rows:
        yield number, {heading: unguarded(cell) for heading, cell in zip(headings, cells, strict=False)}


def _own_fill(row: Mapping[str, Any]) -> OwnFill:
    return OwnFill(
        int(row["id"]),
        date.fromisoformat(row["day"][:10]),
        row["series"],
        row["side"],
        int(row["contracts"]),
        checked_price("price", Decimal(str(row["price"]))),
        row["member"] or None,
        row["firm"] or None,
        row.get("order_firm"),
        {"true": True, "false": False}[str(row.get("busted", False)).casefold()],
    )
