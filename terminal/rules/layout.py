"""Phlx F-24(e)(ii), "Wedge": cut holders' units into turns, and spread them round the wheel.

Everything here is in whole units. Ties follow the order in which the holders are given.
"""

from collections import Counter
from collections.abc import Mapping
from math import lcm

from terminal.rules.wheel import Turn


def held_back(units: Mapping[str, int], wedge: int) -> dict[str, int]:
    """The holder, if any, that has too many units to keep its turns within the wedge, with those that it turns with.

    Each of the others' units can part two of its turns, so it turns with at most the wedge times their units.
    """
    if len(units) < 2:
        return {}
    largest = max(units, key=units.__getitem__)
    most = wedge * (sum(units.values()) - units[largest])
    return {largest: most} if units[largest] > most else {}


def lay_ring(units: Mapping[str, int], wedge: int) -> list[Turn]:
    """A whole revolution, in which the last turn is followed by the first. `held_back` has limited the units."""
    return _spread(_cut(units, wedge))


def _cut(units: Mapping[str, int], wedge: int) -> dict[str, list[int]]:
    """Full wedges and a remainder; finer where there are too few pieces to part the largest holder's."""
    pieces = {holder: _wedges(count, wedge) for holder, count in units.items()}
    if len(pieces) < 2:
        return pieces
    largest = max(pieces, key=lambda holder: len(pieces[holder]))
    others = [holder for holder in pieces if holder != largest]
    for _ in range(len(pieces[largest]) - sum(len(pieces[holder]) for holder in others)):
        common = lcm(*(len(pieces[holder]) for holder in others))
        coarsest = max((units[h] * common // len(pieces[h]), -i, h) for i, h in enumerate(others))[-1]
        pieces[coarsest] = _evenly(units[coarsest], len(pieces[coarsest]) + 1)
    return pieces


def _wedges(units: int, wedge: int) -> list[int]:
    full, remainder = divmod(units, wedge)
    return [wedge] * full + ([remainder] if remainder else [])


def _evenly(units: int, count: int) -> list[int]:
    size, larger = divmod(units, count)
    return [size + 1] * larger + [size] * (count - larger)


def _spread(pieces: Mapping[str, list[int]]) -> list[Turn]:
    """Put each holder's pieces at even distances, as nearly as keeping them apart allows."""
    queue = _by_ideal_place(pieces)
    if len(pieces) < 2:
        return queue
    left = Counter(holder for holder, _ in queue)
    turns: list[Turn] = []
    first = last = None
    while queue:
        # A holder with this many pieces left cannot wait a turn without two of them meeting later.
        urgent = None
        if max(left.values()) >= len(queue) // 2:
            urgent = next((h for h, count in left.items() if count > (len(queue) - (h == first)) // 2), None)
        place = next(i for i, (h, _) in enumerate(queue) if (h == urgent if urgent else h != last))
        turns.append(queue.pop(place))
        first, last = turns[0][0], turns[-1][0]
        left[last] -= 1
    return turns


def _by_ideal_place(pieces: Mapping[str, list[int]]) -> list[Turn]:
    alike = Counter(len(sizes) for sizes in pieces.values())
    circle = lcm(*(2 * count * holders for count, holders in alike.items()))  # So that every place is a whole number.
    seen = dict.fromkeys(alike, 0)
    places = []
    for holder, sizes in pieces.items():
        # Holders with as many pieces as each other are staggered, so that they do not bunch.
        count = len(sizes)
        apart = circle // count
        stagger = apart * (2 * seen[count] + 1) // (2 * alike[count])
        seen[count] += 1
        places += [(i * apart + stagger, holder, size) for i, size in enumerate(sizes)]
    return [(holder, size) for _, holder, size in sorted(places, key=lambda place: place[0])]
