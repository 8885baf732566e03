"""What if? In words, a table and charts."""

from terminal.floor.wording import counted, method_title
from terminal.rules.methods import METHODS
from terminal.views.document import Bars, Chart, Document, Section, Table, percent
from terminal.views.phrases import joined, span
from terminal.views.what_if.comparison import Comparison

_COLUMNS = ("Recorded", "Recorded %", "What if", "What if %", "Change", "Recorded run", "What-if run")


def comparison_document(comparison: Comparison) -> Document:
    holders = comparison.holders
    changes = [
        method_title(str(value))
        if name == "method"
        else f"{name.replace('_', ' ')} {'none' if value is None else value}"
        for name, value in comparison.changes.items()
    ]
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
    table = Table(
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
