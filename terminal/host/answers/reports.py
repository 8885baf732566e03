"""Answer with the reports and explanations that `terminal.reports` makes."""

import msgspec

from terminal import queries as q
from terminal.host.asking import Reading, answers
from terminal.queries.document import Document
from terminal.reports.committee import committee_review
from terminal.reports.comparison import compare
from terminal.reports.comparison_document import comparison_document
from terminal.reports.explain.trade import explain_trade
from terminal.reports.explain.why import explain_fill, explain_order, explain_ticket
from terminal.reports.floor_day import floor_day
from terminal.reports.forecast import forecast
from terminal.reports.forecast_document import forecast_document
from terminal.reports.sign_ons import sign_on_history
from terminal.reports.statement import daily_statement


@answers(q.DailyStatement)
def statement(reading: Reading, query: q.DailyStatement) -> Document:
    return daily_statement(reading.source, query.member, query.day)


@answers(q.EndOfDayReport)
def end_of_day(reading: Reading, query: q.EndOfDayReport) -> Document:
    return floor_day(reading.source, query.day)


@answers(q.CommitteeReview)
def review(reading: Reading, query: q.CommitteeReview) -> Document:
    return committee_review(reading.source, query.first, query.last, query.option_class)


@answers(q.SignOnHistory)
def sign_ons(reading: Reading, query: q.SignOnHistory) -> Document:
    return sign_on_history(reading.source, query.first, query.last, query.option_class, query.most)


@answers(q.ForecastUnits)
def forecast_units(reading: Reading, query: q.ForecastUnits) -> Document:
    return forecast_document(forecast(reading.source, query.option_class, query.member, query.contracts))


@answers(q.CompareSettings)
def compare_settings(reading: Reading, query: q.CompareSettings) -> q.Compared:
    comparison = compare(reading.source, query.option_class, query.first, query.last, query.changes)
    return q.Compared(msgspec.to_builtins(comparison), comparison_document(comparison))


@answers(q.ExplainFill)
def fill(reading: Reading, query: q.ExplainFill) -> q.Explanation:
    return explain_fill(reading.source, query.id)


@answers(q.ExplainOrder)
def order(reading: Reading, query: q.ExplainOrder) -> q.Explanation:
    return explain_order(reading.source, query.id, query.day)


@answers(q.ExplainTicket)
def ticket(reading: Reading, query: q.ExplainTicket) -> q.Explanation:
    return explain_ticket(reading.source, query.id, query.day)


@answers(q.ExplainTrade)
def trade(reading: Reading, query: q.ExplainTrade) -> q.Explanation:
    return explain_trade(reading.source, query.id)
