"""Run every search, and join each finding to its reviews."""

from collections import defaultdict
from typing import NamedTuple

import msgspec

from terminal.floor import events as e
from terminal.floor.findings.ids import finding_id
from terminal.journal.records import Records
from terminal.views import queries as q
from terminal.views.surveillance.period import Found, Period
from terminal.views.surveillance.searches import SEARCHES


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
    searches = dict.fromkeys(search.find for name, search in SEARCHES.items() if kind in (None, name))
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
