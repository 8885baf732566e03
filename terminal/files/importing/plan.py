"""From a table to the commands that it stands for, and from those to the floor."""

from array import array
from collections.abc import Mapping, Sequence
from operator import itemgetter
from typing import NamedTuple

from terminal.desk.desk import Desk, Viewpoint
from terminal.files.importing.choices import Choices, Progress, unwatched, watched
from terminal.files.importing.footers import RowSorter
from terminal.files.importing.layouts import (
    TRADES,
    Layout,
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
from terminal.floor.commands import Command
from terminal.floor.events import TradeRecorded
from terminal.floor.refusal import Refusal, quoted


class Plan(NamedTuple):
    rows: Sequence[int]
    commands: list[Command]
    columns: Mapping[str, int]
    report: Report  # As far as can be told without asking the floor.


def columns_of(table: FileTable, layout: Layout, choices: Choices) -> dict[str, int]:
    require_chosen_columns(choices.columns, table.headings)
    return detect_columns(layout, table.headings, choices.columns, table.rows)


def needed_columns(table: FileTable, layout: Layout, choices: Choices) -> dict[str, int]:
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
    desk: Viewpoint, table: FileTable, layout: Layout, choices: Choices, progress: Progress = unwatched
) -> Plan:
    """Changes nothing. Raises Refusal if the table cannot be read at all, or Cancelled."""
    desk.require_login()
    columns = needed_columns(table, layout, choices)
    notes = notes_on(table)
    reader: TradeReader | MemberReader
    reader = (TradeReader if layout is TRADES else MemberReader)(desk, table, columns, choices, notes)
    bad_rows = RowSorter(reader).sort(watched(table.rows, len(table.rows), "Checking", progress))
    rows = array("L")
    commands: list[Command] = []
    already = 0
    for row, verdict in sorted(reader.verdicts(), key=itemgetter(0)):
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


def notes_on(table: FileTable) -> Notes:
    notes = Notes()
    notes.add(f"Read as {table.described}")
    if others := [sheet for sheet in table.sheets if sheet != table.sheet]:
        notes.add(f"Other sheets were not imported: {listed(others)}")
    if table.above:
        notes.add("Skipped what stands above the header", *table.above)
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
    desk: Desk, plan: Plan, *, good_rows: bool = False, rehearsal: bool = False, progress: Progress = unwatched
) -> Report:
    """One commit, or none. Even when the file has bad rows the floor hears the rest, so that all are listed at once."""
    report, total = plan.report, len(plan.commands)
    held_back = rehearsal or (bool(report.bad_rows) and not good_rows)
    stage = "Trying" if held_back else "Saving"
    outcomes = (
        desk.submit_all(
            plan.commands,
            all_or_nothing=not good_rows,
            rehearsal=held_back,
            proceed=lambda done: progress(stage, done, total),
        )
        if total
        else []
    )
    refusals = ((row, outcome.refusal) for row, outcome in zip(plan.rows, outcomes, strict=True))
    refused = [BadRow(row, refusal.reason, refusal.message) for row, refusal in refusals if refusal]
    return report._replace(
        good=total - len(refused),
        stored=any(outcome.entry for outcome in outcomes),
        bad_rows=sorted(report.bad_rows + refused),
        rehearsal=rehearsal,
        pending=sum(isinstance(event, TradeRecorded) and event.pending for each in outcomes for event in each.events),
    )
