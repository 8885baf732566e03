"""The logs of trades, tickets and decisions, and every log in batches for an export or a desk's own copy."""

from datetime import date
from typing import Annotated, Generic, Literal, NamedTuple

from msgspec import Meta, Struct

from terminal.floor import commands as c
from terminal.floor import events as e
from terminal.floor.history import FillRecord, TicketRecord, TradeRecord
from terminal.rules.crowd_split import Award
from terminal.views.query import Audience, PageSize, Position, Query, R, Text, topic
from terminal.views.updates import AnyDecision

LARGEST_BATCH = 2000
BatchSize = Annotated[int, Meta(ge=1, le=LARGEST_BATCH)]


class Filter(NamedTuple):
    first: date | None = None
    last: date | None = None
    option_class: Text | None = None
    member: Text | None = None
    firm: Text | None = None


class LoggedDecision(NamedTuple):
    entry: int
    kind: str
    option_class: str | None
    member: str | None
    approved_by: tuple[str, ...]
    summary: str
    event: AnyDecision


class LogSubject(NamedTuple):
    """Something that a line of the log is about."""

    kind: Literal["fill", "trade", "ticket", "finding", "member", "class"]
    id: str
    day: date | None = None  # A ticket's date, or the day on which a finding was reviewed.
    since: date | None = None  # The day of a finding's first evidence.


class LogLine(NamedTuple):
    """A decision or a notice, in words."""

    number: int
    at: str
    option_class: str | None
    what: str
    by: str = ""
    approved_by: str = ""
    reason: str = ""
    takes_effect: str = ""
    subjects: tuple[LogSubject, ...] = ()  # The most particular first.


class HolderDay(NamedTuple):
    """What a holder was due from one class's wheel on one closed day, and what it received."""

    day: date
    option_class: str
    holder: str
    due: str  # An exact fraction of contracts, such as "1448/31".
    received: int


class TradeFacts(NamedTuple):
    """A trade as the record spells it, which is enough to tell whether a file repeats it."""

    id: str
    void_entry: int | None
    date: str
    option_class: str
    member: str
    contracts: int
    kind: str
    in_person: int
    series: str | None
    side: str | None
    price: str | None


class TicketSplit(NamedTuple):
    ticket: e.CrowdTicket
    awards: list[Award]  # One for each response.


class Batch(Struct, Generic[R], frozen=True):
    """Rows in the order in which they were recorded. Ask for the next batch `after` this one's `reached`."""

    rows: list[R]
    reached: int
    end: int  # Where the log ends, in the same measure. The last batch reaches it.


class ReadFills(Query[Batch[FillRecord]], frozen=True):
    """Busted ones too. The measure is the fill's id, and `end` holds a long reading to where the log first ended."""

    audience = Audience.OWN_FIRM
    wanted: Filter = Filter()
    after: Position = 0
    end: Position | None = None
    count: BatchSize = LARGEST_BATCH


class ReadTrades(Query[Batch[TradeRecord]], frozen=True):
    """Void ones too."""

    audience = Audience.OWN_FIRM
    wanted: Filter = Filter()
    after: Position = 0
    end: Position | None = None
    count: BatchSize = LARGEST_BATCH


class ReadDecisions(Query[Batch[LoggedDecision]], frozen=True):
    audience = Audience.OWN_FIRM
    wanted: Filter = Filter()
    after: Position = 0
    end: Position | None = None
    count: BatchSize = LARGEST_BATCH


class ListEntitlements(Query[list[HolderDay]], frozen=True):
    """The member's own firm's, on the closed days from `first` on."""

    audience = Audience.OWN_FIRM
    first: date


class ListTrades(Query[list[TradeRecord]], frozen=True):
    """The newest, last first, void ones too."""

    audience = Audience.OWN_FIRM
    wanted: Filter = Filter()
    count: BatchSize = LARGEST_BATCH

    def topics(self) -> tuple[str, ...]:
        return (topic("trades", self.wanted.option_class),)


class ListTradeFacts(Query[list[TradeFacts]], frozen=True):
    """A class's trades on these dates: those in the member's scope, and those that the member entered."""

    audience = Audience.OWN_FIRM
    option_class: Text
    first: date
    last: date


class ListTickets(Query[list[TicketRecord]], frozen=True):
    """Among the class's newest, last first, those that the member may see."""

    audience = Audience.OWN_FIRM
    option_class: Text
    count: PageSize = 300

    def topics(self) -> tuple[str, ...]:
        return (topic("tickets", self.option_class),)


class GetTicket(Query[TicketRecord], frozen=True):
    audience = Audience.OWN_FIRM
    day: date
    id: Text


class PreviewTicket(Query[TicketSplit], frozen=True):
    """Work out a ticket or a ruling as if the member entered it, and record nothing. It is refused likewise."""

    audience = Audience.OWN_FIRM
    command: c.CrowdOrder | c.RuleOnDispute


class SearchDecisions(Query[list[LogLine]], frozen=True):
    """The newest decisions and notices that hold every one of the words, in any case."""

    audience = Audience.OWN_FIRM
    option_class: Text | None = None
    words: Text = ""
    count: BatchSize = LARGEST_BATCH

    def topics(self) -> tuple[str, ...]:
        return (topic("decisions"),)
