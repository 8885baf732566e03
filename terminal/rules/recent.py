"""A running count of the contracts of the last few seconds."""

from bisect import bisect_right

from msgspec import Struct


class RecentContracts(Struct):
    """Times are the floor's stamps, which sort as text. Two feeds may give theirs out of order."""

    times: list[str] = []
    sizes: list[int] = []
    total: int = 0

    def add(self, at: str, since: str, contracts: int) -> None:
        """Count these, and forget those from `since` or earlier."""
        times, sizes = self.times, self.sizes
        if old := bisect_right(times, since):
            self.total -= sum(sizes[:old])
            del times[:old], sizes[:old]
        place = bisect_right(times, at)
        times.insert(place, at)
        sizes.insert(place, contracts)
        self.total += contracts

    def up_to(self, at: str) -> int:
        """The contracts counted, but for any with a later time."""
        return self.total - sum(self.sizes[bisect_right(self.times, at) :])
