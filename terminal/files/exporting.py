"""Export the fills, trades or decisions that the user may see, as the cells of a table or as JSON objects."""

from collections.abc import Callable, Collection, Iterator, Sequence
from pathlib import Path
from typing import IO, Any, NamedTuple

import msgspec

from terminal.desk.desk import Viewpoint
from terminal.errors import Cancelled
from terminal.files.csv_text import write_csv
from terminal.files.workbook import Cell, Sheet, SheetColumn, write_workbook
from terminal.floor.calendar import local_time
from terminal.floor.history import FillRecord, TradeRecord
from terminal.floor.refusal import Refusal, quoted
from terminal.printable import printable_json
from terminal.views import queries as q
from terminal.views.queries import Board, Filter, GetBoard, Progress, Query, unwatched


class LogForm(NamedTuple):
    read: type[q.ReadFills] | type[q.ReadTrades] | type[q.ReadDecisions]
    columns: Sequence[SheetColumn]
    cells: Callable[[Any, str], Sequence[Cell]]  # Given the floor's time zone.
    objects: Callable[[Any], Sequence[object]]
    is_void: Callable[[Any], bool] = lambda row: False


def _columns(titles: str, **widths: int) -> list[SheetColumn]:
    return [SheetColumn(title, widths.get(title, 11)) for title in titles.split()]


def _fill_cells(record: FillRecord, time_zone: str) -> Sequence[Cell]:
    fill = record.fill
    return (
        *(fill.id, fill.day, local_time(fill.at, time_zone), fill.order, fill.option_class, fill.series, fill.side),
        *(fill.contracts, fill.price, fill.member, fill.firm, fill.method, fill.basis, fill.holder),
        *(fill.revolution or None, fill.turn or None, fill.against, fill.manual, fill.facilitation),
        *(record.bust_reason is not None, record.bust_reason),
        *(fill.order_member, fill.order_by, fill.order_source, fill.against_by, fill.against_source),
        fill.former_price,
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
    if record.void_reason is not None:  # Not `reject_trade`, which only a witness may give.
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
    "manual facilitation busted bust_reason order_member order_by order_source against_by against_source former_price"
)
_TRADE_TITLES = "id date class member firm contracts kind in_person series side price"
_TRADE_COLUMNS = _columns(_TRADE_TITLES, id=30, kind=14, series=23)
_WITNESS_COLUMNS = _columns("standing confirmed_by rejected_by", standing=14, confirmed_by=14)
_DECISION_TITLES = "entry day time decision class member by approved_by takes_effect summary reason"

FORMS = {
    "fills": LogForm(
        q.ReadFills,
        _columns(_FILL_TITLES, time=20, series=23, bust_reason=40),
        _fill_cells,
        _fill_objects,
        lambda record: record.bust_reason is not None,
    ),
    "trades": LogForm(
        q.ReadTrades,
        [*_TRADE_COLUMNS, *_WITNESS_COLUMNS],
        lambda record, time_zone: (*_trade_cells(record, time_zone), *_witness_cells(record)),
        _trade_objects,
        lambda record: record.void_reason is not None,
    ),
    "decisions": LogForm(
        q.ReadDecisions,
        _columns(_DECISION_TITLES, time=20, decision=22, summary=70, reason=50),
        _decision_cells,
        _decision_objects,
    ),
}
TRADES_WITH_VOID = LogForm(
    q.ReadTrades,
    [*_TRADE_COLUMNS, SheetColumn("void_reason", 40), *_WITNESS_COLUMNS],
    lambda record, time_zone: (*_trade_cells(record, time_zone), record.void_reason, *_witness_cells(record)),
    _trade_objects,
)


LOGS = tuple(FORMS)
FORMATS = ("csv", "xlsx", "jsonl")


class Export(NamedTuple):
    log: str
    format: str
    wanted: Filter = Filter()
    include_void: bool = False


def format_of(path: Path) -> str | None:
    ending = path.suffix.lower().removeprefix(".")
    return ending if ending in FORMATS else {"json": "jsonl", "ndjson": "jsonl"}.get(ending)


def write_export(viewpoint: Viewpoint, export: Export, stream: IO[bytes], progress: Progress = unwatched) -> int:
    """Returns how many were written. Raises Refusal, or Cancelled once `progress` says no."""
    viewpoint.require_login()
    board = viewpoint.ask(GetBoard())
    wanted = _checked(export.wanted, board)
    form = TRADES_WITH_VOID if export.include_void and export.log == "trades" else FORMS[export.log]
    form, written = _marked(form) if board.is_practice else form, 0

    def items() -> Iterator[Any]:
        """A batch at a time, up to where the log ended when the export began."""
        nonlocal written
        reached, end = 0, None
        while end is None or reached < end:
            if not progress("Writing", written, 0):
                raise Cancelled
            query: Query[Any] = form.read(wanted, reached, end)
            batch = viewpoint.ask(query)
            reached, end = batch.reached, batch.end
            rows = [row for row in batch.rows if export.include_void or not form.is_void(row)]
            written += len(rows)
            yield from rows

    rows = (form.cells(item, board.time_zone) for item in items())
    if export.format == "jsonl":
        encoder = msgspec.json.Encoder()
        stream.writelines(printable_json(encoder.encode_lines(form.objects(item))) for item in items())
    elif export.format == "xlsx":
        write_workbook(stream, [Sheet(export.log.capitalize(), form.columns, rows)])
    else:
        write_csv(stream, [column.title for column in form.columns], rows)
    return written


def _marked(form: LogForm) -> LogForm:
    """A practice floor marks each row, in a last column or field, so that the mark survives sorting and cutting."""
    return form._replace(
        columns=[*form.columns, SheetColumn("practice_floor", 15)],
        cells=lambda row, time_zone: (*form.cells(row, time_zone), True),
        objects=lambda row: [{**msgspec.to_builtins(each), "practice_floor": True} for each in form.objects(row)],
    )


def check_dates(wanted: Filter) -> None:
    if wanted.first and wanted.last and wanted.first > wanted.last:
        raise Refusal("bad_date", f"The first date, {wanted.first}, is after the last, {wanted.last}.", "first")


def _checked(wanted: Filter, board: Board) -> Filter:
    """Refuses a class, member or firm that is unknown, since a misspelling would otherwise export an empty log."""
    check_dates(wanted)
    firms = {member.firm for member in board.members.values()}
    firms.update(firm for member in board.members.values() for _, firm in member.former_firms)
    return wanted._replace(
        option_class=_known("class", wanted.option_class, board.classes),
        member=_known("member", wanted.member, board.members),
        firm=_known("firm", wanted.firm, firms),
    )


def _known(field: str, given: str | None, names: Collection[str]) -> str | None:
    if given is None or given in names:
        return given
    for name in sorted(names):
        if name.casefold() == given.strip().casefold():
            return name
    raise Refusal(f"unknown_{field}", f"There is no {field} {quoted(given)} on this floor. Check its spelling.", field)
