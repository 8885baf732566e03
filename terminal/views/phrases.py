"""Small phrases that the answers share."""

from collections.abc import Iterable
from datetime import date
from fractions import Fraction

from terminal.floor.calendar import local_time
from terminal.rules.arithmetic import decimal_text
from terminal.rules.series import parse_series


def number(value: int | Fraction) -> str:
    """A whole number as it is, and any other to two decimals."""
    return decimal_text(Fraction(value), 0 if value.denominator == 1 else 2)


def joined(names: Iterable[str]) -> str:
    *most, last = names
    return f"{', '.join(most)} and {last}" if most else last


def clock(at: str, time_zone: str) -> str:
    return f"{local_time(at, time_zone):%H:%M:%S}"


def moment(at: str, time_zone: str) -> str:
    return f"{local_time(at, time_zone):%H:%M:%S on %Y-%m-%d}"


def span(first: date, last: date) -> str:
    return str(first) if first == last else f"{first} to {last}"


def series_label(symbol: str) -> str:
    return parse_series(symbol).label


def said(reason: str | None) -> str:
    """Quotes a reason that someone typed, on one line, with the full stop that ends a sentence."""
    shown = "".join(each if each.isprintable() else " " for each in reason or "")  # A terminal obeys an escape.
    words = " ".join(shown.split()) or "no reason given"
    return f"“{words}”" if words.endswith((".", "!", "?")) else f"“{words}”."
