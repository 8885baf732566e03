"""A firm that takes most of the tickets that it enters. The ticket splits fairly only among those whom it lists."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import partial

from terminal.floor.wording import counted
from terminal.views.document import DocumentTable
from terminal.views.surveillance.period import Found, Period
from terminal.views.surveillance.trade_table import trade_table

FEWEST_SHARES = 10
_SHARES = "class = ? AND date BETWEEN ? AND ? AND ticket NOT NULL AND by NOT NULL AND void_entry IS NULL"


def find(period: Period) -> Iterator[Found]:
    select = (
        f"SELECT by, firm, count(*), sum(contracts), min(entry), max(entry) FROM trades WHERE {_SHARES} GROUP BY 1, 2"
    )
    for symbol in period.source.each(list(period.state.classes), "Looking at tickets"):
        entered, taken, shares = Counter[str](), Counter[str](), Counter[str]()
        entries: dict[str, list[int]] = defaultdict(list)
        for by, firm, count, contracts, *span in period.records.execute(select, (symbol, *period.dates)):
            entered[own := period.state.members[by].firm] += contracts
            if own == firm:
                taken[firm] += contracts
                shares[firm] += count
                entries[firm] += span
        for firm, contracts in sorted(taken.items()):
            percent = 100 * contracts // entered[firm]
            yield Found(
                "own_tickets",
                {"class": symbol, "firm": firm},
                firm,
                f"On tickets that it entered, it took {contracts:,} of the members' {entered[firm]:,} contracts "
                f"({percent}%), in {counted(shares[firm], 'share')}.",
                shares[firm] >= FEWEST_SHARES and percent >= period.thresholds.ticket_percent,
                entries[firm],
                partial(_evidence, period, symbol, firm),
            )


def _evidence(period: Period, symbol: str, firm: str) -> DocumentTable:
    shares = period.records.rows(f"SELECT * FROM trades WHERE {_SHARES} AND firm = ?", (symbol, *period.dates, firm))
    return trade_table(period, (share for share in shares if period.state.members[share["by"]].firm == firm))
