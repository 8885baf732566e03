"""The wheel of units and wedges that Phlx's Model and CBOE's 100 Spoke wheel share."""

from collections import Counter
from collections.abc import Sequence
from hashlib import sha256

from terminal.rules.arithmetic import divide_up
from terminal.rules.layout import lay_rest, lay_ring, least_run
from terminal.rules.wheel import Crowd, Layout, Picture, Piece, Served, Turn, Wheel, next_seat


class TurnWheel(Wheel, tag="turns", kw_only=True):
    """Turns are laid out again only when an order finds the crowd changed.

    That is why signing off and straight back on changes nothing.
    """

    units: dict[str, int] = {}
    turns: tuple[Turn, ...] = ()
    ring: tuple[Turn, ...] = ()
    joined: bool = False
    revolution: int = 1
    index: int = 0
    used: int = 0
    last_holder: str = ""
    run: int = 0
    last_member: dict[str, str] = {}

    def next_piece(self, crowd: Crowd, left: int, order_contracts: int) -> Piece:
        index, before = self.index, self.used
        holder, size = self.turns[index]
        if self.joined:
            if index == len(self.turns) - 1:
                size += self.turns[0][1]
            elif index == 0 and self.revolution > 1:
                size, before = size + self.turns[-1][1], before + self.turns[-1][1]
        members = crowd.members[holder]
        member = members[0] if len(members) == 1 else self._member_in_rotation(crowd, holder, before > 0)
        return Piece(member, holder, min(left, size - before), self.revolution, index + 1, "units", size, before)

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
        self.run = self.run + contracts if holder == self.last_holder else contracts
        self.last_holder = holder
        self.used += contracts
        while self.used >= self.turns[self.index][1]:
            self.used -= self.turns[self.index][1]
            self.index += 1
            if self.index == len(self.turns):
                self.revolution, self.turns, self.index = self.revolution + 1, self.ring, 0

    def begin_order(self, crowd: Crowd) -> None:
        if crowd.units is not self.units and crowd.units == self.units:
            self.units = crowd.units  # Shared, so that each later order need not compare them holder by holder.

    def adopt(self, layout: Layout) -> None:
        self.units, self.turns, self.ring = layout.units, layout.turns, layout.ring
        self.revolution, self.index, self.used = layout.revolution, layout.index, layout.used
        self.joined = layout.joined

    def relay(self, crowd: Crowd) -> Layout | None:
        if crowd.units is self.units or crowd.units == self.units:
            return None
        order = sorted(crowd.units, key=lambda holder: sha256(f"{self.spin}:{holder}".encode()).digest())
        units = {holder: crowd.units[holder] for holder in order}
        unit = crowd.settings.unit_contracts
        ring = [(holder, size * unit) for holder, size in lay_ring(units, crowd.settings.wedge)]
        if not self.turns:
            return self._start_of_day(units, ring, self.spin % crowd.wheel_units * unit)
        return self._mid_revolution(crowd, units, ring)

    def _start_of_day(self, units: dict[str, int], ring: list[Turn], start: int) -> Layout:
        """Reading: the day's first revolution starts at a uniformly random unit."""
        while start >= ring[0][1]:
            start -= ring[0][1]
            ring.append(ring.pop(0))
        if start:
            holder, size = ring[0]
            ring = [(holder, size - start), *ring[1:], (holder, start)]
        return Layout(units=units, revolution=1, turns=tuple(ring), ring=tuple(ring), joined=start > 0)

    def _mid_revolution(self, crowd: Crowd, units: dict[str, int], ring: list[Turn]) -> Layout:
        """Each holder keeps what it has had, and the rest is laid out from what each is still due."""
        unit = crowd.settings.unit_contracts
        served = list(self.turns[: self.index])
        if self.used:
            served.append((self.last_holder, self.used))
        had: Counter[str] = Counter()
        for holder, contracts in served:
            had[holder] += contracts
        due = {holder: count * unit - had[holder] for holder, count in units.items() if count * unit > had[holder]}
        if not served or not due:
            turns = self._starting_apart(ring, self.last_holder)
            return Layout(units=units, revolution=self.revolution + bool(served), turns=turns, ring=turns)
        head, rest = self._rest_in_contracts(crowd, due)
        index, used = len(served), 0
        if head and self.used:
            index, used = self.index, self.used
            served[-1] = (self.last_holder, used + head)
        elif head:
            served.append((self.last_holder, head))
        turns = (*served, *rest)
        later = self._starting_apart(ring, turns[-1][0])
        return Layout(units=units, revolution=self.revolution, turns=turns, ring=later, index=index, used=used)

    def _rest_in_contracts(self, crowd: Crowd, due: dict[str, int]) -> tuple[int, list[Turn]]:
        unit, last = crowd.settings.unit_contracts, self.last_holder
        # A unit that is partly served is laid out as a whole one, and trimmed from the holder's first turn.
        trim = {holder: -contracts % unit for holder, contracts in due.items()}
        unfinished = self.turns[self.index][1] - self.used if self.used else 0
        head, rest = lay_rest(
            {holder: divide_up(contracts, unit) for holder, contracts in due.items()},
            crowd.settings.wedge,
            last,
            run=max(0, divide_up(self.run - trim.get(last, 0), unit)),
            unfinished=divide_up(unfinished, unit),
        )
        head_contracts = head * unit - trim.pop(last) if head else 0
        return head_contracts, [(holder, size * unit - trim.pop(holder, 0)) for holder, size in rest]

    def _starting_apart(self, ring: Sequence[Turn], last: str) -> tuple[Turn, ...]:
        start = self.spin % len(ring)
        start += ring[start][0] == last
        return (*ring[start:], *ring[:start])

    def picture(self, crowd: Crowd) -> Picture:
        unit = crowd.settings.unit_contracts
        longest = max(least_run(crowd.units) * unit, self._longest_run_ahead()) if len(crowd.units) > 1 else 0
        return Picture(self.turns, self.index, self.used, longest if longest > crowd.settings.wedge * unit else 0)

    def _longest_run_ahead(self) -> int:
        """A change of crowd can leave the rest of a revolution more lopsided than the wheel is."""
        holder, run, longest = self.last_holder, self.run - self.used, 0
        for next_holder, contracts in self.turns[self.index :]:
            holder, run = next_holder, contracts + run * (next_holder == holder)
            longest = max(longest, run)
        return longest
