"""Dates and times as brokers and spreadsheets write them."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from decimal import ROUND_DOWN, Decimal
from functools import lru_cache, partial
from zoneinfo import ZoneInfo

from terminal.floor.fields import EARLIEST_DATE, LATEST_DATE

ORDERS = {"mdy": "month first", "dmy": "day first", "ymd": "year first"}
_MARKS = {"/": ("slashes", ["mdy", "dmy"]), "-": ("dashes", ["mdy", "dmy"]), ".": ("dots", ["dmy"])}
_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
_HOURS_AHEAD = {
    **{"Z": 0, "UTC": 0, "GMT": 0, "BST": 1, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3, "HKT": 8, "SGT": 8, "JST": 9},
    **{"EST": -5, "EDT": -4, "CST": -6, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7, "HST": -10},
}
_REGIONS = {"ET": "America/New_York", "CT": "America/Chicago", "MT": "America/Denver", "PT": "America/Los_Angeles"}
ZONE_NAMES = frozenset(_HOURS_AHEAD) | frozenset(_REGIONS)
SPREADSHEET_EPOCH = date(1899, 12, 30)
_FLAGS = re.ASCII | re.IGNORECASE
_MOMENT = re.compile(
    r"(?:.{6,10} as of )?(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6},? )?"
    r"(\d{1,4}([/.-])\d\d?\2\d{1,4}|\d{8}"
    r"|(?:\d\d?[ ./-]{0,2}[a-z]{3,9}|[a-z]{3,9}[ ./-]{0,2}\d\d?\b)[ .,/'-]{0,2}\d{2,4})"
    r"(?:(?:T| |[,;_-] ?)(.+)|(?<=\d{8})\.0)?",
    _FLAGS,
)
_CLOCK = re.compile(r"(\d\d?):?(\d\d)(?::?([0-5]\d(?:[.,:]\d{1,9})?))? ?(?:([ap])\.?m\b\.?)? ?(.*)", _FLAGS)
_OFFSET = re.compile(r"(?:UTC|GMT)? ?([+-])(\d\d?)(?::?([0-5]\d))?(?: ?[(\[][\w /]+[)\]]| [A-Z]{3,4})?", _FLAGS)
_ZERO_SECONDS = re.compile(r"(?<![\d+])\d\d?:\d\d:00|[;T ]\d{4}00\b")
_SERIAL = re.compile(r"\d{5}(?:[.,]\d{1,20})?", re.ASCII)
_UNIX_TIME = re.compile(r"(\d{10})(?:((?:\d{3}){1,3})(?:\.0)?|\.(\d{1,9}))?", re.ASCII)
_COUNT = re.compile(r"\d{1,14}(?:\.\d{1,9})?", re.ASCII)
_UNITS = {"seconds": 0, "milliseconds": 3, "microseconds": 6, "nanoseconds": 9}
_NOT_A_DATE = "is not a date. Write it as 2026-03-02"


def looks_like_date(text: str) -> bool:
    text = " ".join(text.split())
    return _MOMENT.fullmatch(text) is not None or bool(_SERIAL.fullmatch(text) or _UNIX_TIME.fullmatch(text))


def looks_like_count(text: str) -> bool:
    return _COUNT.fullmatch(text) is not None


def looks_like_time(text: str) -> bool:
    moment = _MOMENT.fullmatch(text)
    return ":" in text and _CLOCK.fullmatch(moment[3] or "" if moment else text) is not None


@lru_cache(maxsize=256)
def zone_named(name: str) -> tzinfo:
    word = name.strip("()[]").upper()
    try:
        if offset := _OFFSET.fullmatch(name):
            ahead = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
            return timezone(-ahead if offset[1] == "-" else ahead)
        if word in _HOURS_AHEAD:
            return timezone(timedelta(hours=_HOURS_AHEAD[word]))
        return ZoneInfo(_REGIONS.get(word, name))
    except (KeyError, ValueError, OSError):
        raise ValueError("has a time zone that is not known. Write it as an offset, such as -0500") from None


@lru_cache(maxsize=16_384)
def calendar_day(text: str, order: str = "mdy") -> date:
    """A date with no time. `order` settles one that is all in short numbers."""
    parts = re.findall(r"[0-9]+|[a-z]+", text.lower())
    if len(parts) == 1 and len(text) == 8:
        parts = [text[:4], text[4:6], text[6:]]
    try:
        if named := [part for part in parts if part.isalpha()]:
            order = "mdy" if parts[0] == named[0] else "dmy"
            (number,) = (n for n, name in enumerate(_MONTHS, 1) if len(named[0]) > 2 and name.startswith(named[0]))
            parts[parts.index(named[0])] = str(number)
        by_letter = dict(zip("ymd" if len(parts[0]) == 4 else order, parts, strict=True))
        year = int(by_letter["y"])
        if len(by_letter["y"]) == 2:
            year += 1900 if year >= EARLIEST_DATE.year % 100 else 2000
        day = date(year, int(by_letter["m"]), int(by_letter["d"]))
    except (ValueError, IndexError, OverflowError):
        raise ValueError(_NOT_A_DATE) from None
    return _in_range(day)


def _in_range(day: date) -> date:
    if not EARLIEST_DATE <= day <= LATEST_DATE:
        raise ValueError(f"is not a date from {EARLIEST_DATE.year} to {LATEST_DATE.year}. Write it as 2026-03-02")
    return day


@lru_cache(maxsize=4096)
def _clock(text: str) -> time:
    found = _CLOCK.fullmatch(text)
    hour = int(found[1]) if found else 0
    if not found or hour > (12 if found[4] else 23) or int(found[2]) > 59:
        raise ValueError("has no time that can be read. Write it as 15:30:00")
    if found[4]:
        hour = hour % 12 + 12 * (found[4].lower() == "p")
    seconds = found[3] or "0"
    microseconds = int(seconds[3:9].ljust(6, "0"))
    return time(hour, int(found[2]), int(seconds[:2]), microseconds, tzinfo=zone_named(found[5]) if found[5] else None)


def fits(text: str, order: str) -> bool:
    try:
        calendar_day(text, order)
    except ValueError:
        return False
    return True


def _short_dates(cells: Iterable[str]) -> dict[str, set[str]]:
    """The dates that do not begin with their year, by the mark between their parts."""
    days: dict[str, set[str]] = {}
    for cell in cells:
        found = None if cell[:4].isdigit() else _MOMENT.fullmatch(" ".join(cell.split()))
        if found and found[2] and found[1].index(found[2]) < 3:
            days.setdefault(found[2], set()).add(found[1])
    return days


def _proofs(days: Iterable[str]) -> dict[str, str]:
    """The dates that can be read in only one order, with that order."""
    possible = {day: [order for order in ("mdy", "dmy") if fits(day, order)] for day in sorted(days)}
    return {day: orders[0] for day, orders in possible.items() if len(orders) == 1}


def _may_be_year_first(day: str) -> bool:
    """As 26/03/02 may, but not 02/03/26, which is far likelier to be of 2026 than of 2002."""
    return len(day) == 8 and day[:2] > day[-2:] and day[:2].isdigit() and fits(day, "ymd")


class TwoReadings(Exception):
    """A date was read that is another day in another order, and its column does not show which is meant."""

    def __init__(self, text: str, days: dict[str, date]) -> None:
        super().__init__(text, days)
        self.text = text
        self.days = days  # By order.


class DateColumn:
    """Reads a column one way throughout, for each kind of mark. Reading raises TwoReadings where it cannot tell which.

    `order` was chosen, and `usual` serves where the cells allow it. `zone` is that of times which name none.
    """

    def __init__(
        self,
        cells: Iterable[str],
        order: str | None,
        floor_zone: str,
        zone: str | None = None,
        *,
        usual: str | None = None,
        epoch: date = SPREADSHEET_EPOCH,
        are_past: bool = True,
    ) -> None:
        self._floor_zone = ZoneInfo(floor_zone)
        self._epoch = epoch
        self._zone = zone_named(zone) if zone else None
        self._orders: dict[str | None, list[str]] = {}
        self.notes: dict[str, None] = {}
        for mark, days in _short_dates(cells).items():
            name, by_custom = _MARKS[mark]
            proofs = _proofs(days)
            orders = [max([*by_custom, "mdy"], key=Counter(proofs.values()).__getitem__)] if proofs else by_custom
            if usual == "ymd" or (are_past and all(map(_may_be_year_first, days))):
                orders = [*orders, "ymd"] if any(fits(day, "ymd") for day in days) else orders
            self._orders[mark] = [order] if order else [usual] if usual and usual in orders else orders
            if order or len(orders) == 1:
                proof = next((day for day, shown in proofs.items() if shown == orders[0]), None)
                why = "as chosen" if order else f"as {proof} shows" if proof else "as is the custom"
                self.notes[f"Dates with {name} were read {ORDERS[order or orders[0]]}, {why}"] = None

    def read(self, text: str, time_text: str = "") -> tuple[date, str]:
        """The floor's date, and its time as far as it is given: HHMM or HHMMSS. Raises ValueError with the cause."""
        day, clock = self._parts(" ".join(text.split()))
        if clock is None and time_text:
            text = " ".join(time_text.split())
            if _MOMENT.fullmatch(text):  # A whole timestamp beside the date does not overrule it.
                return day, self.read(text)[1]
            clock = _clock(text)
        if clock is None:
            return day, ""
        local = self._on_floors_clock(day, clock)
        seconds = f"{local.second:02}" if local.second or _ZERO_SECONDS.search(text) else ""
        return local.date(), f"{local.hour:02}{local.minute:02}{seconds}"

    def moment(self, text: str, day: date | None) -> datetime:
        """On the floor's clock, with no zone. `day` is that of a time alone. Raises ValueError with the cause."""
        text = " ".join(text.split())
        if looks_like_date(text):
            day, clock = self._parts(text)
        else:
            clock = _clock(text)
        if clock is None:
            raise ValueError("has no time of day. Write it as 2026-03-02 15:30:00")
        if day is None:
            raise ValueError("has no date, though other rows have. Write it as 2026-03-02 15:30:00")
        return self._on_floors_clock(day, clock)

    def _on_floors_clock(self, day: date, clock: time) -> datetime:
        if not (zone := clock.tzinfo or self._zone):
            return datetime.combine(day, clock)
        self.notes[f"Times with a zone were turned into dates in {self._floor_zone.key}"] = None
        return datetime.combine(day, clock, zone).astimezone(self._floor_zone).replace(tzinfo=None)

    def day_as_written(self, text: str) -> date:
        """Whatever its time and zone, as for an expiry. Raises ValueError with the cause."""
        return self._parts(" ".join(text.split()))[0]

    def _day(self, text: str, orders: list[str]) -> date:
        if len(orders) > 1:
            days = {order: calendar_day(text, order) for order in orders if fits(text, order)}
            if len(set(days.values())) > 1:
                raise TwoReadings(text, days)
        try:
            return calendar_day(text, orders[0])
        except ValueError:
            if any(fits(text, other) for other in ("mdy", "dmy")):
                raise ValueError(f"is not {ORDERS[orders[0]]}, as its column is read. Write all one way") from None
            raise

    def _parts(self, text: str) -> tuple[date, time | None]:
        if found := _MOMENT.fullmatch(text):
            day = self._day(found[1], self._orders.get(found[2], ["mdy"]))
            clock = _clock(found[3]) if found[3] else None
            # Spreadsheets and programs give a bare date a time of midnight, in one zone or another.
            return day, None if clock and clock.replace(tzinfo=None) == time.min else clock
        if _SERIAL.fullmatch(text):
            days, seconds = divmod(round(Decimal(text.replace(",", ".")) * 86_400), 86_400)
            first_year = max(self._epoch.year, 1900)
            self.notes[f"Numbers in the date column were read as spreadsheet dates, counted from {first_year}"] = None
            clock = time(*divmod(seconds // 60, 60), seconds % 60) if seconds else None
            return _in_range(self._epoch + timedelta(days)), clock
        if found := _UNIX_TIME.fullmatch(text):
            microseconds = int((found[2] or found[3] or "")[:6].ljust(6, "0"))
            moment = datetime.fromtimestamp(int(found[1]), UTC).replace(microsecond=microseconds)
            self.notes["Long numbers in the date column were read as Unix times"] = None
            return _in_range(moment.date()), moment.timetz()
        raise ValueError(_NOT_A_DATE)


def clock_counted_from_midnight(cells: Iterable[str], heading: str) -> tuple[str, Callable[[str], str]] | None:
    """The unit of a column that counts from midnight, and what spells such a count as a time of day."""
    counts = []
    for cell in cells:
        if looks_like_time(cell):
            return None
        if _COUNT.fullmatch(cell):
            counts.append(cell)
    usual = sorted(counts, key=Decimal)[(len(counts) - 1) // 2] if counts else ""  # The largest may be a total.
    if not usual or _UNIX_TIME.fullmatch(usual) or all(len(cell) == 8 and fits(cell, "ymd") for cell in counts):
        return None
    for unit, digits in _UNITS.items():
        # Five digits are a spreadsheet's date, unless the heading says otherwise.
        if 3600 <= Decimal(usual).scaleb(-digits) < 86_400 and (digits or re.search("sec|midnight", heading.lower())):
            return unit, partial(_time_of_count, digits)
    return None


def _time_of_count(digits: int, text: str) -> str:
    if not _COUNT.fullmatch(text):
        return text
    minutes, seconds = divmod(Decimal(text).scaleb(-digits), 60)
    return f"{int(minutes) // 60:02}:{int(minutes) % 60:02}:{seconds.quantize(Decimal('1e-6'), ROUND_DOWN):09f}"
