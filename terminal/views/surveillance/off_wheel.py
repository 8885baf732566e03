"""Customers' small orders that the full wheel did not share out: who took them instead, and who held them up."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date
from functools import partial
from typing import NamedTuple

from msgspec import Struct, field

from terminal.floor.wording import counted
from terminal.views.document import DocumentTable
from terminal.views.phrases import series_label
from terminal.views.surveillance.flow import ROWS_A_DAY, DayFlow, by_subject, daily
from terminal.views.surveillance.period import MOST_EVIDENCE, Found, Period

FEWEST_HELD = 20
_WAYS = {
    "ticket": "that were filled by ticket",
    "book": "that were filled from the book",
    "few": "that came while few were signed on",
}
_HOLDS = ("no_quote", "wide_market", "crossed_market", "away_better")
"""The reasons for waiting that the specialist's own quote causes, and can end."""


class _Taking(NamedTuple):
    entry: int
    at: str
    order: str
    series: str
    side: str
    contracts: int
    note: str


class _Taken(Struct):
    count: int = 0
    contracts: int = 0
    rows: list[_Taking] = field(default_factory=list)  # The first few.
    last_entry: int = 0

    def add(self, row: _Taking) -> None:
        self.count, self.contracts = self.count + 1, self.contracts + row.contracts
        self.last_entry = row.entry
        if len(self.rows) < ROWS_A_DAY:
            self.rows.append(row)


class _DayOffWheel(NamedTuple):
    taken: dict[tuple[str, str, str], _Taken]  # By class, way and firm.
    shared: dict[str, Counter[str]]  # By class and firm, the contracts of the full wheel.
    held: dict[tuple[str, str], _Taken]  # By class and the specialist's firm.
    orders: Counter[str]  # By class, the customers' orders within the guarantee.


@daily
def _days(flow: DayFlow) -> _DayOffWheel:
    day = _DayOffWheel(defaultdict(_Taken), defaultdict(Counter), defaultdict(_Taken), Counter())
    guarantees = {symbol: each.guarantee for symbol, each in flow.settings.items() if flow.has_wheel(symbol)}
    _count_wheel(flow, day)
    _count_others(flow, day, guarantees)
    _count_held(flow, day, guarantees)
    return day


def _count_wheel(flow: DayFlow, day: _DayOffWheel) -> None:
    """Few were on while the class had one firm, or a third of the most that it had that day."""
    for symbol in list(flow.wheel_orders):
        most, shared = max(len(crowd.firms) for crowd in flow.crowds[symbol]), day.shared[symbol]
        for firms, stretch in flow.stretches(symbol):
            is_thin, note = len(firms) < most and len(firms) <= max(1, most // 3), f"{counted(len(firms), 'firm')} on"
            for order in stretch:
                for firm, contracts in order.pieces:
                    if is_thin:
                        row = _Taking(order.entry, order.at, order.id, order.series, order.side, contracts, note)
                        day.taken[symbol, "few", firm].add(row)
                    else:
                        shared[firm] += contracts


def _count_others(flow: DayFlow, day: _DayOffWheel, guarantees: dict[str, int]) -> None:
    select = (
        'SELECT fills.class, method, firm, fills.entry, fills.at, "order", fills.series, fills.side, fills.contracts, '
        "price, coalesce((SELECT min(contracts) FROM replacements WHERE replacements.day = fills.day AND "
        'replacements."order" = fills."order"), orders.contracts) FROM fills '
        'JOIN orders ON orders.day = fills.day AND orders.id = "order" WHERE fills.id BETWEEN ? AND ? '
        "AND method IN ('crowd', 'book') AND firm NOT NULL AND origin IS NULL AND order_day IS NULL "
        "AND basis != 'ruling' AND account = 'customer'"
    )
    for symbol, method, firm, *row, size in flow.records.execute(select, (flow.day.first_fill, flow.day.last_fill)):
        if size <= guarantees.get(symbol, 0):
            way = "ticket" if method == "crowd" else "book"
            day.taken[symbol, way, firm].add(_Taking._make((*row[:-1], f"at {row[-1]}")))


def _count_held(flow: DayFlow, day: _DayOffWheel, guarantees: dict[str, int]) -> None:
    day.orders.update(
        each.option_class for each in flow.orders if each.contracts <= guarantees.get(each.option_class, 0)
    )
    select = (
        'SELECT class, entry, at, "order", series, side, contracts, reason FROM manual_orders '
        f"WHERE day = ? AND reason IN {_HOLDS} ORDER BY n"
    )
    for symbol, *row in flow.records.execute(select, [str(flow.day.date)]):
        if symbol in guarantees:
            day.held[symbol, flow.specialists[symbol]].add(_Taking._make(row))


def find_taken(period: Period) -> Iterator[Found]:
    """A firm's share is its part of what the class's full wheel gave out over the same dates."""
    shared: dict[str, Counter[str]] = defaultdict(Counter)
    wholes: Counter[tuple[str, str]] = Counter()
    every_day = _days(period)
    for day in every_day.values():
        for symbol, firms in day.shared.items():
            shared[symbol].update(firms)
        for (symbol, way, _), taken in day.taken.items():
            wholes[symbol, way] += taken.contracts
    limits = period.thresholds
    for (symbol, way, firm), days in by_subject({when: day.taken for when, day in every_day.items()}).items():
        took, whole, usual = sum(day.contracts for day in days.values()), wholes[symbol, way], shared[symbol][firm]
        share = usual / max(1, shared[symbol].total())
        if (excess := round(took - share * whole)) > 0:
            yield Found(
                "off_wheel",
                {"class": symbol, "firm": firm, "way": way},
                firm,
                f"Took {took:,} of the {counted(whole, 'contract')} of wheel orders {_WAYS[way]}. That is "
                f"{excess:,} more than its {share:.0%} share of the wheel would give.",
                excess >= limits.gap_contracts and 100 * excess >= limits.taken_percent * usual,
                _entries(days),
                partial(_evidence, period, days, "How"),
            )


def find_held(period: Period) -> Iterator[Found]:
    """A specialist who holds orders up chooses when each goes to the wheel, and so who gets it."""
    every_day = _days(period)
    for (symbol, firm), days in by_subject({when: day.held for when, day in every_day.items()}).items():
        held = sum(day.count for day in days.values())
        whole = max(held, sum(day.orders[symbol] for day in every_day.values()))
        yield Found(
            "held",
            {"class": symbol, "firm": firm},
            firm,
            f"{held:,} of {counted(whole, 'wheel order')} ({held / whole:.0%}) waited because our quote was missing, "
            "too wide, or out of line with another market's.",
            held >= FEWEST_HELD and 100 * held >= period.thresholds.held_percent * whole,
            _entries(days),
            partial(_evidence, period, days, "Waited as"),
        )


def _entries(days: dict[date, _Taken]) -> list[int]:
    return [entry for day in days.values() for entry in (day.rows[0].entry, day.last_entry)]


def _evidence(period: Period, days: dict[date, _Taken], last_column: str) -> DocumentTable:
    rows = [(day, row) for day, taken in days.items() for row in taken.rows][:MOST_EVIDENCE]
    cells = [(day, period.clock(row.at), row.order, series_label(row.series), *row[4:]) for day, row in rows]
    return DocumentTable(("Date", "Time", "Order", "Series", "Side", "Contracts", last_column), cells)
