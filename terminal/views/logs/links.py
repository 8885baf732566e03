"""What a decision is about, so that a reader of the log can go there."""

from collections.abc import Iterator
from datetime import date

from terminal.floor import events as e
from terminal.journal.records import Records
from terminal.views.queries import LogSubject


def subjects_of(event: e.Decision, records: Records) -> tuple[LogSubject, ...]:
    """The most particular comes first. Give it the event as the reader may see it, so that it names nothing more."""
    about = event.fill if isinstance(event, e.FillBusted) else event
    members = (getattr(about, "member", None), getattr(about, "order_member", None))
    subjects = [*_particulars(event, records), *(LogSubject("member", id) for id in members if id)]
    if symbol := getattr(event, "option_class", None):
        subjects.append(LogSubject("class", symbol))
    return tuple(subjects)


def _particulars(event: e.Decision, records: Records) -> Iterator[LogSubject]:
    match event:
        case e.FillBusted():
            yield LogSubject("fill", str(event.fill.id))
        case e.TradeVoided():
            yield LogSubject("trade", event.id)
        case e.TicketDisputed() | e.TicketVoided():
            yield LogSubject("ticket", event.id, event.date)
        case e.DisputeRuled():
            yield from (LogSubject("ticket", id, event.date) for id in (event.id, event.replaced_by) if id)
        case e.TradeThroughApproved():
            select, key = "SELECT date FROM tickets WHERE id = ? AND at = ?", (event.id, event.at)
            # Nearly all are of the day, and are found by the index.
            day = records.value(f"{select} AND date = ?", *key, str(event.day)) or records.value(select, *key)
            yield LogSubject("ticket", event.id, date.fromisoformat(day) if day else event.day)
        case e.FindingReviewed():
            day = records.value("SELECT max(date) FROM days WHERE entry <= ?", event.first_entry)
            reviewed_on = None if event.day == date.min else event.day  # No day had been opened.
            yield LogSubject("finding", event.finding, reviewed_on, date.fromisoformat(day) if day else None)
