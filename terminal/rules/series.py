"""Option series, named by their OSI symbols."""

import re
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

MONTH_NAMES = "January February March April May June July August September October November December".split()  # noqa: SIM905
"""Spelled here, because `strftime` would follow the computer's locale."""
_OSI = re.compile(r"([A-Z0-9]{1,6}) {0,5}(\d\d)(\d\d)(\d\d)([CP])(\d{8})", re.ASCII)
_DOT_IN_ROOT = re.compile(r"(?<=[A-Z0-9])\.(?=[A-Z0-9]+ *\d{6}[CP])", re.ASCII)


class Series(NamedTuple):
    symbol: str  # Without padding: the one spelling that the floor stores.
    root: str
    expiry: date
    right: str
    strike: Decimal

    @property
    def label(self) -> str:
        """As a trader says it: XYZ 17Dec27 50 C."""
        return f"{self.root} {expiry_text(self.expiry)} {self.strike.normalize():f} {self.right}"


def month_text(day: date) -> str:
    return MONTH_NAMES[day.month - 1][:3]


def expiry_text(expiry: date) -> str:
    return f"{expiry:%d}{month_text(expiry)}{expiry:%y}"


@lru_cache(maxsize=65_536)
def parse_series(text: str) -> Series:
    """Read an OSI symbol, padded or not. A dot in its root is dropped. Raises ValueError with the cause."""
    plain = _DOT_IN_ROOT.sub("", text.upper()) if "." in text else text.upper()
    match = _OSI.fullmatch(plain.strip()) if text.isascii() else None
    if match is None:
        raise ValueError("it should be a root, yymmdd, C or P, and the strike x 1000 in eight digits")
    root, year, month, day, right, strike = match.groups()
    try:
        expiry = date(2000 + int(year), int(month), int(day))
    except ValueError:
        raise ValueError(f"its expiry {year}{month}{day} is not a date") from None
    if not int(strike):
        raise ValueError("its strike is zero")
    return Series(f"{root}{year}{month}{day}{right}{strike}", root, expiry, right, Decimal(strike) / 1000)


def osi_symbol(root: str, expiry: date, right: str, strike: Decimal) -> str:
    """The unpadded symbol of a series. Raises ValueError if OSI cannot name it."""
    if not (strike.is_finite() and 0 < strike < 100_000) or strike != round(strike, 3):
        raise ValueError("its strike should be above 0 and below 100,000, with at most three decimals")
    if not 2000 <= expiry.year <= 2099:
        raise ValueError("its expiry should be in the years 2000 to 2099")
    return parse_series(f"{root}{expiry:%y%m%d}{right}{int(strike * 1000):08}").symbol
