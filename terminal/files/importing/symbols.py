"""Option symbols as brokers and data vendors spell them."""

import re
from datetime import date
from decimal import Decimal
from functools import lru_cache

from terminal.files.importing.dates import calendar_day
from terminal.files.importing.descriptions import described_option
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
_THOUSANDS = re.compile(r"(?<=[ $CP][1-9]),(?=\d{3}(?!\d))|(?<=[ $CP][1-9]\d),(?=\d{3}\.)")


@lru_cache(maxsize=16_384)
def read_symbol(text: str) -> tuple[str, Series | None]:
    """The root, and the series if the text names one. Raises ValueError with the cause."""
    text = _THOUSANDS.sub("", " ".join(text.upper().split()))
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
