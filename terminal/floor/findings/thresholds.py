"""The thresholds of surveillance. The filings set none, so every number here is ours."""

from typing import Annotated

from msgspec import Meta, Struct


def _between(least: int, most: int) -> Meta:
    return Meta(ge=least, le=most, description=f"a whole number from {least:,} to {most:,}")


Count = Annotated[int, _between(1, 1_000_000)]
Percent = Annotated[int, _between(1, 100)]


class Thresholds(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """docs/supervising.md says how each is used."""

    odds: Annotated[int, _between(10, 1_000_000_000)] = 10_000
    pieces: Annotated[int, _between(2, 1_000_000)] = 5
    percent_on: Percent = 25
    late_days: Count = 3
    voided_trades: Count = 3
    voided_contracts: Count = 200
    witness_percent: Percent = 50
    witness_trades: Count = 10
    clock_seconds: Count = 120
    trade_throughs: Count = 4
    disengagements: Count = 3
    minutes_off: Count = 60
    gap_percent: Percent = 20
    gap_contracts: Count = 150
    taken_percent: Percent = 5
    held_percent: Percent = 20
    ticket_percent: Percent = 70


THRESHOLD_TITLES = {
    "odds": "Chance: rarer than one in",
    "pieces": "Trades in a run on the same terms",
    "percent_on": "Time on the wheel: under, %",
    "late_days": "Late: trading days after the date",
    "voided_trades": "Voided after earning: trades",
    "voided_contracts": "Voided after earning: contracts",
    "witness_percent": "One witness: over, % of a firm's trades",
    "witness_trades": "One witness: fewest trades",
    "clock_seconds": "Seconds from the clock",
    "trade_throughs": "Trade-throughs in a week",
    "disengagements": "Disengagements in a week",
    "minutes_off": "Minutes disengaged in a week",
    "gap_percent": "Got against due: gap, %",
    "gap_contracts": "Got against due: gap, contracts",
    "taken_percent": "Taken from the wheel: % of a firm's usual",
    "held_percent": "Held up: % of a class's wheel orders",
    "ticket_percent": "Its own tickets: % that a firm takes",
}
