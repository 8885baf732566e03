"""Statements and reports. Each is answered with a document."""

from datetime import date

from terminal.views.document import Document
from terminal.views.query import Audience, Query, Text

USUAL_SIGN_OFFS = 3
"""In one class on one day. The filings give no number, so a report may be asked for another."""


class DailyStatement(Query[Document], frozen=True):
    audience = Audience.OWN_FIRM
    heavy = True
    member: Text
    day: date


class EndOfDayReport(Query[Document], frozen=True):
    """The whole floor's day. With no day, the latest."""

    audience = Audience.OFFICIALS
    heavy = True
    day: date | None = None


class CommitteeReview(Query[Document], frozen=True):
    audience = Audience.MEMBERS
    heavy = True
    first: date | None = None
    last: date | None = None
    option_class: Text | None = None


class SignOnHistory(Query[Document], frozen=True):
    audience = Audience.OWN_FIRM
    heavy = True
    first: date | None = None
    last: date | None = None
    option_class: Text | None = None
    most: int = USUAL_SIGN_OFFS
