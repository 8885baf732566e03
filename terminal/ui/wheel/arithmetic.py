"""A holder's ratio, worked out so that it can be checked by hand."""

from collections.abc import Sequence
from datetime import date
from itertools import groupby

from terminal.floor.wording import counted
from terminal.rules.arithmetic import decimal_text
from terminal.rules.review import Review, arithmetic_of
from terminal.rules.series import month_text
from terminal.ui.kit.words import short_day


def meaning(review: Review) -> str:
    weight = review.trades_weight_percent
    if not weight:
        return "A holder's ratio is its share of the crowd's agency contracts in the review. Each percent is one unit."
    return (
        f"A ratio has two parts. A shares out {100 - weight} points by the agency contracts that each firm traded in "
        f"the crowd, and B shares out {weight} by its number of trades. Each point of their sum is one unit."
    )


def working(review: Review, holder: str, units: int) -> list[str]:
    standing = next((each for each in review.standings if each.holder == holder), None)
    if standing is None:
        dates = f"{short_day(review.review_from)} to {short_day(review.review_to)}"
        return [f"No counting trade from {dates}.", "A newcomer has 1 unit while signed on."]
    sums, weight = arithmetic_of(review)[holder], review.trades_weight_percent
    traded = f"{counted(standing.contracts, 'contract')} in {counted(standing.trades, 'trade')}"
    if standing.capped_trades and review.cap is not None:
        traded += f"; {standing.capped_trades:,} capped at {_short(decimal_text(review.cap))}"
    share = f"{_short(decimal_text(sums.eligible_contracts))} / {_short(decimal_text(sums.all_eligible_contracts))}"
    total = f"{decimal_text(sums.a + sums.b)}, nearest {standing.ratio}%"
    if units != standing.ratio:
        total += f"; {units} {'after newcomers' if standing.ratio else 'as a newcomer'}"
    if not weight:
        return [traded, f"{counted(len(standing.days), 'day')}: {_days(standing.days)}", f"{share} = {total}"]
    return [
        traded,
        f"A, by share of contracts: {100 - weight} × {share} = {decimal_text(sums.a)}",
        f"B, by share of trades: {weight} × {standing.trades:,} / {review.trades:,} = {decimal_text(sums.b)}",
        f"Ratio, A + B = {total}",
    ]


def _short(number: str) -> str:
    return number.removesuffix(".00")


def _days(days: Sequence[date]) -> str:
    """Each month is named once, after its last day."""
    months = groupby(days, month_text)
    return "; ".join(f"{', '.join(str(day.day) for day in each)} {month}" for month, each in months)
