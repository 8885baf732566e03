"""From a table to the commands that it stands for, and from those to the floor."""

from array import array
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date
from functools import partial
from operator import itemgetter
from typing import NamedTuple, TypeVar

from terminal.desk.desk import Desk, Viewpoint
from terminal.errors import Cancelled, FloorFileError
from terminal.files.importing.choices import Choices, Progress, unwatched, watched
from terminal.files.importing.cross_checks import cross_checked
from terminal.files.importing.date_order import DateOrderNeeded, settle
from terminal.files.importing.dates import TwoReadings
from terminal.files.importing.footers import RowSorter
from terminal.files.importing.layouts import (
    TRADES,
    FileLayout,
    detect_columns,
    heading_key,
    listed,
    missing_fields,
    require_chosen_columns,
)
from terminal.files.importing.members import MemberReader
from terminal.files.importing.report import BadRow, Notes, Report
from terminal.files.importing.rows import RowReader
from terminal.files.importing.table import FileTable
from terminal.files.importing.trades import TradeReader
from terminal.floor.commands import Command, Trade
from terminal.floor.events import TradeRecorded
from terminal.floor.refusal import Refusal, quoted

R = TypeVar("R", bound=RowReader)
MOST_ROWS_AT_ONCE = 1000
ROWS_BETWEEN_ORDERS = 200


class Plan(NamedTuple):
    rows: Sequence[int]
    commands: list[Command]
    columns: Mapping[str, int]
    report: Report  # As far as can be told without asking the floor.


def columns_of(table: FileTable, layout: FileLayout, choices: Choices) -> dict[str, int]:
    require_chosen_columns(choices.columns, table.headings)
    return cross_checked(table, detect_columns(layout, table.headings, choices.columns, table.rows), choices.columns)


def needed_columns(table: FileTable, layout: FileLayout, choices: Choices) -> dict[str, int]:
    """Raises Refusal if one is missing."""
    columns = columns_of(table, layout, choices)
    if missing := missing_fields(layout, {*columns, *choices.defaults}):
        names = ", nor for ".join(f"the {layout.title(field).lower()}" for field in missing)
        message = (
            f"There is no column for {names}. The headings in row {table.header_row} are {listed(table.headings)}."
        )
        raise Refusal("missing_column", message, missing[0])
    return columns


def make_plan(
    desk: Viewpoint, table: FileTable, layout: FileLayout, choices: Choices, progress: Progress = unwatched
) -> Plan:
    """Changes nothing. Raises Refusal if the table cannot be read at all, or Cancelled."""
    desk.require_login()
    make_reader = partial(TradeReader if layout is TRADES else MemberReader, desk)
    reader: TradeReader | MemberReader
    reader, bad_rows = read_rows(table, layout, choices, make_reader, desk.now().date(), progress)
    notes = reader.notes
    rows = array("L")
    commands: list[Command] = []
    already = 0
    for row, verdict in sorted(reader.verdicts(progress), key=itemgetter(0)):
        if verdict is None:
            already += 1
        elif isinstance(verdict, Refusal):
            bad_rows.append(BadRow(row, verdict.reason, verdict.message))
        else:
            rows.append(row)
            commands.append(verdict)
    note_columns(reader)
    report = Report(layout.noun, len(rows), False, already, sorted(bad_rows), notes.sentences(), True, notes.left_out())
    return Plan(rows, commands, reader.columns, report)


def read_rows(
    table: FileTable,
    layout: FileLayout,
    choices: Choices,
    make_reader: Callable[[FileTable, Mapping[str, int], Choices, Notes], R],
    today: date,
    progress: Progress,
) -> tuple[R, list[BadRow]]:
    """A reader that has taken the table's rows, and those that are bad. Dates with two readings are tried both ways."""
    columns = needed_columns(table, layout, choices)

    def read(order: str | None) -> tuple[R, list[BadRow]]:
        reader = make_reader(table, columns, choices._replace(order_tried=order), _notes_on(table))
        return reader, RowSorter(reader).sort(watched(table.rows, len(table.rows), "Checking", progress))

    try:
        return read(None)
    except TwoReadings as doubt:
        try:
            readings = {order: read(order) for order in doubt.days}
        except TwoReadings:  # Another column is in doubt too, between other orders.
            raise DateOrderNeeded(doubt) from None
        return readings[settle(doubt, readings, today)]


def _notes_on(table: FileTable) -> Notes:
    notes = Notes()
    notes.add(f"Read as {table.described}")
    if others := [sheet for sheet in table.sheets if sheet != table.sheet]:
        notes.add(f"Other sheets were not imported: {listed(others)}")
    if table.above:
        notes.add("Skipped what stands above the header", *(row for row, _ in table.above))
    return notes


def note_columns(reader: RowReader) -> None:
    table, columns, choices, notes = reader.table, reader.columns, reader.choices, reader.notes
    for field, text in choices.defaults.items():
        notes.add(f"The {field} is {quoted(text)} " + ("where a row names none" if field in columns else "throughout"))
    in_order = sorted(columns.items(), key=itemgetter(1))
    notes.add("Columns: " + ", ".join(f"{field} from {quoted(table.headings[at])}" for field, at in in_order))
    if ignored := [heading for at, heading in enumerate(table.headings) if heading and at not in columns.values()]:
        notes.add(f"Columns ignored: {listed(ignored)}")
    keys = [heading_key(heading) for heading in table.headings]
    for field, at in in_order:
        if keys.count(keys[at]) > 1 and field not in choices.columns:
            notes.add(f"Several columns are headed {quoted(table.headings[at])}, and the first was used")


def carry_out(
    desk: Desk,
    plan: Plan,
    *,
    good_rows: bool = False,
    rehearsal: bool = False,
    between_orders: bool = False,
    progress: Progress = unwatched,
) -> Report:
    """Store the plan's rows, or none. The floor hears the good rows of a bad file too, to list all faults at once.

    Orders wait for a commit, so `between_orders` stores a long import in many small ones.
    """
    report, total = plan.report, len(plan.commands)
    held_back = rehearsal or (bool(report.bad_rows) and not good_rows)
    stage, done, refused, pending, stored = "Trying" if held_back else "Saving", 0, [], 0, False
    for part in _parts(plan.commands) if between_orders and not held_back else [range(total)]:
        try:
            outcomes = (
                []
                if not part
                else desk.submit_all(
                    [plan.commands[at] for at in part],
                    all_or_nothing=not (good_rows or stored),
                    rehearsal=held_back,
                    proceed=partial(_proceed, progress, stage, done, total),
                )
            )
        except (Cancelled, Refusal, FloorFileError) as error:
            if not stored:
                raise
            report = report._replace(unsaved=total - done, stopped_by=str(error) or "It was cancelled.")
            break
        for at, outcome in zip(part, outcomes, strict=True):
            if refusal := outcome.refusal:
                refused.append(BadRow(plan.rows[at], refusal.reason, refusal.message))
            pending += sum(isinstance(event, TradeRecorded) and event.pending for event in outcome.events)
        done, stored = done + len(part), stored or any(outcome.entry for outcome in outcomes)
        if not (stored or good_rows):
            break
    good, bad_rows = total - len(refused) - report.unsaved, sorted(report.bad_rows + refused)
    return report._replace(good=good, stored=stored, bad_rows=bad_rows, rehearsal=rehearsal, pending=pending)


def _proceed(progress: Progress, stage: str, before: int, total: int, done: int) -> bool:
    return progress(stage, before + done, total)


def _parts(commands: Sequence[Command]) -> Iterator[Sequence[int]]:
    """The commands' positions, a commit at a time.

    The floor refuses a trade for its date, or for its class and member. The first commit has a trade of each of those,
    so a file that the floor would refuse is refused before any of it is kept.
    """
    if len(commands) <= MOST_ROWS_AT_ONCE:
        yield range(len(commands))
        return
    firsts: dict[object, int] = {}
    for at, command in enumerate(commands):
        for key in (command.date, (command.option_class, command.member)) if isinstance(command, Trade) else (None,):
            firsts.setdefault(key, at)
    samples = set(firsts.values())
    yield sorted(samples)
    rest = [at for at in range(len(commands)) if at not in samples]
    yield from (rest[start : start + ROWS_BETWEEN_ORDERS] for start in range(0, len(rest), ROWS_BETWEEN_ORDERS))
