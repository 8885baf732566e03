"""The fills, trades and decisions that a member may see, filtered."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import NamedTuple

import msgspec

from terminal.desk.scope import Scope
from terminal.desk.sentences import describe_decision
from terminal.floor import events as e
from terminal.floor.history import FillRecord, TicketRecord, TradeRecord
from terminal.floor.state import Member
from terminal.journal.entries import decode_event
from terminal.journal.records import Records, fill_record, trade_record


class Filter(NamedTuple):
    first: date | None = None
    last: date | None = None
    option_class: str | None = None
    member: str | None = None
    firm: str | None = None


class LoggedDecision(NamedTuple):
    entry: int
    kind: str
    option_class: str | None
    member: str | None
    approved_by: tuple[str, ...]
    summary: str
    event: e.Decision


def where(scope: Scope, wanted: Filter, date_column: str) -> tuple[str, list[object]]:
    clause, values = scope.where()
    for test, value in {
        f"{date_column} >= ?": wanted.first,
        f"{date_column} <= ?": wanted.last,
        "class = ?": wanted.option_class,
        "member = ?": wanted.member,
        "firm = ?": wanted.firm,
    }.items():
        if value is not None:
            clause += f" AND {test}"
            values.append(str(value))
    return clause, values


def fill_range(records: Records, wanted: Filter) -> tuple[int, int]:
    """The ids of the fills on the wanted days. Fills are numbered in order, so they need no index by day."""
    days = [day for day in records.days() if (wanted.first or date.min) <= day.date <= (wanted.last or date.max)]
    return (days[0].first_fill, days[-1].last_fill) if days else (1, 0)


def fills(records: Records, scope: Scope, wanted: Filter) -> Iterator[FillRecord]:
    """In the order in which they were made, busted ones too."""
    clause, values = where(scope, wanted, "day")
    query = f"SELECT * FROM fills WHERE id BETWEEN ? AND ? AND {clause} ORDER BY id"
    return map(fill_record, records.rows(query, [*fill_range(records, wanted), *values]))


def trades(records: Records, scope: Scope, wanted: Filter, newest: int | None = None) -> Iterator[TradeRecord]:
    """In the order in which they were recorded, void ones too; or only the `newest`, last first."""
    clause, values = where(scope, wanted, "date")
    order = "n" if newest is None else f"n DESC LIMIT {newest:d}"
    return map(trade_record, records.rows(f"SELECT * FROM trades WHERE {clause} ORDER BY {order}", values))


def decisions(records: Records, scope: Scope, wanted: Filter, after_entry: int = 0) -> Iterator[LoggedDecision]:
    """Decisions are the whole floor's business, but for those about another firm's trade, fill or logons."""
    query = "SELECT * FROM decisions WHERE entry > ? AND day BETWEEN ? AND ? ORDER BY n"
    for row in records.rows(query, (after_entry, str(wanted.first or date.min), str(wanted.last or date.max))):
        event = decode_event(row["details"])
        assert isinstance(event, e.Decision)
        subject = event.fill if isinstance(event, e.FillBusted) else event
        if isinstance(subject, e.Fill | e.TradeVoided) and not scope.covers(subject.option_class, subject.firm):
            continue
        if isinstance(event, e.FixAllowed | e.FixRevoked) and not scope.everything:
            continue
        member, approved_by = getattr(subject, "member", None), getattr(event, "approved_by", ())
        concerned = (None, member, event.by, *approved_by, *getattr(event, "members", ()))
        if wanted.option_class in (None, row["class"]) and wanted.member in concerned:
            summary = describe_decision(event)
            yield LoggedDecision(row["entry"], row["kind"], row["class"], member, approved_by, summary, event)


def sees_ticket(scope: Scope, members: Mapping[str, Member], ticket: e.CrowdTicket) -> bool:
    """A ticket is for the firms that were on it or entered it."""
    parties = filter(None, (ticket.by, *(response.member for response in ticket.responses)))
    return any(scope.covers(ticket.option_class, members[party].firm) for party in parties)


def tickets(
    records: Records, scope: Scope, members: Mapping[str, Member], option_class: str, newest: int
) -> Iterator[TicketRecord]:
    """Among the class's `newest`, last first, those that the member may see."""
    query = "SELECT date, id FROM tickets WHERE class = ? ORDER BY n DESC LIMIT ?"
    for day, id in records.execute(query, (option_class, newest)).fetchall():
        record = records.ticket(date.fromisoformat(day), id)
        if record and sees_ticket(scope, members, record.ticket):
            yield record


def notices(records: Records, newest: int) -> Iterator[e.Notice]:
    for row in records.rows("SELECT * FROM notices ORDER BY n DESC LIMIT ?", (newest,)):
        yield msgspec.convert(row | {"facts": msgspec.json.decode(row["facts"])}, e.Notice)
