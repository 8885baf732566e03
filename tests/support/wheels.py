"""Turn a bare wheel, with no floor around it."""

from itertools import groupby

from terminal.rules.settings import Settings
from terminal.rules.wheel import Crowd


def crowd_of(units, seats=None, *, members=None, limits=None, second_seat=False, guarantee=50, **settings):
    """Each holder is its own only member, unless `members` says otherwise. The first seat is the specialist's."""
    members = {holder: (members or {}).get(holder, (holder,)) for holder in units}
    seats = tuple(seats or (member for group in members.values() for member in group))
    return Crowd(
        settings=Settings(method="any", guarantee=guarantee, **settings),
        specialist=seats[0],
        seats=seats,
        members=members,
        units=dict(units),
        wheel_units=sum(units.values()),
        live=sum(member != seats[0] for group in members.values() for member in group),
        limits=limits or {},
        second_seat=second_seat,
    )


def serve(wheel, crowd, contracts):
    """The pieces of one order."""
    wheel.begin_order(crowd)
    if layout := wheel.relay(crowd):
        wheel.adopt(layout)
    pieces, left = [], contracts
    while left:
        pieces.append(wheel.next_piece(crowd, left, contracts))
        assert 0 < pieces[-1].contracts <= left
        wheel.advance(pieces[-1])
        left -= pieces[-1].contracts
    return pieces


def takers(pieces, key="holder"):
    """Who took each single contract, in order."""
    return [getattr(piece, key) for piece in pieces for _ in range(piece.contracts)]


def runs(sequence):
    return [(holder, len(list(run))) for holder, run in groupby(sequence)]


def longest_run(sequence):
    return max(length for _, length in runs(sequence))


def least_possible_run(due, last=None, run=0):
    """The shortest longest run of any order of `due` after `last` has had `run`: each other one parts two runs."""
    longest = 1
    for holder, own in due.items():
        others, already = sum(due.values()) - own, run if holder == last else 0
        while max(0, longest - already) + others * longest < own:
            longest += 1
    return longest
