"""What a row says was traded: by its symbols, by its expiry, strike and right, or in its description."""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from terminal.files.importing.dates import calendar_day
from terminal.files.importing.numbers import MARKS, NumberColumn, marks_shown
from terminal.files.importing.rows import RowReader, Values
from terminal.files.importing.symbols import described_option, read_symbol, series_of
from terminal.files.importing.words import NO_VALUE, RIGHTS
from terminal.rules.series import Series
from terminal.views.queries import Board

_ASIDE = re.compile(r" ?[(\[][A-Za-z ]+[)\]]$")


class Instrument(NamedTuple):
    underlying: str | None  # The class column's root, or else the series' own.
    series: Series | None
    field: str  # Where the series was found, or else the symbol.
    fault: tuple[str, str] | None = None  # A field that could not be read, and the cause.


class Instruments:
    def __init__(self, reader: RowReader, time_zone: str) -> None:
        self._expiries = reader.date_column("expiry", time_zone)
        mark, shown = MARKS.get(reader.choices.decimal_mark or ""), marks_shown(reader.column("strike"))
        elsewhere = marks_shown(reader.column("price")) if "strike" in reader.columns else set()
        self._strikes = NumberColumn(mark, shown, elsewhere, reader.table.separator)
        self._read = lru_cache(maxsize=16_384)(self._instrument)

    def of(self, values: Values) -> Instrument:
        parts = (values["expiry"], values["strike"], values["right"])
        in_series = values["series"] or (values["root"] if values["strike"] else "")
        return self._read(values["class"], in_series, parts, values["description"])

    def _instrument(self, in_class: str, in_series: str, parts: tuple[str, str, str], description: str) -> Instrument:
        texts = {field: text for field, text in (("class", in_class), ("series", in_series)) if text not in NO_VALUE}
        symbols: dict[str, tuple[str, Series | None]] = {}
        faults: dict[str, str] = {}
        for field, text in texts.items():
            try:
                symbols[field] = read_symbol(text)
            except ValueError as error:
                faults[field] = str(error)
        root = next((root for root, _ in symbols.values()), None)
        fault = next(iter(faults.items()), None)
        for field in reversed(symbols):
            if series := symbols[field][1]:
                return Instrument(root, series, field, fault)
        if len({root for root, _ in symbols.values()}) > 1 and not RIGHTS.meaning(parts[2]):
            fault = ("series", f"is not of class {root}. Mend one or the other")
        own_root = next((root for root, _ in reversed(symbols.values())), None)
        with suppress(ValueError):
            if own_root and all(parts):
                expiry, strike = self._expiry(parts[0]), self._strikes.read(parts[1])
                return Instrument(root, series_of(own_root, expiry, RIGHTS.read(parts[2]), strike), "expiry", fault)
        for field, text in (*((field, texts[field]) for field in faults), ("description", description)):
            if text and (option := described_option(text)) and (its_root := _root_for(option.root, own_root)):
                with suppress(ValueError):
                    return Instrument(its_root if _is_code(root) else root, series_of(its_root, *option[1:]), field)
        return Instrument(root, None, fault[0] if fault else next(reversed(texts), "class"), fault)

    def _expiry(self, text: str) -> date:
        text = _ASIDE.sub("", text)
        return calendar_day(f"20{text}") if len(text) == 6 and text.isdigit() else self._expiries.day_as_written(text)


def _root_for(described: str | None, symbol: str | None) -> str | None:
    """A symbol beside a description is surer than its words, unless they give that symbol's adjusted root."""
    is_adjusted = described and described[:-1] == symbol and described[-1].isdigit()
    return (described or symbol) if is_adjusted or _is_code(symbol) else symbol


def _is_code(symbol: str | None) -> bool:
    """Whether the symbol is missing, or is a broker's own number for the series."""
    return not symbol or symbol[0].isdigit()


def classes_by_root(board: Board) -> dict[str, str]:
    return {root: symbol for symbol, line in board.classes.items() for root in (symbol, *line.settings.roots)}


def class_of(instrument: Instrument, classes: Mapping[str, str]) -> str | None:
    """The listed class, from `classes_by_root`. An unlisted root may be an adjusted (XYZ1) or a weekly (XYZW) one."""
    underlying, series = instrument.underlying or "", instrument.series
    named = classes.get(underlying)
    if series is None:
        return named
    is_related = series.root.startswith(underlying)
    if own := classes.get(series.root):
        return own if is_related or own == named else None
    if series.root != underlying:
        return named if is_related else None
    return classes.get(underlying[:-1]) if underlying[-1].isdigit() else None
