"""Forecasts and comparisons. Each is answered with a document."""

from datetime import date
from typing import Annotated, Any, NamedTuple

from msgspec import Meta

from terminal.views.document import Document
from terminal.views.query import Audience, Query, Text, topic

SettingValue = int | str | None


def setting_value(text: str) -> SettingValue:
    """A setting as it is typed. What is not a whole number stays text, so that a decimal is read exactly."""
    if text.lower() in ("null", "none"):
        return None
    return int(text) if text.isascii() and text.isdigit() and len(text) < 10 else text


class Compared(NamedTuple):
    figures: dict[str, Any]  # As `compare --json` prints them.
    document: Document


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
