"""How each log looks in an export: as the cells of a table, and as JSON objects."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import msgspec

from terminal import queries as q
from terminal.files.workbook import Cell, Column
from terminal.floor.calendar import local_time
from terminal.floor.history import FillRecord, TradeRecord


class Form(NamedTuple):
    read: type[q.ReadFills] | type[q.ReadTrades] | type[q.ReadDecisions]
    columns: Sequence[Column]
    cells: Callable[[Any, str], Sequence[Cell]]  # Given the floor's time zone.
    objects: Callable[[Any], Sequence[object]]
    includes: Callable[[Any], bool] = lambda row: True


def _columns(titles: str, **widths: int) -> list[Column]:
    return [Column(title, widths.get(title, 11)) for title in titles.split()]


def _fill_cells(record: FillRecord, time_zone: str) -> Sequence[Cell]:
    fill = record.fill
    return (
        *(fill.id, fill.day, local_time(fill.at, time_zone), fill.order, fill.option_class, fill.series, fill.side),
        *(fill.contracts, fill.price, fill.member, fill.firm, fill.method, fill.basis, fill.holder),
        *(fill.revolution or None, fill.turn or None, fill.against, fill.manual, fill.facilitation),
        *(record.bust_reason is not None, record.bust_reason),
    )


def _fill_objects(record: FillRecord) -> Sequence[object]:
    if record.bust_reason is None:
        return [record.fill]
    return [{**msgspec.to_builtins(record.fill), "busted": True, "bust_reason": record.bust_reason}]


def _trade_cells(record: TradeRecord, time_zone: str) -> Sequence[Cell]:
    trade = record.trade
    return (
        *(trade.id, trade.date, trade.option_class, trade.member, trade.firm, trade.contracts, trade.kind),
        *(trade.in_person, trade.series, trade.side, trade.price),
    )


def _witness_cells(record: TradeRecord) -> Sequence[Cell]:
    standing = "pending" if record.trade.pending else "counts" if record.trade.counts else "earns_nothing"
    if record.void_reason is not None:
        standing = "rejected" if record.rejected_by else "void"
    return standing, record.confirmed_by, record.rejected_by


def _trade_objects(record: TradeRecord) -> Sequence[object]:
    """Gives the commands that would record the trade again."""
    trade = record.trade
    fields = {"do": "trade", "id": trade.id, "class": trade.option_class}
    for name in ("member", "contracts", "date", "kind", "in_person", "series", "side", "price", "broker"):
        if (value := getattr(trade, name)) is not None:
            fields[name] = value
    commands = [fields]
    if trade.pending or record.confirmed_by:
        fields["by"] = trade.member  # So that it needs a witness again.
    if record.confirmed_by:
        commands.append({"do": "confirm_trade", "id": trade.id, "by": record.confirmed_by})
    if record.void_reason is not None:  # Not `reject_trade`, which a floor without safeguards would refuse.
        reason = f"Rejected by {record.rejected_by}: " * bool(record.rejected_by) + record.void_reason
        commands.append({"do": "void_trade", "id": trade.id, "reason": reason[:2000]})
    return commands


def _decision_cells(logged: q.LoggedDecision, time_zone: str) -> Sequence[Cell]:
    event = logged.event
    return (
        *(logged.entry, event.day, local_time(event.at, time_zone), logged.kind, logged.option_class, logged.member),
        *(event.by, ", ".join(logged.approved_by), event.takes_effect, logged.summary, event.reason),
    )


def _decision_objects(logged: q.LoggedDecision) -> Sequence[object]:
    return [{**msgspec.to_builtins(logged.event), "entry": logged.entry, "summary": logged.summary}]


_FILL_TITLES = (
    "id day time order class series side contracts price member firm method basis holder revolution turn against "
    "manual facilitation busted bust_reason"
)
_TRADE_TITLES = "id date class member firm contracts kind in_person series side price"
_TRADE_COLUMNS = _columns(_TRADE_TITLES, id=30, kind=14, series=23)
_WITNESS_COLUMNS = _columns("standing confirmed_by rejected_by", standing=14, confirmed_by=14)
_DECISION_TITLES = "entry day time decision class member by approved_by takes_effect summary reason"

FORMS = {
    "fills": Form(q.ReadFills, _columns(_FILL_TITLES, time=20, series=23, bust_reason=40), _fill_cells, _fill_objects),
    "trades": Form(
        q.ReadTrades,
        [*_TRADE_COLUMNS, *_WITNESS_COLUMNS],
        lambda record, time_zone: (*_trade_cells(record, time_zone), *_witness_cells(record)),
        _trade_objects,
        lambda record: record.void_reason is None,
    ),
    "decisions": Form(
        q.ReadDecisions,
        _columns(_DECISION_TITLES, time=20, decision=22, summary=70, reason=50),
        _decision_cells,
        _decision_objects,
    ),
}
TRADES_WITH_VOID = Form(
    q.ReadTrades,
    [*_TRADE_COLUMNS, Column("void_reason", 40), *_WITNESS_COLUMNS],
    lambda record, time_zone: (*_trade_cells(record, time_zone), record.void_reason, *_witness_cells(record)),
    _trade_objects,
)
