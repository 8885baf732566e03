"""Trades that are more than half of a review's contracts, and so raise the cap that is meant to limit them."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial

import msgspec

from terminal.floor.wording import counted
from terminal.journal.records import Row
from terminal.rules.review import Review
from terminal.views.surveillance.period import Found, Period
from terminal.views.surveillance.trade_table import trade_table

FEWEST_TRADES = 40
"""In a review of fewer, ordinary trades are over the cap too."""


def find(period: Period) -> Iterator[Found]:
    trades: dict[tuple[str, str], dict[str, Row]] = defaultdict(dict)
    worst: dict[tuple[str, str], tuple[int, str]] = {}
    reviews = period.records.execute(f"SELECT class, entry, review FROM periods WHERE {period.entered('periods')}")
    for symbol, entry, text in period.source.each(reviews.fetchall(), "Looking at large trades"):
        review = msgspec.json.decode(text, type=Review)
        if huge := _huge(period, symbol, entry, review):
            subject, contracts = (symbol, huge[0]["firm"]), sum(trade["contracts"] for trade in huge)
            trades[subject].update((trade["id"], trade) for trade in huge)
            percent = 100 * contracts // review.contracts
            words = (
                f"{counted(len(huge), 'trade')} of {counted(contracts, 'contract')} made {percent}% of the review "
                f"for {review.starts}."
            )
            worst[subject] = max(worst.get(subject, (0, "")), (percent, words))
    for (symbol, firm), by_id in sorted(trades.items()):
        yield Found(
            "huge",
            {"class": symbol, "firm": firm},
            firm,
            worst[symbol, firm][1],
            True,
            [trade["entry"] for trade in by_id.values()],
            partial(trade_table, period, by_id.values()),
        )


def _huge(period: Period, symbol: str, entry: int, review: Review) -> list[Row]:
    """One such trade, or else one holder's that are each over the cap and have been kept too small for an official."""
    holder = max(review.standings, key=lambda standing: standing.contracts, default=None)
    if holder is None or 2 * holder.contracts <= review.contracts:
        return []
    select = (
        "SELECT * FROM trades WHERE class = ?1 AND date BETWEEN ?2 AND ?3 AND contracts > ?4 AND counts AND "
        f"{'member' if holder.days else 'firm'} = ?5 AND coalesce(confirm_entry, entry) <= ?6 "
        "AND (void_entry IS NULL OR void_entry > ?6)"
    )
    first, last = (min(holder.days), max(holder.days)) if holder.days else review.period

    def over(size: int) -> list[Row]:
        return list(period.records.rows(select, (symbol, str(first), str(last), size, holder.holder, entry)))

    is_lopsided = 2 * holder.capped_contracts > review.contracts and review.trades >= FEWEST_TRADES
    return over(review.contracts // 2) or (over(int(review.cap or 0)) if is_lopsided else [])
