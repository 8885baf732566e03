"""Read a series or an expiry as traders type it. Every field of the window reads them here, in any locale."""

import re
from collections.abc import Collection
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal

from terminal.floor.calendar import why_closed
from terminal.floor.refusal import Refusal, quoted
from terminal.rules.series import MONTH_NAMES, expiry_text, osi_symbol, parse_series

SERIES_HINT = "17Dec27 50 C"
_MONTH = "|".join(f"{name}|{name[:3]}" for name in MONTH_NAMES).upper() + "|SEPT"
_YEAR = r"20\d\d|\d\d"
_EXPIRIES = (
    rf"(?P<day>\d\d?)[ -]?(?P<month>{_MONTH})(?:[ -]?'?(?P<year>{_YEAR}))??",
    rf"(?P<month>{_MONTH}) (?P<day>\d\d?),? '?(?P<year>{_YEAR})",
    rf"(?P<month>{_MONTH})(?:(?:'| '| (?=20\d\d))?(?P<year>{_YEAR}))?",
    r"(?P<year>20\d\d)-(?P<month>\d\d)-(?P<day>\d\d)",
)
_DAY_OR_YEAR = rf"(?:{_MONTH})[ -]\d\d?"
_ANY_EXPIRY = re.sub(r"\?P<\w+>", "?:", "|".join((*_EXPIRIES, _DAY_OR_YEAR)))
_STRIKE, _RIGHT = r"\$?(?:\d{1,5}(?:\.\d{1,9})?|\.\d{1,9})", r"CALLS?|PUTS?|C|P"
_TERMS = rf"(?P<expiry>{_ANY_EXPIRY}) (?P<terms>{_STRIKE} ?(?:{_RIGHT})|(?:{_RIGHT}) ?{_STRIKE})"
_SPOKEN = re.compile(rf"(?:(?P<root>[A-Z0-9.]{{1,7}}) )??{_TERMS}", re.ASCII)
SERIES_IN_TEXT = re.compile(
    rf"(?<!\S)(?:{_TERMS}|[A-Z0-9.]{{1,7}} ?\d{{6}}[CP]\d{{8}})(?!\S)", re.ASCII | re.IGNORECASE
)
"""Finds a series among other words, which single spaces part."""


def monthly_expiry(year: int, month: int) -> date:
    """The third Friday, or the day before it where that is a holiday."""
    friday = date(year, month, 15 + (4 - date(year, month, 15).weekday()) % 7)
    return friday - timedelta(days=1) if why_closed(friday) else friday


def _parts(expiry: str) -> dict[str, str | None]:
    found = next(filter(None, (re.fullmatch(form, expiry, re.ASCII) for form in _EXPIRIES)), None)
    return {"day": None, "month": None, "year": None} | (found.groupdict() if found else {})


def read_expiry(text: str, today: date, listed: Collection[date] = (), field: str = "series") -> date:
    """A day or year that is left out is that of the next `listed` expiry to fit, or else of the next monthly one."""
    words = " ".join(text.upper().split())
    if re.fullmatch(_DAY_OR_YEAR, words, re.ASCII):
        name, number = re.split("[ -]", words.title())
        message = f"{quoted(text)} may give a day or a year. Write {number}{name} or {name}{number}."
        raise Refusal("bad_series", message, field)
    parts, candidates = _parts(words), list[date]()
    if name := parts["month"] or "":
        month = int(name) if name.isdigit() else [each[:3].upper() for each in MONTH_NAMES].index(name[:3]) + 1
        day, year = (int(given[-2:]) if given else None for given in (parts["day"], parts["year"]))
        fitting = sorted(each for each in listed if each.month == month and each >= today and day in (None, each.day))
        if fitting := [each for each in fitting if year in (None, each.year % 100)]:
            return _the_one([each for each in fitting if each.year == fitting[0].year], field)
        for each_year in (today.year, today.year + 1) if year is None else (2000 + year,):
            with suppress(ValueError):
                candidates.append(monthly_expiry(each_year, month) if day is None else date(each_year, month, day))
    if expiry := next((each for each in candidates if parts["year"] or each >= today), None):
        return expiry
    message = f"{quoted(text)} is no expiry. Write it as 17Dec27, or as dec for that month's."
    raise Refusal("bad_series", message, field)


def _the_one(of_a_month: list[date], field: str) -> date:
    first = of_a_month[0]
    if len(of_a_month) == 1:
        return first
    if (monthly := monthly_expiry(first.year, first.month)) in of_a_month:
        return monthly
    raise Refusal("bad_series", f"That may be {' or '.join(map(expiry_text, of_a_month))}. Give the day.", field)


def is_spelled_out(text: str) -> bool:
    """False where a series leaves its expiry's day or year to be supplied."""
    spoken = _SPOKEN.fullmatch(" ".join(text.upper().split()))
    return spoken is None or all(_parts(spoken["expiry"]).values())


def read_series(text: str, root: str, today: date, listed: Collection[date] = ()) -> str:
    """The OSI symbol for `17Dec27 50 C`, `dec 50 c` or the like, or for an OSI symbol. Raises Refusal."""
    words = " ".join(text.upper().split())
    spoken = _SPOKEN.fullmatch(words)
    try:
        if spoken is None:
            return parse_series(words).symbol
        expiry, terms = read_expiry(spoken["expiry"].lower(), today, listed), spoken["terms"]
        strike = Decimal(re.sub(r"[^\d.]", "", terms))
        return osi_symbol(spoken["root"] or root, expiry, "P" if "P" in terms else "C", strike)
    except ValueError as error:
        message = f"`series` must be an expiry, strike and C or P, such as {SERIES_HINT}, or an OSI symbol."
        raise Refusal("bad_series", f"{quoted(text)} is no series: {error}." if spoken else message, "series") from None
