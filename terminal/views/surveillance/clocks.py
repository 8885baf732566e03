"""Commands that gave a time far from the clock's, and days whose seed was given and not drawn."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import timedelta
from functools import partial

from terminal.floor.calendar import local_time
from terminal.floor.wording import counted
from terminal.views.document import DocumentTable
from terminal.views.surveillance.period import MOST_EVIDENCE, Found, Period

MANY = 10
"""Gaps of over this fraction of the threshold are added up, and flagged at this many times the threshold."""
_GAPS = (
    "(SELECT *, CAST(round(86400 * (julianday(at) - julianday(recorded_at))) AS INTEGER) AS gap FROM given_times "
    "WHERE entry BETWEEN ?1 AND ?2) WHERE abs(gap) * ?3 > ?4"
)


def find_given_times(period: Period) -> Iterator[Found]:
    limit = period.thresholds.clock_seconds
    values = (period.first_entry, period.last_entry, MANY, limit)
    select = f"SELECT by, count(*), max(abs(gap)), sum(abs(gap)), min(entry), max(entry) FROM {_GAPS} GROUP BY 1"
    for by, commands, widest, total, *entries in period.records.execute(select, values).fetchall():
        yield Found(
            "clock",
            {"member": by} if by else {"by": "operator"},
            period.named(by),
            f"{counted(commands, 'command')} gave a time of their own, up to {_length(widest)} from the clock.",
            widest >= limit or total >= MANY * limit,
            entries,
            partial(_times, period, (*values, by)),
        )


def _length(seconds: int) -> str:
    return counted(seconds, "second") if seconds < 120 else str(timedelta(seconds=seconds))


def _times(period: Period, values: tuple[object, ...]) -> DocumentTable:
    def local(at: str) -> str:
        return f"{local_time(at, period.state.time_zone):%Y-%m-%d %H:%M:%S}"

    select = f"SELECT * FROM {_GAPS} AND by IS ?5 ORDER BY abs(gap) DESC LIMIT {MOST_EVIDENCE}"
    rows = [
        (row["entry"], row["command"], local(row["recorded_at"]), local(row["at"]), row["gap"])
        for row in period.records.rows(select, values)
    ]
    return DocumentTable(("Entry", "Command", "By the clock", "As it said", "Seconds ahead"), rows)


def find_given_seeds(period: Period) -> Iterator[Found]:
    """Whoever gives the seed chooses where each wheel starts. Release 1.0 did not record which seeds were given."""
    given = {entry for (entry,) in period.records.execute("SELECT entry FROM days WHERE seed_given")}
    by_opener = defaultdict(list)
    for day in period.days:
        if day.entry in given and (entry := period.records.entry(day.entry)):
            opened = (day.entry, day.date, period.clock(entry.at), day.seed or "Told at the close")
            by_opener[entry.decoded_command().by].append(opened)
    for by, days in by_opener.items():
        yield Found(
            "seed",
            {"member": by} if by else {"by": "operator"},
            period.named(by),
            f"Gave the seed of {counted(len(days), 'day')}, and so chose where each wheel began.",
            True,
            [entry for entry, *_ in days],
            partial(DocumentTable, ("Entry", "Date", "Opened at", "Seed"), days),
        )
