"""Trades entered long after their date, moved to another date, or dated on a day when the floor was closed."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date, timedelta
from functools import cache, partial

from terminal.floor.calendar import why_closed
from terminal.floor.wording import counted
from terminal.journal.records import Row
from terminal.views.surveillance.chance import chance_of_more, in_words
from terminal.views.surveillance.period import OPERATOR, Found, Period
from terminal.views.surveillance.trade_table import trade_table

LEAST_TIMES_USUAL = 3
_COULD_EARN = "(trades.counts OR trades.pending)"


def find(period: Period) -> Iterator[Found]:
    """The operator's are mostly imports of history, so each day's are one finding."""
    entered, by_subject = period.entered("trades"), defaultdict(list)
    select = f"SELECT DISTINCT date FROM trades WHERE {entered}"
    closed = [day for (day,) in period.records.execute(select) if _closure(period, date.fromisoformat(day))]
    suspects = period.records.rows(
        "SELECT trades.*, was.date AS former_date, was.contracts AS former_contracts, was.firm AS former_firm, "
        "was.counts OR was.pending AS could_earn FROM trades LEFT JOIN trades AS was ON was.id = trades.replaces "
        f"WHERE {entered} AND {_COULD_EARN} AND (trades.date < trades.day OR trades.replaces IS NOT NULL "
        f"OR trades.date IN ({','.join('?' * len(closed))}))",
        closed,
    )
    for trade in suspects:
        trade["why"], trade["is_grave"] = _fault(period, trade)
        if trade["why"]:
            by_subject[("firm", trade["firm"]) if trade["by"] else ("day", trade["day"])].append(trade)
    select = f"SELECT firm, count(*) FROM trades WHERE {entered} AND {_COULD_EARN} AND by IS NOT NULL GROUP BY 1"
    totals = Counter(dict(period.records.execute(select).fetchall()))
    all_late = sum(len(trades) for (name, _), trades in by_subject.items() if name == "firm")
    for (name, value), trades in sorted(by_subject.items()):
        grave = [trade for trade in trades if trade["is_grave"]]
        contracts = counted(sum(trade["contracts"] for trade in trades), "contract")
        words = f"{counted(len(trades), 'trade')} of {contracts}{f' entered on {value}' * (name == 'day')}"
        words += (
            f", {len(grave):,} beyond the threshold. One was {grave[0]['why']}." if grave else ", each a little late."
        )
        habit = _habit(period, len(trades), totals[value], all_late, totals.total()) if name == "firm" else ""
        yield Found(
            "late",
            {name: value},
            value if name == "firm" else OPERATOR,
            f"{words} {habit}".strip(),
            bool(grave or habit),
            [trade["entry"] for trade in trades],
            partial(trade_table, period, sorted(trades, key=lambda t: not t["is_grave"]), lambda t: t["why"]),
        )


def _closure(period: Period, day: date) -> str | None:
    return None if day in period.opened else why_closed(day)


@cache
def _trading_days(first: str, last: str) -> int:
    start, end = sorted(map(date.fromisoformat, (first, last)))
    return sum(not why_closed(start + timedelta(days=n + 1)) for n in range((end - start).days))


def _fault(period: Period, trade: Row) -> tuple[str, bool]:
    """What is odd about a trade, if anything, and whether that passes the threshold."""
    limit, former = period.thresholds.late_days, trade["former_date"]
    if closure := _closure(period, date.fromisoformat(trade["date"])):
        return f"dated on {closure}", True
    if former and former != trade["date"]:
        return f"moved from {former}", _trading_days(min(former, trade["date"]), trade["day"]) > limit
    is_no_larger = trade["could_earn"] and trade["contracts"] <= trade["former_contracts"]
    is_ruled = trade["ticket"] is not None  # Only a ruling enters a ticket's share on a later day.
    if trade["date"] >= trade["day"] or is_ruled or (is_no_larger and trade["firm"] == trade["former_firm"]):
        return "", False
    days = _trading_days(trade["date"], trade["day"])
    return f"{'enlarged' if former else 'entered'} {counted(days, 'trading day')} after its date", days > limit


def _habit(period: Period, late: int, trades: int, all_late: int, all_trades: int) -> str:
    """For a firm that keeps each trade under the threshold, but is late far more often than the others."""
    others_late, others = all_late - late, all_trades - trades
    if not others or late * others < LEAST_TIMES_USUAL * others_late * trades:
        return ""
    chance = chance_of_more(late, trades, others_late, others)
    share = f"That is {100 * late // trades}% of its trades, against {100 * others_late // others}% of other firms'."
    return f"{share} {in_words(chance)}" if chance * period.thresholds.odds <= 1 else ""
