"""Answer from the logs of fills, trades, tickets and decisions."""

from collections.abc import Iterable, Iterator
from datetime import date
from heapq import nlargest
from itertools import islice
from typing import TypeVar

from msgspec.structs import replace

from terminal.floor import commands as c
from terminal.floor import events as e
from terminal.floor.calendar import stamp
from terminal.floor.crowd.disputes import plan_ruling
from terminal.floor.crowd.tickets import plan_crowd_order
from terminal.floor.floor import Floor
from terminal.floor.history import FillRecord, TicketRecord, TradeRecord
from terminal.floor.member import Member
from terminal.journal.records import Records, ticket_record, trade_record
from terminal.rules.methods import METHODS
from terminal.views import queries as q
from terminal.views.logs import filtering as logs
from terminal.views.narrowing import hidden_order, names_hidden_order
from terminal.views.queries import LogSubject
from terminal.views.reading import Reading, answers
from terminal.views.source import no_such


def subjects_of(event: e.Decision, records: Records) -> tuple[LogSubject, ...]:
    """The most particular comes first. Give it the event as the reader may see it, so that it names nothing more."""
    about = event.fill if isinstance(event, e.FillChanged) else event
    members = (getattr(about, "member", None), getattr(about, "order_member", None))
    subjects = [*_particulars(event, records), *(LogSubject("member", id) for id in members if id)]
    if symbol := getattr(event, "option_class", None):
        subjects.append(LogSubject("class", symbol))
    return tuple(subjects)


def _particulars(event: e.Decision, records: Records) -> Iterator[LogSubject]:
    match event:
        case e.FillChanged():
            yield LogSubject("fill", str(event.fill.id))
        case e.FillChallenged() | e.ChallengeRuled():
            yield LogSubject("fill", str(event.id))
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


R = TypeVar("R")
FILLS_LOOKED_THROUGH = 100_000
"""By one batch, so that a filter that few fills match still shows progress and can be cancelled."""


def _members(reading: Reading) -> dict[str, Member]:
    return reading.inspect(lambda floor: dict(floor.state.members))


def _batch(numbered: Iterable[tuple[int, R]], count: int, looked_through: int, end: int) -> q.Batch[R]:
    found = list(islice(numbered, count))
    return q.Batch([row for _, row in found], found[-1][0] if len(found) == count else looked_through, end)


def _end(asked: int | None, latest: int | None) -> int:
    return (latest or 0) if asked is None else min(asked, latest or 0)


@answers(q.ReadFills)
def read_fills(reading: Reading, query: q.ReadFills) -> q.Batch[FillRecord]:
    earliest, latest = logs.fill_range(reading.records, query.wanted)
    first, end = max(earliest, query.after + 1), _end(query.end, latest)
    last = min(end, first + FILLS_LOOKED_THROUGH)
    fills = logs.fills(reading.records, reading.scope, query.wanted, (first, last))
    return _batch(((record.fill.id, record) for record in fills), query.count, last, end)


@answers(q.ReadTrades)
def read_trades(reading: Reading, query: q.ReadTrades) -> q.Batch[TradeRecord]:
    end = _end(query.end, reading.records.value("SELECT max(n) FROM trades"))
    clause, values = logs.where(reading.scope, query.wanted, "date")
    select = f"SELECT * FROM trades NOT INDEXED WHERE n > ? AND n <= ? AND {clause} ORDER BY n"
    rows = reading.records.rows(select, [query.after, end, *values])
    return _batch(((row["n"], trade_record(row)) for row in rows), query.count, end, end)


@answers(q.ReadDecisions)
def read_decisions(reading: Reading, query: q.ReadDecisions) -> q.Batch[q.LoggedDecision]:
    members, end = _members(reading), _end(query.end, reading.records.value("SELECT max(n) FROM decisions"))
    found = logs.decisions(reading.records, reading.scope, members, query.wanted, (query.after + 1, end))
    return _batch(found, query.count, end, end)


@answers(q.ListEntitlements)
def list_entitlements(reading: Reading, query: q.ListEntitlements) -> list[q.HolderDay]:
    members = _members(reading)
    if reading.user is None or reading.user not in members:
        return []
    own_firm, found = members[reading.user].firm, []
    select = "SELECT day, class, method, holder, due, received FROM entitlements WHERE day >= ? ORDER BY day"
    for text, symbol, method, holder, due, received in reading.records.execute(select, [str(query.first)]):
        day = date.fromisoformat(text)
        if own_firm == (holder if METHODS[method].pools_firms else members[holder].firm_on(day)):
            found.append(q.HolderDay(day, symbol, holder, due, received))
    return found


@answers(q.ListTrades)
def list_trades(reading: Reading, query: q.ListTrades) -> list[TradeRecord]:
    return list(logs.trades(reading.records, reading.scope, query.wanted, query.count))


@answers(q.ListTradeFacts)
def list_trade_facts(reading: Reading, query: q.ListTradeFacts) -> list[q.TradeFacts]:
    clause, values = reading.scope.where()
    rows = reading.records.execute(
        "SELECT id, void_entry, date, class, member, contracts, kind, in_person, series, side, price FROM trades "
        f"WHERE class = ? AND date BETWEEN ? AND ? AND ({clause} OR by = ?)",
        [query.option_class, str(query.first), str(query.last), *values, reading.user],
    )
    return list(map(q.TradeFacts._make, rows))


@answers(q.ListTickets)
def list_tickets(reading: Reading, query: q.ListTickets) -> list[TicketRecord]:
    select, members = "SELECT * FROM tickets WHERE class = ? ORDER BY n DESC LIMIT ?", _members(reading)
    newest = map(ticket_record, reading.records.rows(select, (query.option_class, query.count)))
    return [record for record in newest if record.ticket.as_seen(reading.scope, members)]


@answers(q.GetTicket)
def get_ticket(reading: Reading, query: q.GetTicket) -> TicketRecord:
    record = reading.records.ticket(query.day, query.id)
    if record is None or not record.ticket.as_seen(reading.scope, _members(reading)):
        raise no_such("ticket", query.id, query.day)
    return record


@answers(q.PreviewTicket)
def preview_ticket(reading: Reading, query: q.PreviewTicket) -> q.TicketSplit:
    command = replace(query.command, by=reading.user)

    def look(floor: Floor) -> q.TicketSplit:
        floor.prepare(command, stamp(reading.now))
        if isinstance(command, c.CrowdOrder) and names_hidden_order(command, reading.scope, floor.state):
            raise hidden_order(command)
        plan = plan_ruling(floor, command) if isinstance(command, c.RuleOnDispute) else plan_crowd_order(floor, command)
        return q.TicketSplit(plan.ticket, plan.awards)

    return reading.inspect(look)


@answers(q.SearchDecisions)
def search_decisions(reading: Reading, query: q.SearchDecisions) -> list[q.LogLine]:
    records, symbol, words = reading.records, query.option_class, query.words.casefold().split()
    wanted = q.Filter(option_class=symbol)
    decided = (
        q.LogLine(
            number,
            each.event.at,
            each.option_class,
            each.summary,
            each.event.by or "",
            ", ".join(each.approved_by),
            each.event.reason or "",
            "Next open" if each.event.takes_effect == "next_open" else "At once",
            subjects_of(each.event, records),
        )
        for number, each in logs.decisions(records, reading.scope, _members(reading), wanted, newest_first=True)
    )
    told = (
        q.LogLine(
            -number,
            notice.at,
            notice.option_class,
            f"Notice: {notice.sentence()}",
            subjects=(q.LogSubject("class", notice.option_class),) if notice.option_class else (),
        )
        for number, notice in enumerate(logs.notices(records), 1)
        if symbol in (None, notice.option_class) and notice.as_seen(reading.scope, {})
    )

    def matching(lines: Iterable[q.LogLine]) -> list[q.LogLine]:
        found = (line for line in lines if all(word in " ".join(map(str, line[1:-1])).casefold() for word in words))
        return list(islice(found, query.count))

    return nlargest(query.count, matching(decided) + matching(told), key=lambda line: (line.at, line.number))
