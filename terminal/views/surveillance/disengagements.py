"""Disengagements and halts, by class and cause. While AUTO-X is off, orders go to the specialist's queue."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime
from functools import partial

import msgspec

from terminal.floor.fields import TRADERS
from terminal.floor.wording import counted
from terminal.journal.records import Row
from terminal.views.document import DocumentTable
from terminal.views.surveillance.chance import reaches
from terminal.views.surveillance.period import MOST_EVIDENCE, Found, Period

_CAUSES = {
    "decision": "disengaged by decision",
    "specialist_off": "disengaged by the specialist's sign-off",
    "timed": "disengaged for a burst of orders",
    "halt": "halted",
}


def find(period: Period) -> Iterator[Found]:
    """An official's stops are listed, but never flagged. Nobody chooses a timed one, so only its length counts."""
    limits, by_subject = period.thresholds, defaultdict(list)
    for stop in _stops(period):
        by_subject[stop["class"], stop["cause"], stop["by"] or ""].append(stop)
    for (symbol, cause, by), stops in sorted(by_subject.items()):
        is_a_traders = bool(by) and period.state.members[by].role in TRADERS
        is_often = reaches(((stop["date"], 1) for stop in stops), limits.disengagements)
        is_long = reaches(((stop["date"], stop["seconds"]) for stop in stops), 60 * limits.minutes_off)
        minutes = counted(-(-sum(stop["seconds"] for stop in stops) // 60), "minute")
        yield Found(
            "disengaged",
            {"class": symbol, "cause": cause, "member": by or None},
            period.named(by) if by else "Nobody",
            f"{counted(len(stops), 'time')} {_CAUSES[cause]}, for {minutes} in all.",
            (is_a_traders and (is_often or is_long)) or (cause == "timed" and is_long),
            [stop["entry"] for stop in stops],
            partial(_evidence, period, stops),
        )


def _stops(period: Period) -> list[Row]:
    """Each lasts until it is lifted or taken over, or else until the close."""
    stops, standing = [], dict[tuple[str, ...], Row]()
    for row in period.decisions("disengaged", "reengaged", "halted", "resumed"):
        details = msgspec.json.decode(row["details"])
        row["cause"], row["date"] = details.get("cause", "halt"), date.fromisoformat(row["day"])
        if earlier := standing.pop(key := (row["day"], row["class"], row["cause"]), None):
            earlier["until"] = earlier["until"] or row["at"]
        if row["kind"] in ("disengaged", "halted"):
            row["until"], standing[key] = details.get("until"), row
            stops.append(row)
    for stop in stops:
        end = datetime.fromisoformat(stop["until"]) if stop["until"] else period.hours[stop["date"]].closed
        stop["seconds"] = max(0, round((end - datetime.fromisoformat(stop["at"])).total_seconds()))
    return stops


def _evidence(period: Period, stops: list[Row]) -> DocumentTable:
    rows = [
        (
            stop["date"],
            period.clock(stop["at"]),
            stop["until"] and period.clock(stop["until"]),
            stop["seconds"],
            stop["reason"],
        )
        for stop in stops[:MOST_EVIDENCE]
    ]
    return DocumentTable(("Date", "From", "Until", "Seconds", "Reason"), rows)
