"""Export the fills, trades or decisions that the user may see."""

from collections.abc import Collection, Iterator
from pathlib import Path
from typing import IO, Any, NamedTuple

import msgspec

from terminal.desk.desk import Viewpoint
from terminal.errors import Cancelled
from terminal.files.csv_text import write_csv
from terminal.files.export_forms import FORMS, TRADES_WITH_VOID
from terminal.files.workbook import Sheet, write_workbook
from terminal.floor.refusal import Refusal, quoted
from terminal.queries import Board, Filter, GetBoard, Progress, Query, unwatched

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
    written = 0

    def items() -> Iterator[Any]:
        """A batch at a time, up to where the log ended when the export began."""
        nonlocal written
        reached, end = 0, None
        while end is None or reached < end:
            if not progress("Writing", written, 0):
                raise Cancelled
            query: Query[Any] = form.read(wanted, reached, end)
            batch = viewpoint.ask(query)
            reached, end, rows = batch.reached, batch.end, list(filter(form.includes, batch.rows))
            written += len(rows)
            yield from rows

    rows = (form.cells(item, board.time_zone) for item in items())
    if export.format == "jsonl":
        encoder = msgspec.json.Encoder()
        stream.writelines(encoder.encode_lines(form.objects(item)) for item in items())
    elif export.format == "xlsx":
        write_workbook(stream, [Sheet(export.log.capitalize(), form.columns, rows)])
    else:
        write_csv(stream, [column.title for column in form.columns], rows)
    return written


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
