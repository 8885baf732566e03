"""Explanations of a fill, an order, a ticket or a trade. Each is answered with a document."""

from datetime import date
from typing import NamedTuple

from terminal.views.document import Document
from terminal.views.query import Audience, Query, Text
from terminal.views.updates import AnyEvent


class Explanation(NamedTuple):
    subject: AnyEvent  # As it was recorded.
    document: Document


class ExplainFill(Query[Explanation], frozen=True):
    audience = Audience.OWN_FIRM
    heavy = True
    id: int


class ExplainOrder(Query[Explanation], frozen=True):
    """With no day, the latest order of this id."""

    audience = Audience.OWN_FIRM
    heavy = True
    id: Text
    day: date | None = None


class ExplainTicket(Query[Explanation], frozen=True):
    """With no day, the latest ticket of this id."""

    audience = Audience.OWN_FIRM
    heavy = True
    id: Text
    day: date | None = None


class ExplainTrade(Query[Explanation], frozen=True):
    audience = Audience.OWN_FIRM
    heavy = True
    id: Text
