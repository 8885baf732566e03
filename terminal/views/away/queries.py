"""The little that a locked desk may learn of the member who locked it."""

from datetime import date

from msgspec import Struct

from terminal.views.query import Audience, Position, Query, Text


class AwayPass(Struct, frozen=True):
    """It is good only for counting: for one member, from one moment, until their passphrase or the day changes.

    Any host of the floor can check its proof, so it outlasts a takeover.
    """

    member: Text
    day: date
    after_fill: Position
    after_entry: Position
    proof: Text


class AwayCount(Struct, frozen=True):
    classes_on: int
    fills: int
    busts: int


class GetAwayPass(Query[AwayPass | None], frozen=True):
    """Asked just before logging out. None for someone who has no seat or no passphrase, and while no day is open."""

    audience = Audience.OWN_FIRM


class CountWhileAway(Query[AwayCount | None], frozen=True):
    """It needs no login. None where the pass is no longer good, or never was."""

    audience = Audience.ANYONE
    away_pass: AwayPass
