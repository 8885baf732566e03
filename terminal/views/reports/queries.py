"""Reports and explanations. Each is answered with a document."""

from datetime import date
from typing import Annotated, Any, NamedTuple

from msgspec import Meta

from terminal.views.document import Document
from terminal.views.query import Audience, Query, Text, topic
from terminal.views.updates import AnyEvent

USUAL_SIGN_OFFS = 3
"""In one class on one day. The filings give no number, so a report may be asked for another."""

SettingValue = int | str | None


def setting_value(text: str) -> SettingValue:
    """A setting as it is typed. What is not a whole number stays text, so that a decimal is read exactly."""
    if text.lower() in ("null", "none"):
        return None
    return int(text) if text.isascii() and text.isdigit() and len(text) < 10 else text


class Explanation(NamedTuple):
    subject: AnyEvent  # As it was recorded.
    document: Document


class Compared(NamedTuple):
    figures: dict[str, Any]  # As `compare --json` prints them.
    document: Document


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


class ForecastUnits(Query[Document], frozen=True):
    """What would it take? A member's units in the next period, with a trade of `contracts` if that is not 0."""

    audience = Audience.OWN_FIRM
    heavy = True
    option_class: Text
    member: Text
    contracts: int = 0

    def topics(self) -> tuple[str, ...]:
        return (topic("trades", self.option_class), topic("board"))


class CompareSettings(Query[Compared], frozen=True):
    """What if? A class's recorded days beside the same days under another method or setting."""

    audience = Audience.MEMBERS
    heavy = True
    option_class: Text
    first: date | None = None
    last: date | None = None
    changes: Annotated[dict[Text, SettingValue], Meta(max_length=50)] = {}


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
