"""Phlx F-24(e)(i): the classic wheel of equal seats, and the specialist's enhanced participation."""

from terminal.rules.arithmetic import divide_up, nearest_ratio
from terminal.rules.settings import Settings
from terminal.rules.wheel import Crowd, Method, Picture, Piece, Served, Wheel, next_seat

LARGEST_PORTION = 10
_SPECIALIST_BASIS = {5: "every_fifth", 10: "every_tenth"}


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
    two_seats_give_more = 2 * interval > live + 2
    return None if second_seat and two_seats_give_more else interval


class ClassicWheel(Wheel, tag="classic", kw_only=True):
    """The market makers go round in seat order, and the specialist comes in after so many of them.

    A revolution runs from one of the specialist's executions to the next at the same seat.
    """

    counts_in = "execution"

    orders: int = 0
    live_total: int = 0
    revolution: int = 0
    turn: int = 0
    since_specialist: int = 0  # Market makers' executions since the specialist's last, at either seat.
    second_seat_served: bool = False
    last_maker: str | None = None

    def begin_order(self, crowd: Crowd) -> None:
        self.orders += 1
        self.live_total += crowd.live
        super().begin_order(crowd)

    def _interval(self, crowd: Crowd) -> int | None:
        """Before the day's first order, the average is what that order would make it."""
        average = nearest_ratio(self.live_total, self.orders) if self.orders else crowd.live
        return specialist_interval(crowd.live, average, crowd.second_seat)

    def next_piece(self, crowd: Crowd, left: int, order_contracts: int) -> Piece:
        live, interval = crowd.live, self._interval(crowd)
        if interval:
            gap, basis = interval - 1, _SPECIALIST_BASIS[interval]
        elif not (crowd.second_seat and live):
            gap, basis = live, "specialist_seat"
        elif self.second_seat_served:
            gap, basis = live // 2, "specialist_seat"
        else:
            gap, basis = divide_up(live, 2), "second_seat"
        member, revolution, turn = crowd.specialist, self.revolution, self.turn + 1
        if not revolution:
            basis = "first_execution"
        elif self.since_specialist < gap:
            member, basis = self._next_maker(crowd), "seat"
        if basis not in ("seat", "second_seat"):
            revolution, turn = revolution + 1, 1
        size = portion(crowd.settings, order_contracts)
        return Piece(member, member, min(left, size), revolution, turn, basis, size)

    def _next_maker(self, crowd: Crowd) -> str:
        return next_seat(crowd.seats[1:], crowd.members, self.last_maker, self.spin)

    def advance(self, served: Served) -> None:
        self.revolution, self.turn = served.revolution, served.turn
        if served.basis == "seat":
            self.last_maker = served.member
            self.since_specialist += 1
        else:
            self.since_specialist, self.second_seat_served = 0, served.basis == "second_seat"

    def weights(self, crowd: Crowd) -> dict[str, int]:
        if interval := self._interval(crowd):
            return {**dict.fromkeys(crowd.members, interval - 1), crowd.specialist: crowd.live}
        return {**crowd.units, crowd.specialist: 2} if crowd.second_seat else crowd.units

    def picture(self, crowd: Crowd) -> Picture:
        """In normal rotation, the seats stand in the order in which they will be served."""
        makers = [member for member in crowd.members if member != crowd.specialist]
        if not makers:
            return Picture(((crowd.specialist, 1),), 0)
        piece, interval = self.next_piece(crowd, 1, 1), self._interval(crowd)
        half = divide_up(len(makers), 2) if crowd.second_seat and not interval else 0
        if interval:
            first = self.spin % len(makers)
        elif piece.basis == "seat":
            first = makers.index(piece.member) - self.since_specialist - half * self.second_seat_served
        else:
            first = makers.index(self._next_maker(crowd)) - half * (piece.basis == "second_seat")
        seats = [crowd.specialist, *makers[first:], *makers[:first]]
        if half:
            seats.insert(1 + half, crowd.specialist)
        index = seats.index(piece.member, int(piece.basis == "second_seat"))
        return Picture(tuple((seat, 1) for seat in seats), index)


class Classic(Method):
    name = "classic"
    title = "Phlx classic"
    wheel = ClassicWheel
