"""Answer with reports, explanations and comparisons."""

import msgspec

from terminal.views import queries as q
from terminal.views.document import Document
from terminal.views.reading import Reading, answers
from terminal.views.reports.committee import committee_review
from terminal.views.reports.floor_day import floor_day
from terminal.views.reports.sign_ons import sign_on_history
from terminal.views.reports.statement import daily_statement
from terminal.views.what_if.comparison import compare
from terminal.views.what_if.comparison_document import comparison_document
from terminal.views.what_if.forecast import forecast
from terminal.views.what_if.forecast_document import forecast_document
from terminal.views.why.fills import explain_fill, explain_order, explain_ticket
from terminal.views.why.trade import explain_trade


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
