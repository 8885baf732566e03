"""Phlx F-24(e)(ii), "Wedge": cut holders' units into turns, and spread them round the wheel.

Everything here is in whole units. Ties follow the order in which the holders are given.
"""

from collections import Counter
from collections.abc import Mapping
from fractions import Fraction

from terminal.rules.arithmetic import divide_up
from terminal.rules.wheel import Turn


def lay_ring(units: Mapping[str, int], wedge: int) -> list[Turn]:
    """A whole revolution, in which the last turn is followed by the first."""
    return _spread(_cut(units, wedge, closed=True), closed=True)


def lay_rest(due: Mapping[str, int], wedge: int, last: str, run: int, unfinished: int) -> tuple[int, list[Turn]]:
    """The rest of a revolution, after `last` has had `run` in a row with `unfinished` left in its turn.

    Returns how many more `last` takes at once, and the turns after that.
    """
    own, total = due.get(last, 0), sum(due.values())
    others = total - own
    # The turn in progress goes on, unless its units are needed later to part another holder's turns.
    spare = [total - units - (divide_up(units, wedge) - 1) for holder, units in due.items() if holder != last]
    head = max(0, min(unfinished, own, wedge - run, *spare))
    if others and own - head > others * wedge:
        longest = max(wedge, min(divide_up(own + run, others + 1), divide_up(own, others)))
        head = max(head, min(own - others * wedge, longest - run))
    rest = {holder: units - head * (holder == last) for holder, units in due.items()}
    pieces = _cut({holder: units for holder, units in rest.items() if units}, wedge, closed=False, last=last)
    return head, _spread(pieces, closed=False, last=last)


def least_run(units: Mapping[str, int]) -> int:
    """The shortest that the longest run can be, in a ring of two holders or more."""
    largest = max(units.values())
    return divide_up(largest, sum(units.values()) - largest)


def _cut(units: Mapping[str, int], wedge: int, *, closed: bool, last: str | None = None) -> dict[str, list[int]]:
    """Full wedges and a remainder; finer where there are too few pieces to part the largest holder's."""
    pieces = {holder: _wedges(count, wedge) for holder, count in units.items()}
    if len(pieces) < 2:
        return pieces
    # An open stretch has one more gap than dividers, but not for the holder who has just been served.
    extra_gap = {holder: int(not closed and holder != last) for holder in pieces}
    largest = max(pieces, key=lambda holder: len(pieces[holder]) - extra_gap[holder])
    others = [holder for holder in pieces if holder != largest]
    most_gaps = sum(units[holder] for holder in others) + extra_gap[largest]
    if len(pieces[largest]) > most_gaps:
        pieces[largest] = _evenly(units[largest], most_gaps)
    for _ in range(len(pieces[largest]) - extra_gap[largest] - sum(len(pieces[holder]) for holder in others)):
        coarsest = max(others, key=lambda holder: Fraction(units[holder], len(pieces[holder])))
        pieces[coarsest] = _evenly(units[coarsest], len(pieces[coarsest]) + 1)
    return pieces


def _wedges(units: int, wedge: int) -> list[int]:
    full, remainder = divmod(units, wedge)
    return [wedge] * full + ([remainder] if remainder else [])


def _evenly(units: int, count: int) -> list[int]:
    size, larger = divmod(units, count)
    return [size + 1] * larger + [size] * (count - larger)


def _spread(pieces: Mapping[str, list[int]], *, closed: bool, last: str | None = None) -> list[Turn]:
    """Put each holder's pieces at even distances, as nearly as keeping them apart allows."""
    queue = _by_ideal_place(pieces)
    if len(pieces) < 2:
        return queue
    left = Counter(holder for holder, _ in queue)
    turns: list[Turn] = []
    while queue:
        first = turns[0][0] if closed and turns else None
        # A holder with this many pieces left cannot wait a turn without two of them meeting later.
        urgent = next((h for h, count in left.items() if count > (len(queue) - (h == first)) // 2), None)
        place = next(i for i, (h, _) in enumerate(queue) if (h == urgent if urgent else h != last))
        turns.append(queue.pop(place))
        last = turns[-1][0]
        left[last] -= 1
    return turns


def _by_ideal_place(pieces: Mapping[str, list[int]]) -> list[Turn]:
    alike = Counter(len(sizes) for sizes in pieces.values())
    seen: Counter[int] = Counter()
    places = []
    for holder, sizes in pieces.items():
        # Holders with as many pieces as each other are staggered, so that they do not bunch.
        stagger = Fraction(2 * seen[len(sizes)] + 1, 2 * alike[len(sizes)])
        seen[len(sizes)] += 1
        places += [((i + stagger) / len(sizes), holder, size) for i, size in enumerate(sizes)]
    return [(holder, size) for _, holder, size in sorted(places, key=lambda place: place[0])]
