"""The committee's review (F-24(f)): did each holder get the share that it was due?"""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

from terminal.floor.wording import counted, method_title
from terminal.journal.records import RecordedDay
from terminal.rules.methods import METHODS
from terminal.views.document import Bars, Chart, Document, DocumentTable, Section, percent, rounded
from terminal.views.entitlements.dues import accounts_of
from terminal.views.phrases import joined, number, span
from terminal.views.presence import grouped, hours_of, sign_ons_of, time_on
from terminal.views.source import Source

_TICK = timedelta(milliseconds=1)
_COLUMNS = ("Holder", "Time on %", "Crowd %", "Due", "Got", "Gap", "Due %", "Got %", "Busted")
_MOST_NAMED = 20
_HOW_TO_READ = [
    "A holder is due its share of the wheel in each order that arrives while it is signed on, and nothing "
    "of one that arrives while it is off. Gap is got less due. Turns come in whole pieces and a day can end "
    "in mid-revolution, so small gaps are usual.",
    "Time on is the part of the hours open in which the holder was signed on. Crowd is its share of the contracts in "
    "counting trades on the same days. Got includes fills since busted: a bust does not wind the wheel back.",
]
_CAUSES_OF_GAPS = {
    "classic": "This wheel shares executions, not contracts: a short last portion is a whole turn, and the specialist "
    "has each day's first.",
    "rotation": "This wheel shares turns, not contracts: orders differ in size, and a member's own limit lowers "
    "what they receive.",
}


@dataclass
class _Totals:
    """One class under one method, over the days on which its wheel turned."""

    days: list[date] = field(default_factory=list)
    due: dict[str, Fraction] = field(default_factory=lambda: defaultdict(Fraction))
    received: Counter[str] = field(default_factory=Counter)
    busted: Counter[str] = field(default_factory=Counter)
    crowd: Counter[str] = field(default_factory=Counter)
    ticks_on: Counter[str] = field(default_factory=Counter)
    ticks_open: int = 0


def committee_review(source: Source, first: date | None, last: date | None, option_class: str | None) -> Document:
    """The review gives only each holder's shares, which are public, so it is the same for every member."""
    symbols = [source.floor.listed(option_class).symbol] if option_class else sorted(source.floor.state.classes)
    days = source.days(first, last)
    wheels: dict[tuple[str, str], _Totals] = defaultdict(_Totals)
    for day in source.each(days, "Reading days"):
        _add_day(source, day, option_class, wheels)
    about = list(_HOW_TO_READ)
    if idle := [symbol for symbol in symbols if not any(symbol == each for each, _ in wheels)]:
        where = joined(idle) if len(idle) <= _MOST_NAMED else f"{len(idle):,} classes"
        about.append(f"No order executed on a wheel in {where}.")
    if days[-1].close_entry is None:
        about.append(f"{days[-1].date} is still open, and is counted so far.")
    sections = [_section(*key, totals) for key, totals in sorted(wheels.items())]
    return Document(
        f"Committee's review of {option_class or 'every class'}",
        f"{span(days[0].date, days[-1].date)} · {source.provenance()}",
        [Section("How to read this", about), *sections],
    )


def _add_day(
    source: Source, day: RecordedDay, option_class: str | None, wheels: dict[tuple[str, str], _Totals]
) -> None:
    accounts = accounts_of(source, day, option_class)
    for symbol, method, holder, due, received, busted in accounts:
        totals = wheels[symbol, method]
        totals.due[holder] += due
        totals.received[holder] += received
        totals.busted[holder] += busted
    hours, sign_ons = hours_of(source, day), grouped(sign_ons_of(source, day, option_class), "class")
    for symbol, method in {(account.option_class, account.method) for account in accounts}:
        totals, holder_is = wheels[symbol, method], "firm" if METHODS[method].pools_firms else "member"
        totals.days.append(day.date)
        totals.ticks_open += hours.length // _TICK
        for (holder,), rows in grouped(sign_ons[(symbol,)], holder_is).items():
            totals.ticks_on[holder] += time_on(rows, hours) // _TICK
        for group in source.records.counted_trades(symbol, day.date, day.date):
            totals.crowd[getattr(group, holder_is)] += group.contracts * group.trades


def _section(symbol: str, method: str, totals: _Totals) -> Section:
    contracts, due, received = totals.received.total(), totals.due, totals.received
    holders = sorted({*due, *totals.ticks_on, *totals.crowd}, key=lambda holder: (-due[holder], holder))
    bars = [
        Bars(
            holder,
            percent(due[holder], contracts) or Decimal("0.0"),
            percent(received[holder], contracts) or Decimal("0.0"),
        )
        for holder in holders
    ]
    rows = [
        (
            holder,
            percent(totals.ticks_on[holder], totals.ticks_open),
            percent(totals.crowd[holder], totals.crowd.total()),
            rounded(due[holder]),
            received[holder],
            received[holder] - rounded(due[holder]),
            shares.first,
            shares.second,
            totals.busted[holder],
        )
        for holder, shares in zip(holders, bars, strict=True)
    ]
    widest = max(holders, key=lambda holder: abs(received[holder] - due[holder]))
    gap = received[widest] - due[widest]
    verdict = "Every holder got exactly its due."
    if gap:
        verdict = (
            f"The widest gap is {widest}'s: {number(abs(gap))} contracts {'over' if gap > 0 else 'short'}, "
            f"{percent(abs(gap), contracts)}% of the total."
        )
    sentence = (
        f"The wheel gave out {counted(contracts, 'contract')} on {counted(len(totals.days), 'day')}, "
        f"{span(totals.days[0], totals.days[-1])}. {verdict}"
    )
    chart = Chart(f"{symbol}: share of the wheel's contracts, %", ("Due", "Got"), bars)
    causes = [_CAUSES_OF_GAPS[method]] if gap and method in _CAUSES_OF_GAPS else []
    return Section(f"{symbol}, {method_title(method)}", [sentence, *causes], DocumentTable(_COLUMNS, rows), chart)
