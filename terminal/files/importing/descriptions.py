"""An option named in free text, with its root, expiry, strike and right in any order."""

import re
from contextlib import suppress
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from terminal.files.importing.dates import calendar_day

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
