"""Answer with what surveillance finds."""

from terminal.floor.findings.thresholds import Thresholds
from terminal.views import queries as q
from terminal.views.document import Document
from terminal.views.reading import Reading, answers
from terminal.views.surveillance.documents import evidence_document, report
from terminal.views.surveillance.period import Period, thresholds_of
from terminal.views.surveillance.survey import survey


@answers(q.ListFindings)
def list_findings(reading: Reading, query: q.ListFindings) -> q.Findings:
    period = Period(reading.source, query.first, query.last)
    findings = tuple(finding for finding, _ in survey(period))
    return q.Findings(period.days[0].date, period.days[-1].date, period.thresholds, findings)


@answers(q.GetThresholds)
def get_thresholds(reading: Reading, query: q.GetThresholds) -> Thresholds:
    return thresholds_of(reading.records)


@answers(q.ExplainFinding)
def explain_finding(reading: Reading, query: q.ExplainFinding) -> Document:
    return evidence_document(Period(reading.source, query.first, query.last), query.finding)


@answers(q.SurveillanceReport)
def surveillance_report(reading: Reading, query: q.SurveillanceReport) -> Document:
    return report(Period(reading.source, query.first, query.last), query.option_class, with_ids=query.with_ids)
