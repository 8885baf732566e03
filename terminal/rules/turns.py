"""The wheel of units and wedges that Phlx's Model and CBOE's 100 Spoke wheel share."""

from hashlib import sha256

from terminal.rules.gaps import Amender
from terminal.rules.layout import held_back, lay_ring
from terminal.rules.settings import Settings
from terminal.rules.start import Pointer, drawn_start, start_after, turned
from terminal.rules.wheel import Amendment, Crowd, Layout, LayoutCause, Picture, Piece, Served, Turn, Wheel, next_seat


class TurnWheel(Wheel, tag="turns", kw_only=True):
    """Turns are laid out again only when an order finds the crowd changed.

    That is why signing off and straight back on changes nothing. All that keeps holders near their due is decided in
    the layout, a revolution at a time, so a fill only moves the pointer.
    """

    needs_begin_order = False  # Its weights come with each layout.

    units: dict[str, int] = {}  # In force, as the layout found them.
    held_back: dict[str, int] = {}
    cause: LayoutCause | None = None
    turns: tuple[Turn, ...] = ()
    amendments: tuple[Amendment, ...] = ()
    ring: tuple[Turn, ...] = ()
    joined: bool = False
    carried: int = 0
    revolution: int = 1
    changed_in: int = 0  # The revolution of the last change of crowd, or 0 on a steady day.
    index: int = 0
    used: int = 0
    last_holder: str = ""
    run: int = 0  # What the last holder has had in a row while another was signed on.
    last_member: dict[str, str] = {}
    paused: Pointer | None = None  # Where the wheel stood when one holder was left alone on it.
    pending: LayoutCause | None = None  # Why it must be laid out again even if the crowd is the same.

    def next_piece(self, crowd: Crowd, left: int, order_contracts: int) -> Piece:
        index, before = self.index, self.used
        holder, size = self.turns[index]
        if not 0 < index < len(self.turns) - 1:
            holder, size, before = self._turn()
        members = crowd.members[holder]
        member = members[0] if len(members) == 1 else self._member_in_rotation(crowd, holder, before > 0)
        basis = self._basis() if self.amendments else "units"
        contracts = left if left + before < size else size - before
        return Piece(member, holder, contracts, self.revolution, index + 1, basis, size, before)

    def _turn(self) -> tuple[str, int, int]:
        """Its holder, its size and what is taken of it, with any part that lies in another revolution."""
        index = self.index
        holder, size = self.turns[index]
        if index == 0:
            return holder, size + self.carried, self.used + self.carried
        if self.joined and index == len(self.turns) - 1 and not self.amendments:
            size += self.ring[0][1]
        return holder, size, self.used

    def _basis(self) -> str:
        kinds = (each.kind for each in self.amendments if each.index == self.index and each.kind != "passed_over")
        return next(kinds, "units")

    def _member_in_rotation(self, crowd: Crowd, holder: str, turn_has_begun: bool) -> str:
        last, members = self.last_member.get(holder), crowd.members[holder]
        if turn_has_begun and last in members:
            return last
        # The low bits of the spin chose the starting unit.
        return next_seat(crowd.seats, members, last, self.spin >> 24)

    def advance(self, served: Served) -> None:
        holder, member, contracts = served.holder, served.member, served.contracts
        assert holder is not None and member is not None
        self.last_member[holder] = member
        if holder != self.last_holder:
            self.last_holder, self.run = holder, 0
        if len(self.units) > 1:
            self.run += contracts
        used = self.used + contracts
        while used >= (size := self.turns[self.index][1]):
            used -= size
            self.index += 1
            if self.index == len(self.turns):
                self._come_round()
        self.used = used

    def _come_round(self) -> None:
        if self.amendments:
            self.pending = self.pending or "gaps"
        self.carried = self.turns[-1][1] if self.joined and not self.amendments else 0
        self.revolution, self.turns, self.amendments, self.index = self.revolution + 1, self.ring, (), 0

    def adopt(self, layout: Layout) -> None:
        if layout.cause != "gaps":
            is_paused = len(layout.units) == 1 and layout.cause != "redraw"
            self.paused = self._pointer() if is_paused else None
            self.changed_in = layout.revolution if self.turns else 0
        self.units, self.held_back, self.cause, self.pending = layout.units, layout.held_back, layout.cause, None
        self.turns, self.amendments, self.ring = layout.turns, layout.amendments, layout.ring
        self.revolution, self.index, self.used = layout.revolution, layout.index, layout.used
        self.joined, self.carried = layout.joined, layout.carried
        self.tally.weigh(layout.units | layout.held_back)

    def redraw(self, draw: int) -> None:
        self.spin, self.pending = draw, "redraw"

    def note_new_rules(self, settings: Settings) -> None:
        """An earlier release laid out only a steady day, with nobody held back, as this one does."""
        if self.changed_in or held_back(self.units, settings.wedge) != self.held_back:
            self.pending = self.pending or "new_rules"

    def weights(self, crowd: Crowd) -> dict[str, int]:
        """As the recorded layout has them, so that an earlier release's day keeps the dues that it had."""
        return self.tally.weights

    def relay(self, crowd: Crowd) -> Layout | None:
        is_same = crowd.units is self.units or crowd.units == self.units
        if is_same and self.pending is None:
            return None
        settings, revolution = crowd.settings, self.revolution + bool(self.index or self.used)
        order = sorted(crowd.units, key=lambda holder: sha256(f"{self.spin}:{holder}".encode()).digest())
        units = {holder: crowd.units[holder] for holder in order}
        held = held_back(units, settings.wedge)
        cause = self._cause(is_same)
        ring, joined, carried = self.ring, self.joined, 0
        if cause != "gaps":
            ring, joined, carried = self._new_ring(units | held, crowd, cause, revolution)
        turns, amendments = ring, tuple[Amendment, ...]()
        if cause != "open" and len(units) > 1:
            since = revolution - self.changed_in if cause == "gaps" else 0
            amender = Amender(units | held, self.tally, settings, (self.last_holder, self.run), since)
            amender.amend(ring)
            turns, amendments = tuple(amender.turns), tuple(amender.amendments)
        return Layout(
            units=units,
            revolution=revolution,
            turns=turns,
            ring=ring,
            joined=joined,
            cause=cause,
            held_back=held,
            amendments=amendments,
            carried=0 if amendments and amendments[0].index == 0 else carried,
        )

    def _cause(self, is_same: bool) -> LayoutCause:
        if not self.turns:
            return "open"
        return self.pending if self.pending and (is_same or self.pending == "redraw") else "crowd"

    def _new_ring(
        self, units: dict[str, int], crowd: Crowd, cause: LayoutCause, revolution: int
    ) -> tuple[tuple[Turn, ...], bool, int]:
        """The ring from its start, whether that parts a turn, and what has been taken of a turn that goes on."""
        unit = crowd.settings.unit_contracts
        ring = [(holder, size * unit) for holder, size in lay_ring(units, crowd.settings.wedge)]
        if cause == "open":
            return *turned(ring, drawn_start(ring, unit, self.spin)), 0
        draw, pointer = int.from_bytes(sha256(f"{self.spin}/{revolution}".encode()).digest()), self._pointer()
        if pointer is None or cause == "redraw" or len(units) == 1:
            return *turned(ring, drawn_start(ring, unit, draw)), 0
        start, goes_on = start_after(pointer, ring, unit, draw)
        # A turn of an earlier release may be longer than the wedge, and one that was paused begins anew.
        taken = self._turn()[2] if goes_on and self.cause and not self.paused else 0
        return *turned(ring, start), taken

    def _pointer(self) -> Pointer | None:
        if len(self.units) < 2:
            return self.paused
        holder, size, before = self._turn()
        ring = self.ring
        if self.joined:
            ring = ((ring[0][0], ring[0][1] + ring[-1][1]), *ring[1:-1])
        return Pointer(holder, size - before, ring)

    def picture(self, crowd: Crowd) -> Picture:
        return Picture(self.turns, self.index, self.used, self.held_back, self.amendments)
