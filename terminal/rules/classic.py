"""Phlx F-24(e)(i): the classic wheel of equal seats, and the specialist's enhanced participation."""

from fractions import Fraction

from terminal.rules.arithmetic import divide_up, nearest
from terminal.rules.settings import Settings
from terminal.rules.wheel import Crowd, Method, Picture, Piece, Served, Wheel, next_seat

LARGEST_PORTION = 10
_SPECIALIST_BASIS = {None: "specialist_seat", 5: "every_fifth", 10: "every_tenth"}


def least_portion(contracts: int) -> int:
    """The table in F-24(e)(i)."""
    return 2 if contracts <= 10 else 5 if contracts <= 25 else LARGEST_PORTION


def portion(settings: Settings, order_contracts: int) -> int:
    """The 2001 text keys the portion to the guarantee, and the 1998 text to the order."""
    keyed_to = order_contracts if settings.portion_basis == "order" else settings.guarantee
    return max(least_portion(keyed_to), settings.portion or 0)


def specialist_interval(live: int, average: int, second_seat: bool) -> int | None:
    """The specialist has every fifth or tenth execution; None is normal rotation.

    Reading: a second seat never lowers the specialist's share, so the better of the two holds.
    """
    if live <= 4 or average <= 4:
        return None
    if average > 15 and live + 1 < 10:
        return None
    interval = 5 if average <= 15 else 10
    return None if second_seat and Fraction(2, live + 2) > Fraction(1, interval) else interval


class ClassicWheel(Wheel, tag="classic", kw_only=True):
    """A revolution runs from one of the specialist's executions to the next at the same seat."""

    counts_in = "execution"

    orders: int = 0
    live_total: int = 0
    revolution: int = 0
    turn: int = 0
    second_seat_served: bool = False
    last_maker: str | None = None

    def begin_order(self, crowd: Crowd) -> None:
        self.orders += 1
        self.live_total += len(_makers(crowd))

    def _interval(self, crowd: Crowd, live: int) -> int | None:
        return specialist_interval(live, nearest(Fraction(self.live_total, self.orders)), crowd.second_seat)

    def next_piece(self, crowd: Crowd, left: int, order_contracts: int) -> Piece:
        makers = _makers(crowd)
        interval = self._interval(crowd, len(makers))
        two_seats = crowd.second_seat and interval is None and bool(makers)
        # A second seat served before its suspension still took a turn of this revolution.
        length = interval or len(makers) + 1 + (two_seats or self.second_seat_served)
        member, revolution, turn = crowd.specialist, self.revolution, self.turn + 1
        if not revolution or turn > length or not makers:
            basis = _SPECIALIST_BASIS[interval] if revolution else "first_execution"
            revolution, turn = revolution + 1, 1
        elif two_seats and not self.second_seat_served and turn > 1 + divide_up(len(makers), 2):
            basis = "second_seat"
        else:
            member, basis = next_seat(crowd.seats, makers, self.last_maker, self.spin), "seat"
        size = portion(crowd.settings, order_contracts)
        return Piece(member, member, min(left, size), revolution, turn, basis, size)

    def advance(self, served: Served) -> None:
        self.revolution, self.turn = served.revolution, served.turn
        if served.basis == "seat":
            self.last_maker = served.member
        else:
            self.second_seat_served = served.basis == "second_seat"

    def weights(self, crowd: Crowd) -> dict[str, int]:
        makers = _makers(crowd)
        if interval := self._interval(crowd, len(makers)):
            return {crowd.specialist: len(makers), **dict.fromkeys(makers, interval - 1)}
        return {crowd.specialist: 1 + crowd.second_seat, **dict.fromkeys(makers, 1)}

    def picture(self, crowd: Crowd) -> Picture:
        makers = _makers(crowd)
        first = self.spin % len(makers) if makers else 0
        seats = [crowd.specialist, *makers[first:], *makers[:first]]
        if makers and crowd.second_seat and self._interval(crowd, len(makers)) is None:
            seats.insert(1 + divide_up(len(makers), 2), crowd.specialist)
        piece = self.next_piece(crowd, 1, 1)
        index = seats.index(piece.member, int(piece.basis == "second_seat"))
        return Picture(tuple((seat, 1) for seat in seats), index)


def _makers(crowd: Crowd) -> list[str]:
    return [member for member in crowd.members if member != crowd.specialist]


class Classic(Method):
    name = "classic"
    title = "Phlx classic"
    wheel = ClassicWheel
