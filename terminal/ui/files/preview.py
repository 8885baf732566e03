"""What the import dialog shows of a file. It is worked out off the GUI thread, and changes nothing."""

from pathlib import Path
from typing import NamedTuple

from terminal.desk.desk import Viewpoint
from terminal.files.importing.choices import Choices, Progress
from terminal.files.importing.layouts import MEMBERS, TRADES, FileLayout, missing_fields
from terminal.files.importing.plan import Plan, columns_of, make_plan
from terminal.files.importing.table import FileTable, open_table
from terminal.floor.refusal import Refusal


class ImportPreview(NamedTuple):
    layout: FileLayout
    table: FileTable
    columns: dict[str, int]
    plan: Plan | Refusal


def look_at(
    desk: Viewpoint,
    path: Path,
    layout: FileLayout | None,
    table: FileTable | None,
    choices: Choices,
    progress: Progress,
) -> ImportPreview:
    """With no `layout`, the headings say whether it holds trades or members. With a `table`, it is not read again."""
    if table is None or layout is None:
        layout, table = _opened(path, layout, choices, progress)
    columns = columns_of(table, layout, choices)
    try:
        plan = make_plan(desk, table, layout, choices, progress)
    except Refusal as refusal:
        return ImportPreview(layout, table, columns, refusal)
    return ImportPreview(layout, table, dict(plan.columns), plan)


def _opened(
    path: Path, layout: FileLayout | None, choices: Choices, progress: Progress
) -> tuple[FileLayout, FileTable]:
    # The member may yet be chosen, so a header is complete without one.
    table = open_table(path, layout or TRADES, choices._replace(defaults={"member": ""}), progress)
    if layout is None and "contracts" not in columns_of(table, TRADES, choices):
        roster = open_table(path, MEMBERS, choices, progress)
        if len(missing_fields(MEMBERS, columns_of(roster, MEMBERS, choices))) <= 1:
            return MEMBERS, roster
    return layout or TRADES, table
