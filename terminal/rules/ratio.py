"""Phlx F-24(e)(ii): the Ratio that a firm earns in a Review Period."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction

from msgspec.structs import replace

from terminal.rules.arithmetic import nearest
from terminal.rules.review import CountedTrades, Review, Standing, arithmetic_of


def firm_standings(trades: Sequence[CountedTrades], cap_percent: Decimal | None) -> tuple[Standing, ...]:
    """ "Wheel Participant" and "Eligible Contracts": pool each firm's trades, and find those over the cap.

    Reading: the cap is a percentage of the uncapped total, applied once.
    """
    total = sum(group.contracts * group.trades for group in trades)
    largest_uncapped = total if cap_percent is None else Fraction(cap_percent) * total // 100
    by_firm: dict[str, list[CountedTrades]] = defaultdict(list)
    for group in trades:
        by_firm[group.firm].append(group)
    standings = []
    for firm, groups in sorted(by_firm.items()):
        capped = [group for group in groups if group.contracts > largest_uncapped]
        standings.append(
            Standing(
                holder=firm,
                ratio=0,
                contracts=sum(group.contracts * group.trades for group in groups),
                trades=sum(group.trades for group in groups),
                capped_trades=sum(group.trades for group in capped),
                capped_contracts=sum(group.contracts * group.trades for group in capped),
            )
        )
    return tuple(standings)


def with_ratios(review: Review) -> Review:
    """ "Ratio": A + B to the nearest whole percent. The ratios may add to 99 or 101, and stay so."""
    sums = arithmetic_of(review)
    rated = (replace(s, ratio=nearest(sums[s.holder].a + sums[s.holder].b)) for s in review.standings)
    return replace(review, standings=tuple(rated))
