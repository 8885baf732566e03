"""One witness who vouches for most of one firm's trades, by confirming them or by entering them."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import partial

from terminal.floor.wording import counted
from terminal.views.document import DocumentTable
from terminal.views.surveillance.chance import chance_of_more, in_words
from terminal.views.surveillance.period import Found, Period
from terminal.views.surveillance.trade_table import COUNTING, trade_table

LEAST_POINTS_OVER = 20
"""A crowd with one broker has one witness for everybody. So a share must be this far above the witness's usual one."""
_WITNESS = "coalesce(confirmed_by, by)"
_WANTED = f"class = ? AND date BETWEEN ? AND ? AND {COUNTING} AND {_WITNESS} IS NOT NULL"

_Counts = dict[str, dict[str, Counter[str]]]
"""Trades by class, firm and witness."""


def find(period: Period) -> Iterator[Found]:
    counts: _Counts = defaultdict(lambda: defaultdict(Counter))
    by_firm: dict[str, Counter[str]] = defaultdict(Counter)
    entries: dict[tuple[str, str], list[int]] = defaultdict(list)
    since = "coalesce(confirm_entry, entry)"
    select = f"SELECT firm, {_WITNESS}, count(*), min({since}), max({since}) FROM trades WHERE {_WANTED} GROUP BY 1, 2"
    for symbol in period.source.each(list(period.state.classes), "Looking at witnesses"):
        for firm, witness, trades, *span in period.records.execute(select, (symbol, *period.dates)):
            if period.state.members[witness].firm != firm:
                counts[symbol][firm][witness] = trades
                by_firm[firm][witness] += trades
                entries[firm, witness] += span
    for firm, witnesses in sorted(by_firm.items()):
        for place, (witness, trades) in enumerate(witnesses.most_common()):
            words, is_flagged = _judged(period, counts, firm, witness, trades, witnesses.total())
            if is_flagged or not place:
                subject: dict[str, object] = {"firm": firm, "member": witness}
                evidence = partial(_evidence, period, firm, witness)
                yield Found(
                    "witness", subject, f"{witness} for {firm}", words, is_flagged, entries[firm, witness], evidence
                )


def _judged(period: Period, counts: _Counts, firm: str, witness: str, vouched: int, trades: int) -> tuple[str, bool]:
    """The usual share is the witness's of other firms' trades, class by class as this firm trades."""
    limits, apart = period.thresholds, (firm, period.state.members[witness].firm)
    expected = compared = sample = 0.0
    for firms in (firms for firms in counts.values() if firm in firms):
        others = [each for name, each in firms.items() if name not in apart]
        # Those that this firm's own members vouched for are left out, since they cannot vouch for its own.
        if whole := sum(n for each in others for by, n in each.items() if period.state.members[by].firm != firm):
            expected += firms[firm].total() * sum(each[witness] for each in others) / whole
            compared, sample = compared + firms[firm].total(), sample + whole
    percent, usual = 100 * vouched / trades, 100 * expected / compared if compared else 0
    words = f"Vouched for {vouched:,} of its {counted(trades, 'witnessed trade')} ({percent:.0f}%)"
    words += f", and for {usual:.0f}% of other firms' in the same classes." if compared else "."
    if vouched < limits.witness_trades or percent < usual + LEAST_POINTS_OVER:
        return words, False
    chance = chance_of_more(vouched, trades, round(sample * usual / 100), round(sample))
    is_beyond_chance = chance * limits.odds <= 1
    return (
        f"{words} {in_words(chance) * is_beyond_chance}".strip(),
        percent > limits.witness_percent or is_beyond_chance,
    )


def _evidence(period: Period, firm: str, witness: str) -> DocumentTable:
    select = f"SELECT * FROM trades WHERE {_WANTED} AND firm = ? AND {_WITNESS} = ?"
    parts = (period.records.rows(select, (symbol, *period.dates, firm, witness)) for symbol in period.state.classes)
    return trade_table(period, (trade for part in parts for trade in part))
