"""Read the fills, trades and decisions that are within a scope and match a filter."""

import re
from collections.abc import Iterator, Mapping
from datetime import date

import msgspec

from terminal.floor import events as e
from terminal.floor.history import FillRecord, TradeRecord
from terminal.floor.member import Member
from terminal.floor.scope import Scope
from terminal.journal.entries import decode_event
from terminal.journal.records import LAST, Records, Row, fill_record, trade_record
from terminal.views.queries import Filter, LoggedDecision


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


def where_fills(scope: Scope, wanted: Filter) -> tuple[str, list[object]]:
    """A fill has a second member where the order was a booking or a market makers' ticket.

    A filter matches only a side that may be seen.
    """
    taking, values = where(scope, wanted, "day")
    return f"({taking} OR order_firm IS NOT NULL AND {of_arriving(taking)})", values * 2


def of_arriving(clause: str) -> str:
    """The same test of a fill, made of the member whose own the order was."""
    return re.sub(r"\b(member|firm) =", r"order_\1 =", clause)


def seen_fill(row: Row, scope: Scope) -> FillRecord:
    """Makes the record of a row that `where_fills` matched, leaving out a side that the member may not see."""
    record = fill_record(row)
    if scope.everything:
        return record
    seen = record.fill.as_seen(scope)
    assert seen is not None
    return record._replace(fill=seen)


def fill_range(records: Records, wanted: Filter) -> tuple[int, int]:
    """The first and last ids on the wanted days. Fills are numbered in order, so they need no index by day."""
    latest = records.last_fill_id()
    first = records.value("SELECT min(first_fill) FROM days WHERE date >= ?", str(wanted.first or date.min))
    following = records.value("SELECT min(first_fill) FROM days WHERE date > ?", str(wanted.last or date.max))
    return first or latest + 1, following - 1 if following else latest


def parts_holding(records: Records, first_id: int, last_id: int) -> Iterator[Records]:
    """The parts of the record, live or archived, in which these fills are."""
    select = "SELECT max(date) FROM days WHERE first_fill <= ?"
    first, last = (records.value(select, id) for id in (max(1, first_id), last_id))
    if first_id > last_id or not (first and last):
        return iter(())
    return records.parts(date.fromisoformat(first), date.fromisoformat(last))


def fills(records: Records, scope: Scope, wanted: Filter, ids: tuple[int, int] | None = None) -> Iterator[FillRecord]:
    """Gives fills in the order in which they were made, busted ones too."""
    (clause, values), (first, last) = where_fills(scope, wanted), ids or fill_range(records, wanted)
    select = f"SELECT * FROM fills WHERE id BETWEEN ? AND ? AND {clause} ORDER BY id"
    for part in parts_holding(records, first, last):
        yield from (seen_fill(row, scope) for row in part.rows(select, [first, last, *values]))


def trades(records: Records, scope: Scope, wanted: Filter, newest: int | None = None) -> Iterator[TradeRecord]:
    """Gives trades in the order in which they were recorded, void ones too; or only the `newest`, last first."""
    clause, values = where(scope, wanted, "date")
    order = "n" if newest is None else f"n DESC LIMIT {newest:d}"
    return map(trade_record, records.rows(f"SELECT * FROM trades WHERE {clause} ORDER BY {order}", values))


def decisions(
    records: Records,
    scope: Scope,
    members: Mapping[str, Member],
    wanted: Filter,
    numbers: tuple[int, int] = (0, LAST),
    *,
    newest_first: bool = False,
) -> Iterator[tuple[int, LoggedDecision]]:
    """Gives each decision with its number in the log. `numbers` are the first and last to look at."""
    select = (
        f"SELECT * FROM decisions WHERE n BETWEEN ? AND ? AND day BETWEEN ? AND ? ORDER BY n{' DESC' * newest_first}"
    )
    for row in records.rows(select, (*numbers, str(wanted.first or date.min), str(wanted.last or date.max))):
        if wanted.option_class not in (None, row["class"]):
            continue
        event = decode_event(row["details"]).as_seen(scope, members)
        if not isinstance(event, e.Decision):
            continue
        member = getattr(event.fill if isinstance(event, e.FillChanged) else event, "member", None)
        approved_by = getattr(event, "approved_by", None) or ()
        if wanted.member in (None, member, event.by, *approved_by, *getattr(event, "members", ())):
            summary = event.sentence()
            yield row["n"], LoggedDecision(row["entry"], row["kind"], row["class"], member, approved_by, summary, event)


def notices(records: Records) -> Iterator[e.Notice]:
    """Newest first."""
    for row in records.rows("SELECT * FROM notices ORDER BY n DESC"):
        yield msgspec.convert(row | {"facts": msgspec.json.decode(row["facts"])}, e.Notice)
