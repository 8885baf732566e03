"""Work out the figures for a decision, by the same code as the reports and the floor itself."""

from collections.abc import Mapping

from msgspec.structs import replace

from terminal.floor.calendar import months_later
from terminal.floor.decisions.election import REVIEW_MONTHS
from terminal.floor.entitlements import holder_of, review_for
from terminal.floor.state import ListedClass
from terminal.floor.trades.units import read_again
from terminal.floor.wording import counted, method_title
from terminal.rules.classic import Classic
from terminal.rules.methods import METHODS
from terminal.rules.model import Model
from terminal.rules.settings import Settings
from terminal.views import queries as q
from terminal.views.document import DocumentTable, Section, percent
from terminal.views.phrases import span
from terminal.views.reading import Reading, answers
from terminal.views.reports.committee import committee_review
from terminal.views.source import Source
from terminal.views.what_if.comparison import compare

DAYS_REPLAYED = 5


@answers(q.GetEvidence)
def get_evidence(reading: Reading, query: q.GetEvidence) -> list[Section]:
    source = reading.source
    listed = source.floor.listed(query.option_class)
    match query.question:
        case "election":
            return [_first_units(source, listed), _replayed(source, listed, Model.name)]
        case "opt_out":
            return [_shares(source, listed), _replayed(source, listed, Classic.name)]
        case "review":
            return [_shares(source, listed)]
    return [_recomputed(source, listed)]


def _units(source: Source, listed: ListedClass, ratios: Mapping[str, int], settings: Settings) -> dict[str, int]:
    holders = dict.fromkeys(holder_of(source.member(seat), settings) for seat in listed.seats)
    return METHODS[settings.method].units(ratios, holders, settings)


def _first_units(source: Source, listed: ListedClass) -> Section:
    settings = replace(listed.next_settings, method=Model.name)
    review = review_for(source.records, listed.symbol, source.floor.next_day(source.now), settings)
    assert review is not None, "the Model always reviews a period"
    units = _units(source, listed, review.ratios, settings)
    rows = [(firm, review.ratios.get(firm, 0), units[firm]) for firm in sorted(units, key=lambda f: (-units[f], f))]
    sentence = f"From the crowd trades of {span(*review.period)}, with everyone signed on."
    return Section("Units at the next open", [sentence], DocumentTable(("Firm", "Ratio %", "Units"), rows))


def _replayed(source: Source, listed: ListedClass, method: str) -> Section:
    heading, days = f"What if it had been on {method_title(method)}", source.records.days()[-DAYS_REPLAYED:]
    comparison = compare(source, listed.symbol, days[0].date, None, {"method": method}) if days else None
    if comparison is None or not comparison.holders:
        return Section(heading, [f"No order executed automatically in the last {DAYS_REPLAYED} trading days."])
    contracts = [(each.holder, each.recorded.contracts, each.replayed.contracts) for each in comparison.holders]
    was, would_be = sum(a for _, a, _ in contracts), sum(b for *_, b in contracts)
    rows = [(holder, a, percent(a, was), b, percent(b, would_be), b - a) for holder, a, b in contracts]
    columns = (comparison.holders_are.capitalize(), "Got", "Got %", "What if", "What if %", "Change")
    sentence = f"{counted(comparison.orders, 'order')} of {span(comparison.first, comparison.last)}, replayed."
    return Section(heading, [sentence], DocumentTable(columns, rows))


def _shares(source: Source, listed: ListedClass) -> Section:
    """The committee's report on the class, for its present method."""
    heading, sections = "The last six months", []
    if day := source.floor.state.day:
        sections = list(committee_review(source, months_later(day, -REVIEW_MONTHS), None, listed.symbol).sections)
    for section in sections:
        if section.heading == f"{listed.symbol}, {method_title(listed.settings.method)}":
            return Section(heading, section.sentences[:1], section.table)
    return Section(heading, [f"No order has executed on {method_title(listed.settings.method)} in {listed.symbol}."])


def _recomputed(source: Source, listed: ListedClass) -> Section:
    heading, former = "Units now and afterwards", listed.review
    if former is None:
        return Section(heading, [f"{listed.symbol} has no earned units in force."])
    review = read_again(listed, former, lambda first, last: source.records.counted_trades(listed.symbol, first, last))
    now, after = (_units(source, listed, each.ratios, listed.settings) for each in (former, review))
    rows = [
        (h, former.ratios.get(h, 0), review.ratios.get(h, 0), a, b, b - a)
        for h in sorted(now | after, key=lambda h: (-now.get(h, 0), h))
        for a, b in [(now.get(h, 0), after.get(h, 0))]
    ]
    changed = frozenset(number for number, row in enumerate(rows) if row[-1])
    outcome = f"Units would change for {counted(len(changed), 'holder')}." if changed else "No units would change."
    sentence = f"From the crowd trades of {span(*review.period)}, with everyone signed on. {outcome}"
    columns = ("Holder", "Ratio % now", "Ratio % after", "Units now", "Units after", "Change")
    return Section(heading, [sentence], DocumentTable(columns, rows, changed))
