"""Phlx F-24(e)(ii): from ratios to Participation Units."""

from collections.abc import Collection, Mapping

from terminal.rules.arithmetic import largest_remainder
from terminal.rules.settings import Newcomers


def participation_units(ratios: Mapping[str, int], signed_on: Collection[str], newcomers: Newcomers) -> dict[str, int]:
    """The units of every earner, signed on or not, and one for each newcomer.

    `carve` is footnote 15, which keeps the wheel at 100; `add` is the rule's own text.
    """
    earners = {holder: ratio for holder, ratio in ratios.items() if ratio >= 1}
    new = {holder: 1 for holder in signed_on if holder not in earners}
    if new and earners and newcomers == "carve":
        ranked = sorted(earners, key=lambda holder: (-earners[holder], holder))
        shares = largest_remainder(max(0, 100 - len(new)), [earners[holder] for holder in ranked])
        earners = {holder: max(1, share) for holder, share in zip(ranked, shares, strict=True)}
    return earners | new
