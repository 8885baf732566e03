"""A rival's review days used up with tiny trades. A spoke wheel counts only each member's last days with one."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from statistics import median
from typing import NamedTuple

from terminal.floor.wording import counted
from terminal.views.document import DocumentTable
from terminal.views.surveillance.period import Found, Period
from terminal.views.surveillance.trade_table import COUNTING, trade_table

FEWEST_DAYS, USUAL_OVER_TINY = 3, 4


class _ReviewDay(NamedTuple):
    contracts: int
    entry: int
    entered_by: set[str | None]  # Firms.


def find(period: Period) -> Iterator[Found]:
    select = (
        f"SELECT member, date, by, sum(contracts), max(entry) FROM trades WHERE class = ? AND date BETWEEN ? AND ? "
        f"AND {COUNTING} GROUP BY 1, 2, 3"
    )
    members = period.state.members
    for symbol in (symbol for symbol, listed in period.state.classes.items() if listed.settings.method == "spoke"):
        days: dict[str, dict[str, _ReviewDay]] = defaultdict(dict)
        for member, day, by, contracts, entry in period.records.execute(select, (symbol, *period.dates)):
            so_far = days[member].get(day, _ReviewDay(0, 0, set()))
            firms = so_far.entered_by | {by and members[by].firm}
            days[member][day] = _ReviewDay(so_far.contracts + contracts, max(so_far.entry, entry), firms)
        for firm in sorted(period.seated_firms(symbol)):
            padded = {
                (member, day): its[day].entry
                for member, its in days.items()
                if members[member].firm != firm
                for day in _tiny_days(its, firm)
            }
            if padded:
                yield Found(
                    "padded",
                    {"class": symbol, "firm": firm},
                    firm,
                    f"It alone gave a rival a review day, with far less than their usual volume, "
                    f"{counted(len(padded), 'time')}.",
                    len(padded) >= FEWEST_DAYS,
                    list(padded.values()),
                    partial(_evidence, period, symbol, sorted(padded)),
                )


def _tiny_days(days: dict[str, _ReviewDay], firm: str) -> list[str]:
    """Those of one member on which this firm entered every trade, and they came to little."""
    others = [day.contracts for day in days.values() if day.entered_by != {firm}]
    usual = median(others) if others else 0
    return [when for when, day in days.items() if day.entered_by == {firm} and USUAL_OVER_TINY * day.contracts < usual]


def _evidence(period: Period, symbol: str, days: list[tuple[str, str]]) -> DocumentTable:
    select = f"SELECT * FROM trades WHERE class = ? AND member = ? AND date = ? AND {COUNTING}"
    return trade_table(period, (trade for day in days for trade in period.records.rows(select, (symbol, *day))))
