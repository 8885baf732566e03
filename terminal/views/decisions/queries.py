"""The figures to weigh before a decision on a class."""

from typing import Literal

from terminal.views.document import Section
from terminal.views.query import Audience, Query, Text

Question = Literal["election", "opt_out", "review", "recompute"]


class GetEvidence(Query[list[Section]], frozen=True):
    """It gives only holders' shares and units, which are public."""

    audience = Audience.MEMBERS
    heavy = True
    option_class: Text
    question: Question
