"""For surveillance: each specialist's erroneous quotes, and each firm's failed challenges."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from terminal.floor import events as e
from terminal.floor.findings.ids import FindingKind
from terminal.floor.wording import counted
from terminal.views.document import DocumentTable
from terminal.views.phrases import series_label
from terminal.views.surveillance.chance import IN_A_WEEK, reaches
from terminal.views.surveillance.period import MOST_EVIDENCE, Found, Period, Search

FLAGGED_AT = 3


class _Decided(NamedTuple):
    challenge_entry: int
    challenge: e.FillChallenged
    entry: int
    ruling: e.ChallengeRuled


def _decided(period: Period) -> Iterator[_Decided]:
    """Each ruling of these dates, with the challenge that it answered."""
    records = period.records
    challenges = {(each.id, each.on_review): (entry, each) for entry, each in records.decisions(e.FillChallenged)}
    for entry, ruling in records.decisions(e.ChallengeRuled):
        if period.first_entry <= entry <= period.last_entry:
            yield _Decided(*challenges[ruling.id, ruling.on_review], entry, ruling)


def find_erroneous_quotes(period: Period) -> Iterator[Found]:
    """The wheel trades at our quote. An adjustment that a review has undone was no error."""
    by_class: defaultdict[str, list[_Decided]] = defaultdict(list)
    quotes = defaultdict(set)
    for each in _decided(period):
        record = period.records.fill(each.ruling.id) if each.ruling.ruling != "stand" else None
        if record and (fill := record.fill).turn and (fill.former_price or record.bust_reason):
            by_class[fill.option_class].append(each)
            quotes[fill.option_class].add((fill.day, fill.series, fill.side, fill.first_price))
    for symbol, its in sorted(by_class.items()):
        fills = counted(len({each.ruling.id for each in its}), "fill")
        yield Found(
            "erroneous",
            {"class": symbol},
            period.named(period.state.classes[symbol].specialist),
            f"{counted(len(quotes[symbol]), 'quote')} of ours made {fills} that had to be adjusted or busted.",
            reaches(((day, 1) for day, *_ in quotes[symbol]), FLAGGED_AT),
            [each.entry for each in its],
            partial(_evidence, period, its),
        )


def find_failed_challenges(period: Period) -> Iterator[Found]:
    """A challenge of several fills counts once, and has failed if every one of them stood."""
    by_firm: defaultdict[str, defaultdict[int, list[_Decided]]] = defaultdict(lambda: defaultdict(list))
    for each in _decided(period):
        if each.challenge_entry != each.entry:  # Otherwise the official added the fill to a ruling.
            by_firm[each.challenge.firm][each.challenge_entry].append(each)
    for firm, made in sorted(by_firm.items()):
        failed = [its for its in made.values() if all(each.ruling.ruling == "stand" for each in its)]
        if stood := [each for its in failed for each in its]:
            yield Found(
                "failed_challenges",
                {"firm": firm},
                firm,
                f"{len(failed):,} of its {counted(len(made), 'challenge')} failed.",
                reaches(((its[0].challenge.day, 1) for its in failed), FLAGGED_AT),
                [each.entry for each in stood],
                partial(_evidence, period, stood),
            )


def _evidence(period: Period, decided: Sequence[_Decided]) -> DocumentTable:
    rows = [
        (
            *(ruling.day, period.clock(ruling.at), str(ruling.id), series_label(ruling.series), ruling.contracts),
            *(ruling.price, ruling.theoretical, challenge.by, challenge.reason, f"{ruling.by}: it {ruling.outcome}"),
        )
        for _, challenge, _, ruling in decided[:MOST_EVIDENCE]
    ]
    titles = ("Date", "Time", "Fill", "Series", "Contracts", "Price", "Theoretical", "Challenger", "Reason", "Ruling")
    return DocumentTable(titles, rows)


_RULE = f"Flagged for {FLAGGED_AT} {IN_A_WEEK}."
SEARCHES: dict[FindingKind, Search] = {
    "erroneous": Search(find_erroneous_quotes, _RULE, is_listed_in_full=True),
    "failed_challenges": Search(find_failed_challenges, _RULE, is_listed_in_full=True),
}
