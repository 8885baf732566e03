"""Each member's time on each wheel, over the days on which they signed on to it at all."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta
from functools import partial
from typing import NamedTuple

from terminal.floor.wording import counted
from terminal.views.document import DocumentTable
from terminal.views.presence import time_on
from terminal.views.surveillance.period import Found, Period

FEWEST_DAYS = 3
_MINUTE = timedelta(minutes=1)


class _DayOn(NamedTuple):
    date: date
    minutes_on: int
    minutes_open: int
    sign_offs: int


def find(period: Period) -> Iterator[Found]:
    days: dict[tuple[str, ...], list[_DayOn]] = defaultdict(list)
    entries: dict[tuple[str, ...], list[int]] = defaultdict(list)
    for day, seats in period.sign_ons.items():
        hours = period.hours[day]
        for seat, rows in seats.items():
            sign_offs = sum(row["action"] == "off" and row["cause"] == "own" for row in rows)
            days[seat].append(_DayOn(day, time_on(rows, hours) // _MINUTE, hours.length // _MINUTE, sign_offs))
            entries[seat] += (rows[0]["entry"], rows[-1]["entry"])
    for (symbol, member), its in sorted(days.items()):
        on, is_open = sum(day.minutes_on for day in its), sum(day.minutes_open for day in its)
        percent = 100 * on // is_open if is_open else 100
        sign_offs = counted(sum(day.sign_offs for day in its), "sign-off")
        yield Found(
            "time_on",
            {"class": symbol, "member": member},
            period.named(member),
            f"On for {percent}% of {counted(len(its), 'day')}, with {sign_offs}.",
            len(its) >= FEWEST_DAYS and percent < period.thresholds.percent_on,
            entries[symbol, member],
            partial(DocumentTable, ("Date", "Minutes on", "Minutes open", "Sign-offs"), its),
        )
