"""Which column holds which field."""

import re
from collections.abc import Collection, Mapping, Sequence
from functools import lru_cache

from terminal.files.importing.grid import Rows
from terminal.files.importing.layouts import Field, Layout, heading_key
from terminal.files.importing.words import folded
from terminal.floor.refusal import Refusal, quoted

Chosen = Mapping[str, str | int | None]


def detect_columns(layout: Layout, headings: Sequence[str], chosen: Chosen, rows: Rows | None = None) -> dict[str, int]:
    """Each field's position. With no `rows` to look at, vague headings are passed over."""
    found = {field: at for field, wanted in chosen.items() if (at := _position(wanted, headings)) is not None}
    positions: dict[str, int] = {}
    for at, heading in enumerate(headings):
        positions.setdefault(heading_key(heading), at)
    for field in layout.fields:
        for name in () if field.name in chosen else field.headings.split():
            at = positions.get(name.removesuffix("?"))
            if at is None or at in found.values():
                continue
            if not name.endswith("?") or (rows and _any_fits(field, rows, at)):
                found[field.name] = at
                break
    for field in layout.fields:
        if field.name not in found and field.name not in chosen:
            free = {key: at for key, at in positions.items() if at not in found.values()}
            if (at := _by_words(field, free, rows)) is not None:
                found[field.name] = at
    return found


def _by_words(field: Field, positions: Mapping[str, int], rows: Rows | None) -> int | None:
    """Where several columns match equally, none is guessed."""
    for pattern in field.words:
        named = [at for key, at in positions.items() if re.fullmatch(pattern, key)]
        if fitting := [at for at in named if not rows or _any_fits(field, rows, at)]:
            return fitting[0] if len(fitting) == 1 else None
    return None


def _any_fits(field: Field, rows: Rows, at: int) -> bool:
    return any(map(lru_cache(maxsize=4096)(field.fits), rows.column(at)))


def _position(wanted: str | int | None, headings: Sequence[str]) -> int | None:
    if isinstance(wanted, str):
        return next((at for at, heading in enumerate(headings) if folded(heading) == folded(wanted)), None)
    return wanted if wanted is not None and 0 <= wanted < len(headings) else None


def missing_fields(layout: Layout, given: Collection[str]) -> list[str]:
    return [either[0] for either in layout.needs if not any(field in given for field in either)]


def require_chosen_columns(chosen: Chosen, headings: Sequence[str]) -> None:
    for field, wanted in chosen.items():
        if wanted is not None and _position(wanted, headings) is None:
            name = quoted(wanted) if isinstance(wanted, str) else wanted + 1
            raise Refusal("missing_column", f"There is no column {name}. The headings are {listed(headings)}.", field)


def listed(headings: Sequence[str]) -> str:
    named = [quoted(heading) for heading in headings if heading]
    return ", ".join(named[:30]) + ", …" * (len(named) > 30)
