"""Where a newly laid ring starts. Each of its units is as likely as any other, so that thin days are fair."""

from collections import Counter
from collections.abc import Sequence

from msgspec import Struct

from terminal.rules.arithmetic import divide_up
from terminal.rules.wheel import Turn


class Pointer(Struct, frozen=True):
    """Where a wheel stands: whose turn it is, the contracts left of it, and the whole turns of its ring."""

    holder: str
    left: int
    ring: tuple[Turn, ...]


def drawn_start(ring: Sequence[Turn], unit: int, draw: int) -> int:
    """The contracts of the ring that come before a uniformly random unit."""
    return draw % (sum(size for _, size in ring) // unit) * unit


def start_after(pointer: Pointer, ring: Sequence[Turn], unit: int, draw: int) -> tuple[int, bool]:
    """The start in a new ring, and whether the turn in progress goes on there.

    A fresh draw would often land on a holder that has just had its wedge and cannot take the turn, which would cost
    large holders their share. So the turn goes on whenever fairness allows. Call a holder with so many units left of a
    turn a position. A position that has become rarer is kept only in proportion, and the chance that it gives up goes
    to those that have become commoner. If every unit of the old ring was equally likely, so is every unit of the new.
    """
    starts = _starts(ring, unit)
    old = Counter((holder, left) for holder, size in pointer.ring for left in range(1, size // unit + 1))
    old_units, new_units = old.total(), sum(map(len, starts.values()))
    position = (pointer.holder, divide_up(pointer.left, unit))
    # Chances, over the two rings' units multiplied together.
    was, now = old[position] * new_units, len(starts.get(position, ())) * old_units
    draw, lot = divmod(draw, was or 1)
    if lot < now:
        return starts[position][draw % len(starts[position])] + -pointer.left % unit, True
    gains = {each: len(its) * old_units - old[each] * new_units for each, its in starts.items()}
    draw, lot = divmod(draw, sum(gain for gain in gains.values() if gain > 0) or 1)
    for each, gain in gains.items():
        if lot < gain:
            return starts[each][draw % len(starts[each])], False
        lot -= max(0, gain)
    return drawn_start(ring, unit, draw), False


def _starts(ring: Sequence[Turn], unit: int) -> dict[tuple[str, int], list[int]]:
    """For each position, the contracts of the ring that come before each unit that has it."""
    starts: dict[tuple[str, int], list[int]] = {}
    end = 0
    for holder, size in ring:
        end += size
        for left in range(1, size // unit + 1):
            starts.setdefault((holder, left), []).append(end - left * unit)
    return starts


def turned(ring: Sequence[Turn], start: int) -> tuple[tuple[Turn, ...], bool]:
    """The ring from so many contracts in, and whether that parts a turn between its end and its beginning."""
    index = 0
    while start >= ring[index][1]:
        start -= ring[index][1]
        index += 1
    holder, size = ring[index]
    rest = (*ring[index + 1 :], *ring[:index])
    return ((holder, size - start), *rest, *([(holder, start)] if start else [])), start > 0
