"""Turn a bare wheel, with no floor around it."""

from collections import Counter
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
    pieces, left = [], contracts
    while left:
        pieces.append(wheel.take(crowd, left, contracts))
        assert 0 < pieces[-1].contracts <= left
        left -= pieces[-1].contracts
    return pieces


def takers(pieces, key="holder"):
    """Who took each single contract, in order."""
    return [getattr(piece, key) for piece in pieces for _ in range(piece.contracts)]


def runs(sequence):
    return [(holder, len(list(run))) for holder, run in groupby(sequence)]


def longest_run(sequence):
    return max(length for _, length in runs(sequence))


def turning_units(units, wedge):
    """From the rule's words: a holder turns with at most the wedge times all the other units signed on."""
    whole = sum(units.values())
    return {holder: min(count, wedge * (whole - count) or count) for holder, count in units.items()}


class Referee:
    """Keeps its own count of runs and dues, and judges each piece by the rule's promises."""

    def __init__(self, wedge=10, unit_contracts=1):
        self.wedge, self.most = wedge, wedge * unit_contracts
        self.gaps, self.widest, self.last, self.run = Counter(), 0, None, 0

    def judge(self, units, pieces):
        turning = turning_units(units, self.wedge)
        whole = sum(turning.values())
        for piece in pieces:
            self.run = self.run * (piece.holder == self.last) + piece.contracts * (len(units) > 1)
            self.last = piece.holder
            assert piece.holder in units
            assert self.run <= self.most, f"{piece.holder} got {self.run} in a row"
            self.gaps[piece.holder] += piece.contracts
            for holder, count in turning.items():
                self.gaps[holder] -= piece.contracts * count / whole
            self.widest = max(self.widest, *map(abs, self.gaps.values()))

    @property
    def kept_within_three_wedges(self):
        return self.widest <= 3 * self.most + 1e-6
