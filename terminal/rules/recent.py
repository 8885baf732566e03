"""A running count of the contracts of the last few seconds."""

from bisect import bisect_right

from msgspec import Struct


class RecentContracts(Struct):
    """Times are the floor's stamps, which sort as text."""

    times: list[str] = []
    sizes: list[int] = []
    total: int = 0

    def add(self, at: str, since: str, contracts: int) -> None:
        """Count these, and forget all but those after `since` and no later than `at`."""
        times, sizes = self.times, self.sizes
        while times and times[-1] > at:
            times.pop()
            self.total -= sizes.pop()
        if old := bisect_right(times, since):
            self.total -= sum(sizes[:old])
            del times[:old], sizes[:old]
        times.append(at)
        sizes.append(contracts)
        self.total += contracts
