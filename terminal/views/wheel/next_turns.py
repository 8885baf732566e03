"""Look ahead on a copy of a wheel: who is now, who is next, and when a member's turn comes."""

from terminal.floor.fields import MAX_CONTRACTS
from terminal.rules.wheel import Crowd, Piece, Wheel
from terminal.views.queries import NextTurns

FARTHEST_TURNS = 2000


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
