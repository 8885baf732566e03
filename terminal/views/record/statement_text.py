"""The text of a signed statement. It is laid out for people to read, and a program can read it back exactly."""

import json
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

TITLE = "wheel-terminal statement, version 1"
FIRM, DATE, SEED, SALT, COMMITMENT, LAST_HASH = "Firm", "Date", "Seed", "Salt", "Commitment", "Last hash"
FILLS, ADJUSTMENTS, PRACTICE = "Fills", "Adjustments", "PRACTICE"
_NOTHING = "-"
_CELL = re.compile(r'"(?:[^"\\]|\\.)*"|\S+')


class StatementTable(NamedTuple):
    columns: Sequence[str]
    rows: Sequence[Sequence[object]]


class Statement(NamedTuple):
    facts: Mapping[str, str | None]
    tables: Mapping[str, Sequence[Mapping[str, str | None]]]


def _written(value: object) -> str:
    """Someone's own text is quoted and escaped, so that it can never pass for another cell or line."""
    if value is None:
        return _NOTHING
    text = str(value)
    if text != _NOTHING and text.isprintable() and re.fullmatch(r'[^\s"]+', text):
        return text
    return json.dumps(text, ensure_ascii=not text.isprintable()).replace("\x7f", "\\u007f")


def _read(cell: str) -> str | None:
    return None if cell == _NOTHING else str(json.loads(cell)) if cell.startswith('"') else cell


def write_statement(facts: Mapping[str, object], tables: Mapping[str, StatementTable]) -> str:
    width = max(map(len, facts)) + 2
    blocks = [[TITLE], [f"{name + ':':<{width}}{_written(value)}" for name, value in facts.items()]]
    for heading, table in tables.items():
        rows = [list(map(_written, row)) for row in (table.columns, *table.rows)]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        blocks.append([heading, *("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)])
    return "\n\n".join("\n".join(lines) for lines in blocks) + "\n"


def read_statement(text: str) -> Statement:
    """For text whose signature has been checked. Raises ValueError if it is not a statement of this version."""
    title, facts, *blocks = text.removesuffix("\n").split("\n\n")
    if title != TITLE:
        raise ValueError(title)
    tables = {}
    for block in blocks:
        heading, *lines = block.split("\n")
        columns, *rows = ([_read(cell) for cell in _CELL.findall(line)] for line in lines)
        tables[heading] = [dict(zip(map(str, columns), row, strict=True)) for row in rows]
    named = (line.partition(":") for line in facts.split("\n"))
    return Statement({name: _read(value.strip()) for name, _, value in named}, tables)
