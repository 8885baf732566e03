"""What if? A class's recorded days beside the same days under another method or setting, as figures and words."""

import datetime as dt
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Literal

from msgspec import Struct

from terminal.floor.classes.settings import given_settings
from terminal.floor.commands import ChangeClass
from terminal.floor.entry_notes import EDITION
from terminal.floor.parsing import parse_fields
from terminal.floor.refusal import Refusal, quoted
from terminal.floor.wording import counted, method_title, setting_phrase
from terminal.rules.methods import METHODS
from terminal.views.document import Bars, Chart, Document, DocumentTable, Section, percent
from terminal.views.phrases import joined, span
from terminal.views.source import Source
from terminal.views.what_if.shadow import Part, changed, replay

SETTINGS = (
    *("method", "guarantee", "portion", "portion_basis", "unit_contracts", "wedge", "review_days", "trading_days"),
    *("cap_percent", "newcomers", "small_order", "step_up"),
)
"""Those that bear on who gets an automatic execution, and whose effect a replay can show."""
PUBLIC_ORDERS = "(booked orders)"
Basis = Literal["firm", "member"]
_BASES: tuple[Basis, ...] = ("firm", "member")


class Result(Struct, frozen=True):
    contracts: int
    longest_run: int


class HolderResults(Struct, frozen=True):
    holder: str
    recorded: Result
    replayed: Result


class Comparison(Struct, frozen=True, kw_only=True, rename={"option_class": "class", "first": "from", "last": "to"}):
    option_class: str
    first: dt.date
    last: dt.date
    recorded_methods: list[str]
    changes: dict[str, object]
    orders: int  # That executed automatically, on either side.
    orders_changed: int
    holders_are: Basis
    holders: list[HolderResults]
    under_later_rules: bool = False  # Whether some of the days ran under an earlier edition of the rules.


class _Score:
    """Each holder's contracts, and the most that it took in a row within a day."""

    def __init__(self, basis: Basis) -> None:
        self._basis = basis
        self.contracts: Counter[str] = Counter()
        self._longest: Counter[str] = Counter()
        self._running: tuple[dt.date, str] | None = None
        self._run = 0

    def add(self, day: dt.date, parts: Sequence[Part]) -> None:
        for part in parts:
            holder = getattr(part, self._basis) or PUBLIC_ORDERS
            self._run = part.contracts + (self._run if self._running == (day, holder) else 0)
            self._running = (day, holder)
            self.contracts[holder] += part.contracts
            if self._run > self._longest[holder]:
                self._longest[holder] = self._run

    def of(self, holder: str) -> Result:
        return Result(self.contracts[holder], self._longest[holder])


def checked_changes(symbol: str, given: Mapping[str, object]) -> dict[str, object]:
    """Refuses any change that would be refused if the committee really made it."""
    if unknown := next((name for name in given if name not in SETTINGS), None):
        raise Refusal("unknown_field", f"There is no setting {quoted(unknown)}. Use {', '.join(SETTINGS)}.", unknown)
    command = parse_fields({"do": "change_class", "class": symbol, **given})
    assert isinstance(command, ChangeClass)
    return given_settings(command)


def compare(
    source: Source, symbol: str, first: dt.date | None, last: dt.date | None, given: Mapping[str, object]
) -> Comparison:
    listed = source.floor.listed(symbol)
    changes = checked_changes(symbol, given)
    if "method" in changes:
        changed(listed.settings, changes)  # Refused even where no day has the class.
    days = source.days(first, last)
    scores = {basis: (_Score(basis), _Score(basis)) for basis in _BASES}
    methods: dict[str, None] = {}
    orders = orders_changed = 0
    for order, method, recorded, shadow in replay(source, symbol, days, changes):
        methods[method] = None
        orders += bool(recorded or shadow)
        orders_changed += recorded != shadow
        for was, would_be in scores.values():
            was.add(order.day, recorded)
            would_be.add(order.day, shadow)
    pooled = any(METHODS[str(name)].pools_firms for name in (*methods, changes.get("method")) if name)
    basis: Basis = "firm" if pooled else "member"
    was, would_be = scores[basis]
    holders = sorted(was.contracts | would_be.contracts, key=lambda holder: (-was.contracts[holder], holder))
    return Comparison(
        option_class=symbol,
        first=days[0].date,
        last=days[-1].date,
        recorded_methods=list(methods),
        changes=changes,
        orders=orders,
        orders_changed=orders_changed,
        holders_are=basis,
        holders=[HolderResults(holder, was.of(holder), would_be.of(holder)) for holder in holders],
        under_later_rules=source.records.edition_at(days[0].entry) < EDITION,
    )


_COLUMNS = ("Recorded", "Recorded %", "What if", "What if %", "Change", "Recorded run", "What-if run")


def comparison_document(comparison: Comparison) -> Document:
    holders = comparison.holders
    changes = [setting_phrase(name, value) for name, value in comparison.changes.items()]
    title = f"What if {comparison.option_class} had run with {joined(changes or ['no change'])}?"
    subtitle = span(comparison.first, comparison.last)
    if not holders:
        return Document(title, subtitle, [Section("Contracts", ["No order executed automatically on these days."])])
    was, would_be = sum(h.recorded.contracts for h in holders), sum(h.replayed.contracts for h in holders)
    outcome = f"{comparison.orders_changed:,} of {counted(comparison.orders, 'order')} would have gone differently."
    if not comparison.orders_changed:
        outcome = f"The replay gives the record's own fills for every one of {counted(comparison.orders, 'order')}."
    sentences = [outcome]
    if comparison.under_later_rules:
        sentences.append(
            "Some of these days ran under an earlier edition of the rules, and the replay is under later rules. "
            "So it may differ from the record even where no setting was changed."
        )
    if was != would_be:
        sentences.append(f"{counted(would_be, 'contract')} would have executed automatically, against {was:,}.")
    table = DocumentTable(
        (comparison.holders_are.capitalize(), *_COLUMNS),
        [
            (
                holder.holder,
                a.contracts,
                percent(a.contracts, was),
                b.contracts,
                percent(b.contracts, would_be),
                b.contracts - a.contracts,
                a.longest_run,
                b.longest_run,
            )
            for holder in holders
            for a, b in [(holder.recorded, holder.replayed)]
        ],
    )
    legend = ("Recorded", "What if")
    contracts = Chart(
        "Contracts", legend, [Bars(h.holder, h.recorded.contracts, h.replayed.contracts) for h in holders]
    )
    runs = Chart(
        "Longest run", legend, [Bars(h.holder, h.recorded.longest_run, h.replayed.longest_run) for h in holders]
    )
    sections = [
        Section("Contracts", sentences, table, contracts),
        Section("Runs", ["A run is the contracts that one holder took in a row, within a day."], chart=runs),
        Section("What is assumed", _assumptions(comparison)),
    ]
    return Document(
        title, f"{subtitle} · recorded on {joined(map(method_title, comparison.recorded_methods))}", sections
    )


def _assumptions(comparison: Comparison) -> list[str]:
    sentences = [
        "Orders, quotes, sign-ons, crowd trades and each day's seed are as recorded: nobody is taken to have acted "
        "differently. Busted fills count on both sides, and fills that a person made on neither."
    ]
    has_wheel = {METHODS[name].wheel is not None for name in comparison.recorded_methods}
    method = METHODS.get(str(comparison.changes.get("method")))
    if True in has_wheel and method and not method.wheel:
        sentences.append("A wheel's record has no quote sizes, so everyone signed on is taken to quote the guarantee.")
    if False in has_wheel and method and method.wheel:
        sentences.append(
            "Nobody signs on for size pro rata, so the wheel is the specialist and the market makers quoting against "
            "each order. It shares what their quotes took of customers' orders within the guarantee."
        )
    elif False in has_wheel:
        sentences.append("Each order meets the book as it really found it.")
    return sentences
