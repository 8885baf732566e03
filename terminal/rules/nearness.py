"""How near a holder's turn is, which surveillance compares with how near it usually is."""

from typing import NamedTuple

from terminal.rules.arithmetic import divide_up
from terminal.rules.wheel import Picture


class Nearness(NamedTuple):
    turn_in: int  # What others take first, in the wheel's own measure. It is 0 during the holder's turn.
    percent: int  # The part of a revolution in which the turn is nearer, with half of that in which it is as near.


def nearness(picture: Picture, holder: str) -> Nearness | None:
    """None where the holder has no turn on this ring. At moments chosen blindly, `percent` averages 50."""
    own, waits, before = 0, [0], 0
    for number, (whose, size) in enumerate(picture.segments[picture.index :] + picture.segments[: picture.index]):
        if whose == holder:
            own += size
            waits.append(0)
        else:
            waits[-1] += size
            before = before if number else picture.used
    if not own:
        return None
    turn_in, whole = waits[0] - before, own + sum(waits)
    waits[0] += waits.pop()  # The ring closes.
    nearer = own + sum(min(wait, turn_in - 1) for wait in waits) if turn_in else 0
    as_near = sum(wait >= turn_in for wait in waits) if turn_in else own
    return Nearness(turn_in, divide_up(50 * (2 * nearer + as_near), whole))
