"""Tells a message that was first sent on an earlier day from one that is still wanted."""

from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from zoneinfo import ZoneInfo

from terminal.fix.handler import SessionContext
from terminal.fix.message import Message
from terminal.fix.tags import Tag
from terminal.floor.refusal import Refusal
from terminal.journal.errors import ArchiveError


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
