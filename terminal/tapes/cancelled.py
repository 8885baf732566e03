"""Prints that were cancelled: those marked so, and those that a later row of the tape takes back."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from enum import Enum
from functools import lru_cache

from terminal.files.importing.layouts import heading_key
from terminal.files.importing.words import NO_VALUE, YES_OR_NO, words_of
from terminal.tapes.tape import Print

_WORDS = re.compile(r"\b(?:\w*cancel\w*|canc|cncl|cnco|cnol|cxl|bust|busted|void|voided|deleted?)\b")
_CODES = frozenset({"40", "41", "42", "43", "44"})
"""The conditions CANC, CANC_LAST, CANC_OPEN, CANC_ONLY and CANC_STPD, as data vendors number them."""


class Cancelling(Enum):
    CANCELLED = "This print was cancelled."
    CANCELS = "This row reports that an earlier print was cancelled."


class CancelColumns:
    def __init__(self, headings: Sequence[str]) -> None:
        keys = list(enumerate(map(heading_key, headings)))
        self._flags = [at for at, key in keys if re.search("cancel|cxl|bust", key)]
        self._conditions = [at for at, key in keys if "cond" in key.replace("second", "") and at not in self._flags]
        self._statuses = [at for at, key in keys if re.search(r"(?:status|type|flags?|notes?|code|action)$", key)]

    def of(self, cells: list[str]) -> Cancelling | None:
        width = len(cells)
        if any(_cancels(cells[at], True) for at in self._conditions if at < width):
            return Cancelling.CANCELS
        is_flagged = any(_is_set(cells[at]) for at in self._flags if at < width)
        if is_flagged or any(_cancels(cells[at], False) for at in self._statuses if at < width):
            return Cancelling.CANCELLED
        return None


@lru_cache(maxsize=1024)
def _cancels(text: str, is_condition: bool) -> bool:
    words = words_of(text)
    return bool(_WORDS.search(words)) or (is_condition and not _CODES.isdisjoint(words.split()))


@lru_cache(maxsize=1024)
def _is_set(text: str) -> bool:
    is_zero = re.fullmatch(r"0*(?:[.,]0*)?", text)
    return not (text in NO_VALUE or is_zero or YES_OR_NO.meaning(text) is False or text.lower() == "none")


def taken_back(prints: Sequence[Print], marked: Sequence[Print], reports: Sequence[Print]) -> Iterator[Print]:
    """For each report of a cancellation, the latest like print before it, unless a marked one is that print."""
    wanted = set(map(_facts, reports))
    alike: defaultdict[tuple[object, ...], tuple[list[Print], list[Print]]] = defaultdict(lambda: ([], []))
    for index, group in enumerate((marked, prints) if wanted else ()):
        for each in group:
            if (facts := _facts(each)) in wanted:
                alike[facts][index].append(each)
    for report in sorted(reports, key=Print.place):
        for index, group in enumerate(alike[_facts(report)]):
            if earlier := [each for each in group if each.at <= report.at]:
                group.remove(original := max(earlier, key=Print.place))
                if index:
                    yield original
                break


def _facts(each: Print) -> tuple[object, ...]:
    return each.day, each.series.symbol, each.contracts, each.price
