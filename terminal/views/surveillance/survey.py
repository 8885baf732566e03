"""Run every search, and join each finding to its reviews."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

import msgspec

from terminal.floor import events as e
from terminal.floor.findings.ids import finding_id
from terminal.journal.records import Records
from terminal.views import queries as q
from terminal.views.surveillance import (
    clocks,
    disengagements,
    dues,
    huge_trades,
    late_trades,
    off_wheel,
    own_tickets,
    padded_days,
    sign_offs,
    split_trades,
    time_on,
    timing,
    trade_throughs,
    unbundling,
    voided_trades,
    witnesses,
)
from terminal.views.surveillance.period import Found, Period

SEARCHES: dict[q.FindingKind, Callable[[Period], Iterator[Found]]] = {
    "split": split_trades.find,
    "before_turn": sign_offs.find,
    "before_order": sign_offs.find,
    "time_on": time_on.find,
    "late": late_trades.find,
    "voided": voided_trades.find,
    "witness": witnesses.find,
    "clock": clocks.find_given_times,
    "seed": clocks.find_given_seeds,
    "trade_through": trade_throughs.find,
    "disengaged": disengagements.find,
    "due": dues.find,
    "timed": timing.find_timed_orders,
    "own_price": timing.find_own_prices,
    "held": off_wheel.find_held,
    "off_wheel": off_wheel.find_taken,
    "own_tickets": own_tickets.find,
    "unbundled": unbundling.find,
    "huge": huge_trades.find,
    "padded": padded_days.find,
}


class Reviewed(NamedTuple):
    first_entry: int
    last_entry: int
    event: e.FindingReviewed


def reviews_of(records: Records) -> dict[str, list[Reviewed]]:
    """By finding, oldest first. No review covers what was entered after it, whatever it says."""
    reviews = defaultdict(list)
    for entry, text in records.execute("SELECT entry, details FROM decisions WHERE kind = 'finding_reviewed'"):
        event = msgspec.json.decode(text, type=e.FindingReviewed)
        reviews[event.finding].append(Reviewed(event.first_entry or 0, min(event.last_entry or entry, entry), event))
    return reviews


def survey(period: Period, kind: str | None = None) -> list[tuple[q.Finding, Found]]:
    """Of every kind, or with one search alone."""
    reviews, kinds = reviews_of(period.records), list(SEARCHES)
    searches = dict.fromkeys(search for name, search in SEARCHES.items() if kind in (None, name))
    findings = [(_finding(found, reviews), found) for search in searches for found in search(period)]
    return sorted(findings, key=lambda pair: (kinds.index(pair[0].kind), not pair[0].is_flagged))


def _finding(found: Found, reviews: dict[str, list[Reviewed]]) -> q.Finding:
    id, review, symbol = finding_id(found.kind, found.subject), None, found.subject.get("class")
    if its := reviews.get(id):
        is_whole = all(any(each.first_entry <= entry <= each.last_entry for each in its) for entry in found.entries)
        latest = its[-1].event
        review = q.FindingReview(latest.at, latest.by or "", latest.reason or "", is_whole)
    return q.Finding(
        id=id,
        kind=found.kind,
        option_class=None if symbol is None else str(symbol),
        who=found.who,
        summary=found.summary,
        is_flagged=found.is_flagged,
        first_entry=min(found.entries),
        last_entry=max(found.entries),
        review=review,
    )
