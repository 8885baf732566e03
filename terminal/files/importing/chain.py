"""Read a class's series, and our quotes in them, from cells that were copied in a spreadsheet."""

import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from terminal.files.importing.dates import SPREADSHEET_EPOCH, calendar_day, fits
from terminal.files.importing.grid import Row, cell_at
from terminal.files.importing.numbers import NumberColumn, looks_like_number, marks_shown, on_a_tick
from terminal.files.importing.symbols import looks_like_option, read_symbol
from terminal.files.importing.text_file import text_grids
from terminal.floor.fields import MAX_SERIES
from terminal.floor.refusal import Refusal, quoted
from terminal.floor.spoken_series import SERIES_IN_TEXT, read_expiry, read_series
from terminal.rules.series import osi_symbol, parse_series

LONGEST_TEXT = 4_000_000
_HEADINGS = {
    "series": r"series|(option|contract|osi|occ)( ?(symbol|name))?|symbol|instrument|ticker|class|root|underlying",
    "expiry": r"(exp|expiry|expiration|expires|maturity)( ?date)?|month",
    "strike": r"(strike|exercise)s?( ?price)?",
    "right": r"right|(option )?type|c ?p|p ?c|call ?put|put ?call",
    "bid": r"(our )?((call|put)s? ?)?bid( ?(price|px))?( (call|put)s?)?",
    "ask": r"(our )?((call|put)s? ?)?(ask|offer)( ?(price|px))?( (call|put)s?)?",
}
_WITHOUT_HEADINGS = {
    1: ("series",),
    3: ("series", "bid", "ask"),
    5: ("expiry", "strike", "right", "bid", "ask"),
}
_RIGHTS = {"C": "C", "CALL": "C", "CALLS": "C", "P": "P", "PUT": "P", "PUTS": "P"}
_NO_PRICE = re.compile(r"\$? ?[-\u2013\u2014]*|n/?a|nan|none|null", re.IGNORECASE)
_MIDNIGHT = re.compile(r"[ T](?:00?:00(?::00)?(?:\.0+)?|12:00(?::00)? ?AM)\Z", re.IGNORECASE)
_SHORT_DATE = re.compile(r"\d\d?([/.-])\d\d?\1(?:\d\d){1,2}", re.ASCII)
_WHICH_COLUMNS = "Copy the headings too: Series, Bid and Ask, or Expiry, Strike, Type, Bid and Ask."

Sides = tuple[Decimal | None, Decimal | None]


class PastedChain(NamedTuple):
    quotes: dict[str, Sides]  # By series. One with no prices is only listed.
    expired: int  # How many series were passed over.


class _Side(NamedTuple):
    """Where one series' prices stand in a row. A row has two of these where calls and puts stand side by side."""

    right: str | None
    bid: int | None
    ask: int | None


def _unreadable(message: str) -> Refusal:
    return Refusal("unreadable", message)


def read_chain(text: str, root: str, today: date, listed: Collection[date] = ()) -> PastedChain:
    """One row that cannot be read refuses them all, since a wrong quote would execute. Raises Refusal."""
    if len(text) > LONGEST_TEXT or text.count("\n") > 2 * MAX_SERIES:
        raise _unreadable(f"That is too much. Paste at most {MAX_SERIES:,} series at a time.")
    separator = "\t" if "\t" in text else next((mark for mark in ";|" if text.count(mark) > 1), ",")
    grids = text_grids(text.encode(errors="replace"), "utf-8")
    rows = next((list(grid.rows()) for grid in grids if grid.separator == separator), [])
    if not rows:
        raise _unreadable("There is nothing to paste. Copy some rows in a spreadsheet first.")
    quotes: dict[str, Sides] = {}
    for number, series, sides in _Sheet(rows, separator, root, today, listed).read():
        if quotes.setdefault(series, sides) != sides:
            raise _unreadable(f"Row {number} gives {parse_series(series).label} a second quote. Take one out.")
    trading = {series: sides for series, sides in quotes.items() if parse_series(series).expiry >= today}
    if not 0 < len(trading) <= MAX_SERIES:
        raise _unreadable(f"That has {len(trading):,} series that are still trading. Paste 1 to {MAX_SERIES:,}.")
    return PastedChain(trading, len(quotes) - len(trading))


def _words(cell: str) -> str:
    return " ".join(re.findall(r"[a-z]+", re.sub(r"\(.*\)", "", cell.lower())))


def _kinds(cells: Sequence[str]) -> list[str | None]:
    """What each cell would name, if the row were the headings."""
    return [next((kind for kind, form in _HEADINGS.items() if re.fullmatch(form, _words(x))), None) for x in cells]


def _is_total(cells: list[str]) -> bool:
    return _words(next(filter(None, cells))) in ("total", "totals", "grand total", "sum")


def _right_named(cell: str) -> str | None:
    return next((right for word, right in (("call", "C"), ("put", "P")) if word in cell.lower()), None)


class _Sheet:
    def __init__(self, rows: list[Row], separator: str, root: str, today: date, listed: Collection[date]) -> None:
        self._root, self._today, self._listed = root, today, listed
        at = next((at for at, (_, cells) in enumerate(rows[:20]) if self._are_headings(cells)), None)
        if at is None:
            self._rows, self._kinds, self._headings = rows, self._kinds_by_shape(rows), list[str]()
        else:
            self._headings = rows[at][1]
            self._kinds = _kinds(self._headings)
            self._rows = [row for row in rows[at + 1 :] if row[1] != self._headings and not _is_total(row[1])]
        self._sides = self._find_sides(rows[at - 1][1] if at else [])
        numbers = [cell for kind in ("strike", "bid", "ask") for cell in self._column(kind)]
        self._numbers = NumberColumn(None, set(), marks_shown(numbers), separator)
        days = {day[0] for cell in self._column("expiry") if (day := _SHORT_DATE.match(cell))}
        self._orders = [order for order in ("mdy", "dmy") if all(fits(day, order) for day in days)]

    @staticmethod
    def _are_headings(cells: list[str]) -> bool:
        kinds = set(_kinds([cell for cell in cells if not re.search(r"\d", cell)]))
        return bool(kinds & {"series", "strike"}) and (len(kinds - {None}) > 1 or len(kinds) == 1)

    @staticmethod
    def _kinds_by_shape(rows: list[Row]) -> list[str | None]:
        filled = [place for _, cells in rows for place, cell in enumerate(cells) if cell]
        first, width = min(filled), max(filled) - min(filled) + 1
        kinds = _WITHOUT_HEADINGS.get(width)
        if width == 3 and "".join(rows[0][1][first + 2 :]).upper() in _RIGHTS:
            kinds = _WITHOUT_HEADINGS[5][:3]
        if kinds is None:
            raise _unreadable(f"It is not clear what these {width} columns are. {_WHICH_COLUMNS}")
        return [*[None] * first, *kinds]

    def _places(self, kind: str) -> list[int]:
        return [place for place, each in enumerate(self._kinds) if each == kind]

    def _column(self, kind: str) -> list[str]:
        return [cell_at(cells, place) for place in self._places(kind) for _, cells in self._rows]

    def _find_sides(self, above: list[str]) -> list[_Side]:
        bids, asks, strikes = self._places("bid"), self._places("ask"), self._places("strike")
        if len(bids) != len(asks) or len(bids) > 2 or len(strikes) > 1:
            raise _unreadable(f"It is not clear which columns are our quotes. {_WHICH_COLUMNS}")
        if not bids:
            names_right = self._places("right") or not strikes
            return [_Side(None, None, None)] if names_right else [_Side(right, None, None) for right in "CP"]
        rights = [_right_named(cell_at(self._headings, bid)) for bid in bids]
        if rights != [_right_named(cell_at(self._headings, ask)) for ask in asks]:
            raise _unreadable(f"The bids and asks of calls and puts are not in the same order. {_WHICH_COLUMNS}")
        if len(bids) == 2 and not any(rights):
            named = (_right_named(cell) for cell in (*above, *self._headings) if _words(cell).upper() in _RIGHTS)
            if (first := next(named, None)) is None and not (strikes and bids[0] < strikes[0] < bids[1]):
                raise _unreadable("It is not clear which prices are the calls'. Head them Call Bid and Put Bid.")
            rights = ["P", "C"] if first == "P" else ["C", "P"]  # Calls stand to the left of the strikes by custom.
        return [_Side(*side) for side in zip(rights, bids, asks, strict=True)]

    def read(self) -> Iterator[tuple[int, str, Sides]]:
        expiry = ""
        for number, cells in self._rows:
            given = {kind: cell_at(cells, self._kinds.index(kind)) for kind in self._kinds if kind}
            expiry = given["expiry"] = given.get("expiry") or expiry  # A merged cell is copied once, in its first row.
            if "strike" in given and sum(map(bool, cells)) == 1 and not looks_like_number(given["strike"]):
                continue  # A line that only heads an expiry's rows, or a note.
            for side in self._sides:
                try:
                    sides = self._price(cells, side.bid), self._price(cells, side.ask)
                    yield number, self._series(given, side.right), sides
                except (ValueError, Refusal) as error:
                    cause = error.message.replace("`series`", "a series") if isinstance(error, Refusal) else error
                    raise _unreadable(f"Row {number}: {str(cause).rstrip('.')}.") from None

    def _series(self, given: dict[str, str], right: str | None) -> str:
        name = given.get("series", "")
        if "strike" not in given or not self._places("expiry"):
            series = parse_series(self._whole_series(name))
            return osi_symbol(series.root, series.expiry, right or series.right, series.strike)
        expiry, strike = self._expiry(given["expiry"]), self._number(given["strike"])
        if (right := right or _RIGHTS.get(given.get("right", "").upper())) is None:
            raise ValueError("it does not say call or put. Give it a column headed Type, with C or P")
        root = self._root
        with suppress(ValueError):
            root = read_symbol(name)[0]
        return osi_symbol(root, expiry, right, strike)

    def _whole_series(self, text: str) -> str:
        if not text:
            raise ValueError(f"it names no series. {_WHICH_COLUMNS}")
        is_a_brokers = looks_like_option(text) and not SERIES_IN_TEXT.search(" ".join(text.split()))
        if is_a_brokers and (series := read_symbol(text)[1]):
            return series.symbol
        return read_series(text, self._root, self._today, self._listed)

    def _expiry(self, text: str) -> date:
        text = re.sub(r"\A(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ", "", _MIDNIGHT.sub("", text), flags=re.IGNORECASE)
        if re.fullmatch(r"\d{5}", text, re.ASCII):
            return SPREADSHEET_EPOCH + timedelta(int(text))
        if short := _SHORT_DATE.fullmatch(text):
            orders = ["dmy"] if short[1] == "." else self._orders
            days = {calendar_day(text, order) for order in orders if fits(text, order)}
            if len(days) != 1:
                raise ValueError(f"it is not clear which day {quoted(text)} is. Write expiries as 2027-12-17")
            return days.pop()
        if re.fullmatch(r"\d{4}[/.-]\d\d?[/.-]\d\d?|\d{8}", text, re.ASCII) and fits(text, "ymd"):
            return calendar_day(text, "ymd")
        return read_expiry(text, self._today, self._listed)

    def _number(self, text: str) -> Decimal:
        try:
            return self._numbers.read(text)
        except ValueError as error:
            raise ValueError(f"{quoted(text)} {str(error).partition('. ')[0]}") from None

    def _price(self, cells: list[str], place: int | None) -> Decimal | None:
        if _NO_PRICE.fullmatch(text := cell_at(cells, place)):
            return None
        number = self._number(text)
        try:
            return on_a_tick(number) or None
        except ValueError as error:
            raise ValueError(f"{quoted(text)} {error}") from None
