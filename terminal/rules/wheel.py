"""The small interface that every allocation method shares."""

from collections.abc import Callable, Collection, Container, Mapping, Sequence
from copy import deepcopy
from datetime import date
from typing import ClassVar, Literal, Protocol

from msgspec import Struct, field

from terminal.rules.review import Review, ReviewPeriod, TradesBetween
from terminal.rules.settings import Settings
from terminal.rules.tally import Tally

Turn = tuple[str, int]
"""A holder, and how much it takes in a row."""


class Crowd(Struct, frozen=True, kw_only=True):
    """Who is on a class's wheel at one moment."""

    settings: Settings
    specialist: str
    seats: tuple[str, ...]  # Everyone assigned, in seat order, the specialist first.
    members: dict[str, tuple[str, ...]]  # Each signed-on holder's signed-on members.
    units: dict[str, int]  # Each signed-on holder's units.
    wheel_units: int
    live: int  # The market makers on now.
    limits: dict[str, int] = {}
    second_seat: bool = False


class Piece(Struct, frozen=True, gc=False):
    """The part of an order that falls in one turn."""

    member: str
    holder: str
    contracts: int
    revolution: int
    turn: int
    basis: str  # Why the turn was this member's.
    turn_contracts: int
    turn_before: int = 0  # What earlier orders took of this turn.


class Served(Protocol):
    """A piece, or the fill that recorded it."""

    @property
    def member(self) -> str | None: ...
    @property
    def holder(self) -> str | None: ...
    @property
    def contracts(self) -> int: ...
    @property
    def revolution(self) -> int: ...
    @property
    def turn(self) -> int: ...
    @property
    def basis(self) -> str: ...


AmendmentKind = Literal["passed_over", "brought_forward", "parts_turns"]
LayoutCause = Literal["open", "crowd", "gaps", "redraw", "new_rules"]


class Amendment(Struct, frozen=True):
    """How a revolution departs from its ring at one turn.

    The holder was passed over just before that turn, was brought forward to it, or took it to part another's turns.
    """

    index: int
    kind: AmendmentKind
    holder: str
    gap_tenths: int  # How far the holder was then ahead of its due, in tenths of a contract. Behind is below zero.


class Layout(Struct, frozen=True, kw_only=True):
    """Turns in contracts: this revolution's, with the pointer among them, and every later one's."""

    units: dict[str, int]
    revolution: int
    turns: tuple[Turn, ...]
    ring: tuple[Turn, ...]
    index: int = 0
    used: int = 0
    joined: bool = False  # The ring's last turn and its first are one, parted by the starting unit.
    cause: LayoutCause | None = None  # Release 1.0 recorded none.
    held_back: dict[str, int] = {}  # The units that a holder turns with, where the wedge allows fewer than it has.
    amendments: tuple[Amendment, ...] = ()
    carried: int = 0  # What was taken of the first turn before this revolution began.


class Picture(Struct, frozen=True):
    """What to draw: the ring's segments, and the pointer `used` of the way through segment `index`."""

    segments: tuple[Turn, ...]
    index: int
    used: int = 0
    held_back: dict[str, int] = {}  # As in a layout, and likewise the amendments.
    amendments: tuple[Amendment, ...] = ()


class Wheel(Struct, tag_field="kind", kw_only=True):
    """One class's wheel on one day.

    Deciding (`relay`, `next_piece`) changes nothing, and moving (`begin_order`, `adopt`, `advance`)
    decides nothing. So a wheel is restored from recorded fills without working any of them out again.
    """

    counts_in: ClassVar[str] = "contract"
    needs_begin_order: ClassVar[bool] = True  # False spares each order a call that does nothing.

    spin: int  # The day's one random draw for the class.
    tally: Tally = field(default_factory=Tally)  # Whoever advances the wheel notes the piece here too.

    def next_piece(self, crowd: Crowd, left: int, order_contracts: int) -> Piece:
        """Who takes the next of an order's `left` contracts, and how many."""
        raise NotImplementedError

    def advance(self, served: Served) -> None:
        raise NotImplementedError

    def picture(self, crowd: Crowd) -> Picture:
        raise NotImplementedError

    def relay(self, crowd: Crowd) -> Layout | None:
        """A new layout, if the wheel needs one before its next piece for this crowd."""
        return None

    def adopt(self, layout: Layout) -> None:
        """Take on what `relay` returned."""

    def begin_order(self, crowd: Crowd) -> None:
        """Note that an automatic order has arrived."""
        self.tally.weigh(self.weights(crowd))

    def redraw(self, draw: int) -> None:
        """Go on with a new draw, since the day has been reopened and its seed is known."""
        self.spin = draw

    def note_new_rules(self, settings: Settings) -> None:
        """Note that what is recorded so far was decided by an earlier edition of the rules."""

    def weights(self, crowd: Crowd) -> dict[str, int]:
        """Each holder's entitlement, relative to the others'."""
        return crowd.units

    def ready(self, crowd: Crowd) -> "Wheel":
        """A copy that stands as this wheel will when the next order arrives."""
        wheel = deepcopy(self)
        wheel.begin_order(crowd)
        if layout := wheel.relay(crowd):
            wheel.adopt(layout)
        return wheel

    def take(self, crowd: Crowd, left: int, order_contracts: int) -> Piece:
        """Decide the next piece and move on by it, on a wheel whose moves are not recorded."""
        if layout := self.relay(crowd):
            self.adopt(layout)
        piece = self.next_piece(crowd, left, order_contracts)
        self.advance(piece)
        self.tally.note(piece.holder, piece.contracts)
        return piece


class Method:
    """An exchange's way to allocate. Subclass it, and register it in `methods`."""

    name: ClassVar[str]
    title: ClassVar[str]
    wheel: ClassVar[type[Wheel] | None]  # None: orders execute against the book.
    pools_firms: ClassVar[bool] = False
    takes_max_contracts: ClassVar[bool] = False
    longest_review_days: ClassVar[int] = 14

    def review_period(
        self, starts: date, settings: Settings, previous: Review | None, is_trading_day: Callable[[date], bool]
    ) -> ReviewPeriod | None:
        """The dates whose trades earn the units of a Trading Period that starts on this date, if units are earned."""
        return None

    def review(self, starts: date, period: ReviewPeriod, settings: Settings, trades: TradesBetween) -> Review:
        """The ratios that the trades of `period` earn."""
        raise NotImplementedError

    def units(self, ratios: Mapping[str, int], signed_on: Collection[str], settings: Settings) -> dict[str, int]:
        return dict.fromkeys(signed_on, 1)


def next_seat(seats: Sequence[str], present: Container[str], last: str | None, spin: int) -> str:
    """The first one present after `last` in seat order; with no `last`, one drawn by the spin."""
    if last is None or last not in seats:
        candidates = [seat for seat in seats if seat in present]
        return candidates[spin % len(candidates)]
    place = seats.index(last) + 1 - len(seats)  # Counted from the end, so that it runs on round the start.
    while seats[place] not in present:
        place += 1
    return seats[place]
