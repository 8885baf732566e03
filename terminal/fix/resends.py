"""Tells a message that was first sent on an earlier day from one that is still wanted."""

from datetime import datetime
from zoneinfo import ZoneInfo

from terminal.fix.handler import SessionContext
from terminal.fix.message import Message
from terminal.fix.tags import Tag
from terminal.floor.refusal import Refusal


def is_resent(message: Message) -> bool:
    return "Y" in (message.fields.get(Tag.PossDupFlag), message.fields.get(Tag.PossResend))


def first_sent(message: Message) -> datetime | None:
    """When a resent message was first sent, as far as it says. PossResend has only TransactTime to go by."""
    sources = {Tag.PossDupFlag: Tag.OrigSendingTime, Tag.PossResend: Tag.TransactTime}
    times = (message.optional_time(tag) for flag, tag in sources.items() if message.flag(flag))
    return min(filter(None, times), default=None)


def refuse_if_stale(context: SessionContext, message: Message) -> None:
    """A resent message is stale if it was first sent on an earlier date, or before the floor last closed."""
    if not is_resent(message) or (sent := first_sent(message)) is None:
        return
    zone, records = ZoneInfo(context.time_zone), context.store.records
    date_began = message.time(Tag.SendingTime).astimezone(zone).replace(hour=0, minute=0, second=0, microsecond=0)
    close = records.entry(records.value("SELECT max(close_entry) FROM days") or 0)
    if sent < date_began or (close and sent < datetime.fromisoformat(close.recorded_at)):
        raise Refusal("stale", "Stale: this was first sent on an earlier day. If it is still wanted, send it as new.")
