"""What the handlers of application messages share."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime
from typing import ClassVar
from zoneinfo import ZoneInfo

from terminal.fix.logon import Authorization
from terminal.fix.message import Draft, Message
from terminal.fix.order_cache import OrderCache
from terminal.fix.publisher import ReportPublisher
from terminal.fix.store import MessageStore
from terminal.fix.tags import Tag
from terminal.floor.commands import Command
from terminal.floor.outcome import Outcome
from terminal.floor.refusal import Refusal
from terminal.journal.errors import ArchiveError

Commands = Sequence[Command | Refusal]
"""A refusal stands for a part of the message that cannot go to the floor."""

_RIGHTS = {"orders": "send orders", "our_quotes": "set the floor's quotes", "away_quotes": "send other markets' quotes"}


@dataclass(slots=True)
class SessionContext:
    """The last two are read from the floor before each burst of messages."""

    store: MessageStore
    orders: OrderCache
    publisher: ReportPublisher
    authorization: Authorization
    today: date = date.min
    time_zone: str = "UTC"

    def class_of(self, root: str) -> str:
        return self.store.engine.inspect(lambda floor: floor.class_named(root))

    def require(self, right: str) -> None:
        if right not in self.authorization.may:
            text = f"This logon may not {_RIGHTS[right]}. A supervisor allows that with `may` in allow_fix."
            raise Refusal("not_permitted", text)


class Handler:
    """Turns one type of message into commands, and their outcomes into its answers."""

    is_recovered: ClassVar[bool] = True
    """Whether the message is stored with its commands, so that it can still be answered after a kill."""

    def __init__(self, context: SessionContext) -> None:
        self.context = context
        self.store = context.store

    def commands(self, message: Message) -> Commands:
        """Raises Rejection if the message is malformed, and Refusal if it asks for what cannot be done."""
        raise NotImplementedError

    def answers(self, message: Message, outcomes: Sequence[Outcome]) -> Iterator[Draft]:
        """The answers other than the reports of stored events, which the publisher sends before them."""
        raise NotImplementedError

    def after_rejection(self, message: Message) -> Commands:
        """What must still be done when the message is malformed. It gets no answer but its Reject."""
        return []

    def reads_earlier_results(self, message: Message) -> bool:
        """Whether every earlier message must have reached the floor before this one is read."""
        return False

    def should_retry(self, commands: Commands, outcomes: Sequence[Outcome]) -> bool:
        """Whether the floor changed between reading the message and applying it, so that it should be read again."""
        return False


def is_resent(message: Message) -> bool:
    return "Y" in (message.fields.get(Tag.PossDupFlag), message.fields.get(Tag.PossResend))


def first_sent(message: Message) -> datetime | None:
    """When a resent message was first sent, as far as it says. PossResend has only TransactTime to go by."""
    sources = {Tag.PossDupFlag: Tag.OrigSendingTime, Tag.PossResend: Tag.TransactTime}
    times = (message.optional_time(tag) for flag, tag in sources.items() if message.flag(flag))
    return min(filter(None, times), default=None)


def refuse_if_stale(context: SessionContext, message: Message, was_seen: Callable[[], bool] = lambda: False) -> None:
    """`was_seen` decides for a resent message that does not say when it was first sent."""
    if not is_resent(message):
        return
    sent = first_sent(message)
    if was_seen() if sent is None else _is_of_earlier_day(context, message, sent):
        raise Refusal("stale", "Stale: this was first sent on an earlier day. If it is still wanted, send it as new.")


def _is_of_earlier_day(context: SessionContext, message: Message, sent: datetime) -> bool:
    """Whether it was first sent on an earlier date, or before the floor last closed."""
    zone, records = ZoneInfo(context.time_zone), context.store.records
    date_began = message.time(Tag.SendingTime).astimezone(zone).replace(hour=0, minute=0, second=0, microsecond=0)
    close = None
    with suppress(ArchiveError):  # The dates alone then decide.
        close = records.entry(records.value("SELECT max(close_entry) FROM days") or 0)
    return sent < date_began or (close is not None and sent < datetime.fromisoformat(close.recorded_at))
