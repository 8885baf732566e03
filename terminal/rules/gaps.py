"""Amend one revolution, so that nobody has more than a wedge in a row or strays far from its due.

A holder's gap is what it has received today less what it is due. Sizes here are in contracts.
"""

from collections.abc import Mapping, Sequence

from terminal.rules.arithmetic import divide_up, nearest_ratio
from terminal.rules.settings import Settings
from terminal.rules.tally import Tally
from terminal.rules.wheel import Amendment, AmendmentKind, Turn

PROMISED_WEDGES = 3
FIRST_HALF_WEDGES, MOST_HALF_WEDGES = 3, 5
"""The gap at which a turn is amended: a wedge and a half after a change of crowd, and then half a wedge more with each
revolution. The wider allowance lets the wheel settle where the gaps cannot close, as when those ahead have left."""


class Amender:
    """Walks round the ring once, and keeps count of the gaps and of the run."""

    def __init__(
        self, units: Mapping[str, int], tally: Tally, settings: Settings, last: Turn, revolutions_since: int
    ) -> None:
        """`last` is the holder served last, and its run. `revolutions_since` counts from the change of crowd."""
        whole = sum(units.values())
        gaps, self._one = tally.gaps(multiple_of=2 * whole)  # Gaps are kept in parts, of which a contract has `_one`.
        self._gaps = {holder: gaps.get(holder, 0) for holder in units}
        self._shares = {holder: count * self._one // whole for holder, count in units.items()}
        self._at_wedge = [holder for holder, count in units.items() if count == settings.wedge * (whole - count)]
        wedge = settings.wedge * settings.unit_contracts
        self._wedge, (self._last, self._run) = wedge, last
        self._promised = PROMISED_WEDGES * wedge * self._one
        self._limit = min(MOST_HALF_WEDGES * wedge * self._one // 2, self._promised - self._one)
        self._allowed = min((FIRST_HALF_WEDGES + revolutions_since) * wedge * self._one // 2, self._limit)
        self.turns: list[Turn] = []
        self.amendments: list[Amendment] = []

    def amend(self, ring: Sequence[Turn]) -> None:
        """Fill `turns` and `amendments`. Very wide gaps take several revolutions, each of bounded length."""
        for holder, size in ring:
            left, goes_on = size, False
            while left:
                if len(self.turns) > 4 * len(ring) + 20:
                    return
                if self._is_passed_over(holder):
                    self._note("passed_over", holder)
                    break
                if self._put_another_first(holder):
                    goes_on = False
                else:
                    left -= self._give(holder, left, goes_on)
                    goes_on = True

    def _is_passed_over(self, holder: str) -> bool:
        gap = self._gaps[holder]
        return gap >= self._allowed and gap > min(self._gaps.values())

    def _put_another_first(self, holder: str) -> bool:
        gaps = self._gaps
        furthest = min(gaps, key=gaps.__getitem__)
        is_behind = gaps[furthest] <= -self._allowed and gaps[furthest] < gaps[holder]
        if not self._room(furthest if is_behind else holder):
            # One contract is enough to part two turns. It goes to whichever of the others is furthest behind.
            other = min((each for each in gaps if each != self._last), key=gaps.__getitem__)
            self._note("parts_turns", other)
            self._give(other, 1)
        elif is_behind:
            self._note("brought_forward", furthest)
            self._give(furthest, self._to_make_up(furthest, holder))
        else:
            return False
        return True

    def _room(self, holder: str) -> int:
        return max(0, self._wedge - self._run) if holder == self._last else self._wedge

    def _to_make_up(self, taker: str, waiting: str) -> int:
        """Until the taker has its due, or is level with the holder whose turn waits."""
        gaps, rising = self._gaps, self._one - self._shares[taker]
        if any(holder != taker and gaps[holder] < self._allowed for holder in self._at_wedge):
            return 1  # What such a holder gives up it cannot win back, so it gives up no more than it must.
        until_level = divide_up(gaps[waiting] - gaps[taker], rising + self._shares[waiting])
        return min(divide_up(-gaps[taker], rising), until_level)

    def _give(self, taker: str, wanted: int, goes_on: bool = False) -> int:
        contracts = self._within_limit(taker, min(wanted, self._room(taker)))
        self._gaps = {holder: gap - contracts * self._shares[holder] for holder, gap in self._gaps.items()}
        self._gaps[taker] += contracts * self._one
        self._last, self._run = taker, contracts + self._run * (taker == self._last)
        self.turns.append((taker, contracts + (self.turns.pop()[1] if goes_on else 0)))
        return contracts

    def _within_limit(self, taker: str, contracts: int) -> int:
        """Stop where a gap reaches the limit, so that the next turn can be amended before the promise is broken.

        A gap beyond the promise is left from an earlier release, and closes in whole turns.
        """
        gaps, near = self._gaps, self._limit - contracts * self._one
        if near < gaps[taker] <= self._promised:
            contracts = min(contracts, (self._limit - gaps[taker]) // (self._one - self._shares[taker]))
        for holder, gap in gaps.items():
            if -self._promised <= gap < -near and holder != taker:
                contracts = min(contracts, (self._limit + gap) // self._shares[holder])
        return max(1, contracts)

    def _note(self, kind: AmendmentKind, holder: str) -> None:
        tenths = nearest_ratio(10 * self._gaps[holder], self._one)
        self.amendments.append(Amendment(len(self.turns), kind, holder, tenths))
