"""One trade cut into many. A fifth of a Model ratio goes by the number of trades, and small ones escape the cap."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from datetime import date, datetime
from functools import partial
from itertools import accumulate
from typing import NamedTuple

from terminal.floor.wording import counted
from terminal.journal.records import Row
from terminal.rules.model import Model
from terminal.rules.review import CountedTrades, ReviewPeriod
from terminal.views.document import DocumentTable
from terminal.views.presence import grouped
from terminal.views.surveillance.chance import chance_of_more, in_words
from terminal.views.surveillance.period import Found, Period
from terminal.views.surveillance.trade_table import COUNTING, trade_table

RUN_GAP_SECONDS = 120
SMALLEST_PERCENTS = (10, 25, 50)
"""A trade is small if it is among this part of other firms' sizes. Each is tried."""
LEAST_ODDS_RATIO = 3
"""Honest firms differ in the sizes that they trade, so a difference must be large as well as beyond chance."""
_IN_CLASS = f"class = ? AND date BETWEEN ? AND ? AND {COUNTING}"


class _Sizes(NamedTuple):
    firm: str
    is_share: bool  # Shares of tickets have sizes of their own, and so are compared only with each other.
    date: str
    contracts: int
    trades: int
    first_entry: int
    last_entry: int


class _Excess(NamedTuple):
    chance: float
    small: list[_Sizes]
    words: str


def find(period: Period) -> Iterator[Found]:
    for symbol in period.source.each(_model_classes(period), "Looking for trades cut small"):
        select = "SELECT firm, ticket IS NOT NULL, date, contracts, count(*), min(entry), max(entry) FROM trades"
        rows = period.records.execute(f"{select} WHERE {_IN_CLASS} GROUP BY 1, 2, 3, 4", (symbol, *period.dates))
        sizes, runs = list(map(_Sizes._make, rows)), _runs(period, symbol)
        excesses = _excesses(period, sizes)
        for firm in sorted(runs.keys() | excesses.keys()):
            yield _found(period, symbol, firm, sizes, runs.get(firm, []), excesses.get(firm))


def _model_classes(period: Period) -> list[str]:
    select = "SELECT DISTINCT class FROM entitlements WHERE day BETWEEN ? AND ? AND method = ?"
    then = {symbol for (symbol,) in period.records.execute(select, (*period.dates, Model.name))}
    classes = period.state.classes.values()
    return [c.symbol for c in classes if c.symbol in then or Model.name in (c.settings.method, c.next_settings.method)]


def _runs(period: Period, symbol: str) -> dict[str, list[list[Row]]]:
    """By firm, trades in quick succession on the same terms. Where no price is given, the size stands for them."""
    least, found = period.thresholds.pieces, defaultdict(list)
    alike = period.records.execute(
        f"SELECT group_concat(n) FROM trades WHERE {_IN_CLASS} "
        "GROUP BY firm, date, series, side, coalesce(price, contracts) HAVING count(*) >= ?",
        (symbol, *period.dates, least),
    )
    for (numbers,) in alike.fetchall():
        select = (
            f"SELECT n, entry, at, date, firm, contracts, price, ticket FROM trades WHERE n IN ({numbers}) ORDER BY n"
        )
        for burst in _bursts(period.records.rows(select), least):
            for trade in burst:  # Tickets that fill different orders are different trades.
                order = "SELECT json_extract(details, '$.order') FROM tickets WHERE date = ? AND id = ?"
                trade["order"] = trade["ticket"] and period.records.value(order, trade["date"], trade["ticket"])
            for run in grouped(burst, "order").values():
                is_one_import = run[0]["price"] is None and run[0]["at"] == run[-1]["at"]
                if len(run) >= least and not is_one_import:
                    found[run[0]["firm"]].append(run)
    return found


def _bursts(trades: Iterable[Row], least: int) -> list[list[Row]]:
    bursts: list[list[Row]] = []
    last = None
    for trade in trades:
        at = datetime.fromisoformat(trade["at"])
        if last is None or abs(at - last).total_seconds() > RUN_GAP_SECONDS:
            bursts.append([])
        bursts[-1].append(trade)
        last = at
    return [burst for burst in bursts if len(burst) >= least]


def _excesses(period: Period, sizes: list[_Sizes]) -> dict[str, _Excess]:
    """By firm, the least likely excess of small trades: over all the dates, or on any one of them."""
    floor_sizes: dict[bool, Counter[int]] = defaultdict(Counter)
    by_firm: dict[tuple[str, bool], list[_Sizes]] = defaultdict(list)
    for each in sizes:
        floor_sizes[each.is_share][each.contracts] += each.trades
        by_firm[each.firm, each.is_share].append(each)
    found: dict[str, _Excess] = {}
    for (firm, is_share), own in by_firm.items():
        others, by_date = floor_sizes[is_share].copy(), defaultdict(list)
        for each in own:
            others[each.contracts] -= each.trades
            by_date[each.date].append(each)
        cuts = _cuts(+others)
        for when, trades in ({"": own} | by_date).items():
            for excess in _excess(period, trades, cuts, others.total(), when):
                if firm not in found or excess.chance < found[firm].chance:
                    found[firm] = excess
    return found


def _cuts(sizes: Counter[int]) -> dict[int, int]:
    """Sizes to call small, each with how many of these trades are no larger. The first is below them all."""
    if not sizes:
        return {}
    up_to = list(zip(sorted(sizes), accumulate(sizes[size] for size in sorted(sizes)), strict=True))
    reached = (next(pair for pair in up_to if 100 * pair[1] >= part * sizes.total()) for part in SMALLEST_PERCENTS)
    return dict([(up_to[0][0] - 1, 0), *reached])


def _excess(period: Period, own: list[_Sizes], cuts: dict[int, int], others: int, when: str) -> Iterator[_Excess]:
    trades = sum(each.trades for each in own)
    for cut, others_small in cuts.items() if trades >= 2 * period.thresholds.pieces else ():
        small = [each for each in own if each.contracts <= cut]
        count = sum(each.trades for each in small)
        is_many = count - trades * others_small / others >= 2 * period.thresholds.pieces
        if is_many and count * (others - others_small) >= LEAST_ODDS_RATIO * others_small * (trades - count):
            chance = len(cuts) * chance_of_more(count, trades, others_small, others)
            if chance * period.thresholds.odds <= 1:
                what = counted(trades, "ticket share" if own[0].is_share else "trade")
                words = (
                    f"{count:,} of its {what}{when and f' on {when}'} were no larger than {cut:,}, "
                    f"against {100 * others_small // others}% of other firms'. {in_words(chance)}"
                )
                yield _Excess(chance, small, words)


def _found(
    period: Period, symbol: str, firm: str, sizes: list[_Sizes], runs: list[list[Row]], excess: _Excess | None
) -> Found:
    in_runs, small = [trade for run in runs for trade in run], excess.small if excess else []
    words = [excess.words] if excess else []
    if runs:
        contracts = counted(sum(trade["contracts"] for trade in in_runs), "contract")
        words.insert(
            0, f"{contracts} went in as {len(in_runs):,} trades, in {counted(len(runs), 'run')} on like terms."
        )
    pieces = Counter((trade["date"], trade["contracts"]) for trade in in_runs)
    pieces |= Counter({(each.date, each.contracts): each.trades for each in small})
    words.append(_effect(period, symbol, firm, sizes, pieces))
    entries = [trade["entry"] for trade in in_runs] + [entry for each in small for entry in each[-2:]]
    evidence = partial(_evidence, period, symbol, firm, {trade["n"] for trade in in_runs}, small)
    return Found("split", {"class": symbol, "firm": firm}, firm, " ".join(words), True, entries, evidence)


def _effect(period: Period, symbol: str, firm: str, sizes: list[_Sizes], pieces: Counter[tuple[str, int]]) -> str:
    day, left, joined = period.days[0].date, pieces.copy(), Counter[str]()
    as_entered, as_joined = [], []
    for each in sizes:
        taken = min(each.trades, left[each.date, each.contracts]) if each.firm == firm else 0
        left[each.date, each.contracts] -= taken
        joined[each.date] += taken * each.contracts
        as_entered.append(CountedTrades("", each.firm, day, each.contracts, each.trades))
        as_joined.append(as_entered[-1]._replace(trades=each.trades - taken))
    as_joined += (CountedTrades("", firm, day, contracts) for contracts in joined.values() if contracts)

    def ratio(trades: list[CountedTrades]) -> int:
        settings, dates = period.state.classes[symbol].settings, ReviewPeriod(date.min, date.max)
        return Model().review(day, dates, settings, lambda first, last: trades).ratios[firm]

    return f"Over these dates its ratio is {ratio(as_entered)}%, or {ratio(as_joined)}% with each day's as one trade."


def _evidence(period: Period, symbol: str, firm: str, in_runs: set[int], small: list[_Sizes]) -> DocumentTable:
    wanted = {(each.is_share, each.date, each.contracts) for each in small}
    rows = period.records.rows(f"SELECT * FROM trades WHERE {_IN_CLASS} AND firm = ?", (symbol, *period.dates, firm))
    pieces = (r for r in rows if r["n"] in in_runs or (r["ticket"] is not None, r["date"], r["contracts"]) in wanted)
    return trade_table(period, pieces)
