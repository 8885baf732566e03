"""The surveillance report, and one finding's evidence."""

from msgspec.structs import asdict

from terminal.floor.findings.thresholds import Thresholds
from terminal.floor.refusal import Refusal, quoted
from terminal.floor.wording import counted
from terminal.views import queries as q
from terminal.views.document import Document, DocumentTable, Section
from terminal.views.phrases import moment, said, span
from terminal.views.surveillance.period import MOST_EVIDENCE, Found, Period
from terminal.views.surveillance.searches import SEARCHES
from terminal.views.surveillance.survey import reviews_of, survey

ROWS_IN_A_REPORT = 15


def _rule(period: Period, kind: q.FindingKind) -> str:
    return SEARCHES[kind].rule.format(**asdict(period.thresholds))


def _subtitle(period: Period) -> str:
    return f"{span(period.days[0].date, period.days[-1].date)} · {period.source.provenance()}"


def _name(finding: q.Finding) -> str:
    where = f" in {finding.option_class}" if finding.option_class else ""
    return f"{q.FINDING_TITLES[finding.kind]}: {finding.who}{where}"


def report(period: Period, option_class: str | None, *, with_ids: bool = False) -> Document:
    symbol = option_class and period.source.floor.listed(option_class).symbol
    findings = [pair for pair in survey(period) if symbol is None or pair[0].option_class in (None, symbol)]
    flagged = [pair for pair in findings if pair[0].is_flagged]
    counts = []
    for kind, title in q.FINDING_TITLES.items():
        its = [finding for finding, _ in findings if finding.kind == kind]
        counts.append((title, sum(each.is_flagged for each in its), sum(each.is_open for each in its)))
    waiting = sum(finding.is_open for finding, _ in flagged)
    summary = [f"{counted(len(flagged), 'flag')}, with {waiting:,} still to review.", q.THRESHOLDS_ARE_OURS]
    marked = frozenset(n for n, row in enumerate(counts) if row[2])
    sections = [Section("Flags", summary, DocumentTable(("Kind", "Flagged", "To review"), counts, marked))]
    sections += (_flag(period, *pair, with_ids) for pair in period.source.each(flagged, "Reading the evidence"))
    for kind in (kind for kind, search in SEARCHES.items() if search.is_listed_in_full):
        its = [finding for finding, _ in findings if finding.kind == kind]
        rows = [(each.option_class, each.who, each.summary, each.status if each.is_flagged else None) for each in its]
        table = DocumentTable(
            ("Class", "Who", "What", "Flag"), rows, frozenset(n for n, row in enumerate(rows) if row[-1])
        )
        sentences = [_rule(period, kind), *["There were none."] * (not rows)]
        sections.append(Section(q.FINDING_TITLES[kind], sentences, table if rows else None))
    now, usual = asdict(period.thresholds), asdict(Thresholds())
    limits = [(title, now[name], usual[name]) for name, title in q.THRESHOLD_TITLES.items()]
    sections.append(
        Section("Thresholds", [q.THRESHOLDS_ARE_OURS], DocumentTable(("Threshold", "In force", "Default"), limits))
    )
    return Document(f"Surveillance of {symbol or 'the floor'}", _subtitle(period), sections)


def _flag(period: Period, finding: q.Finding, found: Found, with_id: bool) -> Section:
    table, sentences = found.evidence(), [finding.summary, _rule(period, finding.kind)]
    if review := finding.review:
        when = moment(review.at, period.state.time_zone)
        sentences.append(f"{finding.status}: {review.by}, at {when}, noted {said(review.note)}")
    cut = [f"Its evidence has more rows than these {ROWS_IN_A_REPORT}."] * (len(table.rows) > ROWS_IN_A_REPORT)
    marked = frozenset(n for n in table.marked if n < ROWS_IN_A_REPORT)
    shown = DocumentTable(table.columns, table.rows[:ROWS_IN_A_REPORT], marked)
    return Section(_name(finding), [*sentences, *cut, *[f"For --finding, its id is {finding.id}"] * with_id], shown)


def evidence_document(period: Period, id: str) -> Document:
    pair = next((pair for pair in survey(period, id.partition("/")[0]) if pair[0].id == id), None)
    if pair is None:
        message = f"There is no finding {quoted(id)} in these dates. Check the id and the dates."
        raise Refusal("unknown_finding", message, "finding")
    finding, table = pair[0], pair[1].evidence()
    about = [finding.summary, _rule(period, finding.kind), q.THRESHOLDS_ARE_OURS]
    cut = [f"Only {MOST_EVIDENCE} rows are shown. Choose fewer dates for the rest."] * (
        len(table.rows) == MOST_EVIDENCE
    )
    sections = [Section(finding.status, about), Section("Evidence", cut, table)]
    if reviews := [each.event for each in reviews_of(period.records).get(id, ())]:
        zone = period.state.time_zone
        notes = [f"{each.by}, at {moment(each.at, zone)}: {said(each.reason)}" for each in reviews]
        sections.append(Section("Reviews", notes))
    return Document(_name(finding), _subtitle(period), sections)
