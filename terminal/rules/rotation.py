"""CBOE's two earlier methods: plain rotation, and Variable RAES (Release 34-46935, footnote 16)."""

from terminal.rules.wheel import Crowd, Method, Picture, Piece, Served, Wheel, next_seat


class RotationWheel(Wheel, tag="rotation", kw_only=True):
    counts_in = "turn"

    revolution: int = 1
    served: list[str] = []  # In this revolution.

    def next_piece(self, crowd: Crowd, left: int, order_contracts: int) -> Piece:
        """The whole order, or the member's limit. Reading: the rest goes on to the next in turn."""
        member = next_seat(crowd.seats, crowd.members, self.served[-1] if self.served else None, self.spin)
        revolution, turn = self.revolution, len(self.served) + 1
        if member in self.served:
            revolution, turn = revolution + 1, 1
        contracts = min(left, crowd.limits.get(member, left))
        basis = "whole_order" if contracts == order_contracts else "limit" if contracts < left else "rest"
        return Piece(member, member, contracts, revolution, turn, basis, contracts)

    def advance(self, served: Served) -> None:
        assert served.member is not None
        if served.revolution != self.revolution:
            self.revolution, self.served = served.revolution, []
        self.served.append(served.member)

    def picture(self, crowd: Crowd) -> Picture:
        seats = list(crowd.members)
        return Picture(tuple((seat, 1) for seat in seats), seats.index(self.next_piece(crowd, 1, 1).member))


class Rotation(Method):
    name = "rotation"
    title = "CBOE rotation"
    wheel = RotationWheel
    takes_max_contracts = True
