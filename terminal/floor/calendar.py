"""Trading days by the NYSE calendar, and the floor's one spelling of a time."""

from calendar import monthrange
from collections.abc import Callable
from datetime import UTC, date, datetime, time, timedelta
from functools import cache, lru_cache
from zoneinfo import ZoneInfo

_DAY = timedelta(days=1)


@cache
def _closures(year: int) -> dict[date, str]:
    import holidays  # Slow to load, and most calls of the program open no day.

    return dict(holidays.financial_holidays("NYSE", years=year))


def closes_early(day: date) -> bool:
    import holidays

    return day in holidays.financial_holidays("NYSE", years=day.year, categories="half_day")


def end_of(day: date, time_zone: str) -> str:
    return stamp(datetime.combine(day + _DAY, time.min, ZoneInfo(time_zone)))


def weekend_day(day: date) -> str | None:
    return {5: "a Saturday", 6: "a Sunday"}.get(day.weekday())


def why_closed(day: date) -> str | None:
    """The holiday or weekend day on which the market is shut, or None on a trading day.

    A handler asks the floor instead, which records the answer.
    """
    return weekend_day(day) or _closures(day.year).get(day)


def trading_day_from(day: date) -> date:
    """This day if it is a trading day, else the next that is."""
    while why_closed(day):
        day += _DAY
    return day


def next_trading_day(day: date) -> date:
    return trading_day_from(day + _DAY)


def trading_days_before(day: date, count: int, closure: Callable[[date], str | None] = why_closed) -> date:
    while count:
        day -= _DAY
        count -= closure(day) is None
    return day


def months_later(day: date, months: int) -> date:
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))


def stamp(moment: datetime) -> str:
    """UTC to the millisecond, which sorts as text whatever daylight saving does."""
    return moment.astimezone(UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")


def local_time(at: str, time_zone: str) -> datetime:
    return datetime.fromisoformat(at).astimezone(ZoneInfo(time_zone))


@lru_cache(maxsize=64)
def seconds_after(at: str, seconds: int) -> str:
    """Remembered, because all the commands of one batch have the same time."""
    return stamp(datetime.fromisoformat(at) + timedelta(seconds=seconds))
