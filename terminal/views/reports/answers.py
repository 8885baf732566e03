"""Answer with statements and reports."""

from terminal.views import queries as q
from terminal.views.document import Document
from terminal.views.reading import Reading, answers
from terminal.views.reports.committee import committee_review
from terminal.views.reports.floor_day import floor_day
from terminal.views.reports.sign_ons import sign_on_history
from terminal.views.reports.statement import daily_statement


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
