"""Look ahead on a copy of a wheel: who is now, who is next, and when a member's turn comes."""

from typing import NamedTuple

from terminal.floor.fields import MAX_CONTRACTS
from terminal.rules.wheel import Crowd, Picture, Piece, Wheel

FARTHEST_TURNS = 2000


class NextTurns(NamedTuple):
    picture: Picture
    now: Piece
    next: Piece
    counts_in: str
    until_yours: int | None  # In `counts_in`; None for someone who is not on the wheel.


def next_turns(wheel: Wheel, crowd: Crowd, member: str | None) -> NextTurns:
    """As things stand: a sign-on or sign-off before then changes it."""
    wheel = wheel.ready(crowd)
    picture = wheel.picture(crowd)
    is_on = any(member in members for members in crowd.members.values())
    pieces: list[Piece] = []
    waited, until_yours = 0, None
    while len(pieces) < 2 or (is_on and until_yours is None and len(pieces) < FARTHEST_TURNS):
        piece = wheel.take(crowd, MAX_CONTRACTS, 1)
        pieces.append(piece)
        if piece.member == member and until_yours is None:
            until_yours = waited
        waited += piece.contracts if wheel.counts_in == "contract" else 1
    return NextTurns(picture, pieces[0], pieces[1], wheel.counts_in, until_yours)
