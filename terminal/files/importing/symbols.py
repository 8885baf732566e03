"""Option symbols as brokers and data vendors spell them."""

import re
from decimal import Decimal
from functools import lru_cache

from terminal.files.importing.dates import calendar_day
from terminal.rules.series import Series, osi_symbol, parse_series

_ROOT = r"(?:O:|[-.+$])?(?P<root>[A-Z0-9]{1,6})"
_RIGHT = r"(?P<right>CALL|PUT|C|P)"
_STRIKE = r"\$?(?P<strike>\d{1,5}(?:[.,]\d{1,6})?)"
_EXPIRY = r"(?P<expiry>\d\d?[ -]?[A-Z]{3}[ -]?\d{2,4}|[A-Z]{3} ?\d\d?,? ?'?\d{2,4}|\d{1,4}[/.-]\d\d?[/.-]\d{2,4}|\d{8})"
_CLASS = re.compile(_ROOT, re.ASCII)
_FORMS = [
    re.compile(form, re.ASCII)
    for form in (
        rf"{_ROOT}[ _]?(?P<yymmdd>\d{{6}}) ?{_RIGHT} ?(?:(?P<thousandths>\d{{8}})|{_STRIKE})",
        rf"{_ROOT} {_EXPIRY} {_STRIKE} ?{_RIGHT}",
        rf"{_ROOT} {_EXPIRY} {_RIGHT} ?{_STRIKE}",
    )
]


@lru_cache(maxsize=65_536)
def read_symbol(text: str) -> tuple[str, Series | None]:
    """The class, and the series if the text names one. Raises ValueError with the cause."""
    text = " ".join(text.upper().split())
    if found := _CLASS.fullmatch(text):
        return found["root"], None
    for form in _FORMS:
        if found := form.fullmatch(text):
            series = _series(found.groupdict())
            return series.root, series
    raise ValueError("is neither a class nor an option symbol, such as XYZ or XYZ260918C00050000")


def _series(parts: dict[str, str]) -> Series:
    thousandths = parts.get("thousandths")
    strike = Decimal(thousandths) / 1000 if thousandths else Decimal(parts["strike"].replace(",", "."))
    expiry = parts.get("expiry") or f"20{parts['yymmdd']}"
    try:
        day = calendar_day(expiry, "dmy" if "." in expiry else "mdy")
    except ValueError:
        raise ValueError("has an expiry that is not a date") from None
    try:
        return parse_series(osi_symbol(parts["root"], day, parts["right"][0], strike))
    except ValueError as error:
        raise ValueError(f"is not an option: {error}") from None


def looks_like_option(text: str) -> bool:
    try:
        return read_symbol(text)[1] is not None
    except ValueError:
        return False
