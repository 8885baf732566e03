"""Option symbols as brokers and data vendors spell them, and options that are named in free text."""

import re
from contextlib import suppress
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from terminal.files.importing.dates import calendar_day
from terminal.rules.series import Series, osi_symbol, parse_series

_ROOT = r"(?:O:|[-.+$^])?(?P<root>[A-Z]{1,5}[./][A-Z]|[A-Z0-9]{1,6})"
_RIGHT = r"(?P<right>CALL|PUT|C|P)"
_STRIKE = r"\$?(?P<strike>\d{1,5}(?:[.,]\d{1,6})?)"
_EXPIRY = r"(?P<expiry>\d\d?[ -]?[A-Z]{3}[ -]?\d{2,4}|[A-Z]{3} ?\d\d?,? ?'?\d{2,4}|\d{1,4}[/.-]\d\d?[/.-]\d{2,4}|\d{8})"
_CLASS = re.compile(_ROOT, re.ASCII)
_FORMS = [
    re.compile(form, re.ASCII)
    for form in (
        rf"{_ROOT}_(?P<mmddyy>(?:0\d|1[0-2])\d{{4}}){_RIGHT}{_STRIKE}",  # TD Ameritrade's has the month first.
        rf"(?P<root>[A-Z]{{1,6}})[ _]?20(?P<yymmdd>\d{{6}}) ?{_RIGHT} ?(?:(?P<thousandths>\d{{8}})|{_STRIKE})",
        rf"{_ROOT}[ _]?(?P<yymmdd>\d{{6}}) ?{_RIGHT} ?(?:(?P<thousandths>\d{{8}})|{_STRIKE})",
        rf"{_ROOT} {_EXPIRY} {_STRIKE} ?{_RIGHT}",
        rf"{_ROOT} {_EXPIRY} {_RIGHT} ?{_STRIKE}",
    )
]
_GROUPED_STRIKE = re.compile(r"(?<=[ $CP][1-9]),(?=\d{3}(?!\d))|(?<=[ $CP][1-9]\d),(?=\d{3}\.)")


@lru_cache(maxsize=16_384)
def read_symbol(text: str) -> tuple[str, Series | None]:
    """The root, and the series if the text names one. Raises ValueError with the cause."""
    text = _GROUPED_STRIKE.sub("", " ".join(text.upper().split()))
    if found := _CLASS.fullmatch(text):
        return _undotted(found["root"]), None
    for form in _FORMS:
        if found := form.fullmatch(text):
            series = _series(found.groupdict())
            return series.root, series
    if (option := described_option(text)) and option.root:
        return option.root, series_of(option.root, option.expiry, option.right, option.strike)
    raise ValueError("is neither a class nor an option symbol, such as XYZ or XYZ260918C00050000")


def _undotted(root: str) -> str:
    return root.replace(".", "").replace("/", "")


def _series(parts: dict[str, str]) -> Series:
    thousandths = parts.get("thousandths")
    strike = Decimal(thousandths) / 1000 if thousandths else Decimal(parts["strike"].replace(",", "."))
    if digits := parts.get("mmddyy"):
        parts["yymmdd"] = digits[4:] + digits[:4]
    expiry = parts.get("expiry") or f"20{parts['yymmdd']}"
    try:
        day = calendar_day(expiry, "dmy" if "." in expiry or re.match(r"(?:1[3-9]|[23]\d)[/-]", expiry) else "mdy")
    except ValueError:
        raise ValueError("has an expiry that is not a date") from None
    return series_of(_undotted(parts["root"]), day, parts["right"][0], strike)


@lru_cache(maxsize=16_384)
def series_of(root: str, expiry: date, right: str, strike: Decimal) -> Series:
    """Raises ValueError with the cause."""
    try:
        return parse_series(osi_symbol(root, expiry, right, strike))
    except ValueError as error:
        raise ValueError(f"is not an option: {error}") from None


def looks_like_option(text: str) -> bool:
    try:
        return read_symbol(text)[1] is not None
    except ValueError:
        return False


def describes_option(text: str) -> bool:
    return described_option(text) is not None


_LONGEST = 300
_MONTH = (
    r"(?:JAN(?:UARY)?|FEB(?:RUARY)?|MAR(?:CH)?|APR(?:IL)?|MAY|JUNE?|JULY?|AUG(?:UST)?|SEP(?:T|TEMBER)?|OCT(?:OBER)?"
    r"|NOV(?:EMBER)?|DEC(?:EMBER)?)"
)
_YEAR = r"(?P<y>20\d\d|\d\d)(?![\d.,]?\d)"
_EXPIRIES = [
    re.compile(form, re.ASCII)
    for form in (
        r"(?<![\d.])(?P<y>20\d\d)([/.-])(?P<m>\d\d?)\2(?P<d>\d\d?)(?!\d)",
        r"(?<![\d.])(?P<m>\d\d?)([/-])(?P<d>\d\d?)\2(?P<y>20\d\d|\d\d)(?!\d)",
        r"(?<![\d.])(?P<d>\d\d?)\.(?P<m>\d\d?)\.(?P<y>20\d\d|\d\d)(?!\d)",
        # In "25 DEC 17, 2027" the 25 is no day, as the comma shows.
        rf"(?<![A-Z])(?P<m>{_MONTH})[ .-]{{0,2}}(?P<d>\d\d?)(?:ST|ND|RD|TH)?(?:,? ?'|, ?){_YEAR}",
        rf"(?<![\d.$])(?P<d>[0-3]?\d)[ -]?(?P<m>{_MONTH})[ '-]{{0,2}}{_YEAR}",
        rf"(?<![A-Z])(?P<m>{_MONTH})[ .-]{{0,2}}(?P<d>\d\d?)[ ,-]+{_YEAR}",
        rf"(?<![\d.$])(?P<d>[0-3]?\d)(?P<m>{_MONTH})(?P<y>20[2-4]\d(?=\d)|\d\d)",  # The strike runs on from the year.
        rf"(?P<m>{_MONTH})(?P<d>\d\d)(?P<y>20\d\d|\d\d)",
        r"(?<![\d.$])(?P<y>20\d\d|\d\d)(?P<m>[01]\d)(?P<d>[0-3]\d)(?!\d)",
    )
]
_ANY_DATE = re.compile(rf"\d\d?/\d\d?|(?<![A-Z]){_MONTH}[ '-]*\d|\d{{6}}")
_OSI = re.compile(r"\b([A-Z][A-Z0-9]{0,5}?)[ -]*(\d{6})([CP])(\d{8})\b", re.ASCII)
_ROOT_IN_BRACKETS = re.compile(r"\b(?:CALL|PUT) \(([A-Z][A-Z0-9.]{0,5})\)")
_NOISE = re.compile(
    r"\([^()]*\)|\[[^\[\]]*\]|(?:@|\bAT) ?\$?[\d.,]+|\b\d\d?:\d\d(?::\d\d)?(?: [ECMP][SD]?T\b)?|\bAS OF \S+"
    r"|^(?:YOU )?(?:BOUGHT|SOLD|BOT|SLD|BUY|SELL|BTO|BTC|STO|STC)(?: TO \w+)? [+-]?\d+ (?=[A-Z])|\bCUSIP:? ?\w+"
)
_TOKEN = re.compile(
    r"\$?(?:[1-9]\d?,\d{3}(?!\d)(?:\.\d+)?|\d+(?:[.,]\d+)?)|(?!(?:C|P|CALL|PUT)\d)[A-Z]+\d(?= )|[A-Z]+(?:\.[A-Z]\b)?",
    re.ASCII,
)
_THOUSANDS = re.compile(r"(?<=\d),(?=\d{3}(?!\d))")
_RIGHTS = (("CALL", "PUT", "CALLS", "PUTS"), ("C", "P"))
_FILLERS = re.compile(
    r"YOU|BOUGHT|SOLD|BOT|SLD|BUY|SELL|PURCHASE|SALE|TO|OPENING|CLOSING|TRANSACTION|OPTIONS?|EXP|EXPIRY|EXPIRES|STRIKE"
)


class Described(NamedTuple):
    """`root` is only the likeliest word: a description may give a company's name instead."""

    root: str | None
    expiry: date
    right: str
    strike: Decimal


@lru_cache(maxsize=16_384)
def described_option(text: str) -> Described | None:
    text = " ".join(text[:_LONGEST].upper().split())
    if found := _OSI.search(text):
        with suppress(ValueError):
            return Described(found[1], calendar_day(f"20{found[2]}"), found[3], Decimal(found[4]) / 1000)
        return None
    if "%" in text:  # A bond that can be called has a date, a price and the word too.
        return None
    bracketed = _ROOT_IN_BRACKETS.search(text)
    text = _NOISE.sub(" ", text)
    for form in _EXPIRIES:
        if (found := form.search(text)) and (expiry := _day(found)):
            before, after = _TOKEN.findall(f"{text[: found.start()]} "), _TOKEN.findall(f"{text[found.end() :]} ")
            if option := _from_tokens([*before, "", *after], expiry):
                return option._replace(root=bracketed[1].replace(".", "")) if bracketed else option
    return None


def hints_at_option(text: str) -> bool:
    """Whether text that names no series still seems to be about one."""
    text = text[:_LONGEST].upper()
    if "%" in text:
        return False
    return bool(re.search(r"\b(?:CALL|PUT)S?\b|\d ?[CP]\b|[\d ][CP] ?\d", text) and _ANY_DATE.search(text))


def _day(found: re.Match[str]) -> date | None:
    year = found["y"] if len(found["y"]) == 4 else f"20{found['y']}"
    month, day = found["m"], found["d"]
    if month.isdigit() and int(month) > 12 and found.start("m") < found.start("y"):
        month, day = day, month
    with suppress(ValueError):
        return calendar_day(f"{day} {month} {year}", "dmy")
    return None


def _from_tokens(tokens: list[str], expiry: date) -> Described | None:
    """The empty token marks where the expiry stood."""
    places = next((at for names in _RIGHTS if (at := [n for n, token in enumerate(tokens) if token in names])), [])
    if not places or (len(tokens[places[-1]]) > 1 and len({tokens[at][0] for at in places}) > 1):
        return None
    right_at, expiry_at = places[-1], tokens.index("")
    numbers = [at for at, token in enumerate(tokens) if token and not token[0].isalpha()]
    for likely in (
        [at for at in numbers if tokens[at].startswith("$")],
        [at for at in numbers if abs(at - right_at) == 1],
        [at for at in numbers if at == expiry_at + 1],
        numbers,
    ):
        if len(likely) == 1:
            strike = Decimal(_THOUSANDS.sub("", tokens[likely[0]].lstrip("$")).replace(",", "."))
            words = (token for at, token in enumerate(tokens) if token[:1].isalpha() and at != right_at)
            root = next((word.replace(".", "") for word in words if not _FILLERS.fullmatch(word)), None)
            is_padded = re.fullmatch(r"0\d{5,}", tokens[likely[0]])  # An OSI strike with a digit lost.
            if is_padded or not 0 < strike < 100_000:
                return None
            return Described(root if root and len(root) <= 6 else None, expiry, tokens[right_at][0], strike)
    return None
