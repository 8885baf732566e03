"""`wheel-terminal import`."""

import gc
from pathlib import Path
from typing import Any

import click
import msgspec

from terminal.cli.common import ALL_WELL, FILE, FOUND_WRONG, CouldNotRun, db_option, user_option, writing_desk
from terminal.cli.reading_options import choices_for, naming_options, reading_options
from terminal.files.importing.layouts import LAYOUTS
from terminal.files.importing.plan import carry_out, make_plan
from terminal.files.importing.report import Report
from terminal.files.importing.table import open_table
from terminal.printable import printable, printable_json


@click.command("import")
@click.argument("what", type=click.Choice(list(LAYOUTS)))
@click.argument("file", type=FILE)
@db_option()
@click.option("--member", metavar="ID", help="Whose trades they are, where the file does not say.")
@click.option("--class", "option_class", metavar="CLASS", help="The trades' class, where the file does not say.")
@click.option("--date", metavar="DATE", help="The trades' date, where the file does not say.")
@click.option("--firm", metavar="FIRM", help="The members' firm, where the file does not say.")
@click.option("--role", metavar="ROLE", help="The members' role, where the file does not say.")
@reading_options
@click.option("--good-rows", is_flag=True, help="Import the good rows only, though others are bad.")
@click.option("--dry-run", is_flag=True, help="Check everything, and keep nothing.")
@click.option("--json", "as_json", is_flag=True, help="Print the result as one JSON object.")
@user_option
def import_file(
    what: str,
    file: Path,
    db: Path,
    good_rows: bool,
    dry_run: bool,
    as_json: bool,
    user: str | None,
    **reading: Any,
) -> int:
    """Add the trades or members in FILE, which is CSV, TSV or xlsx.

    It is all or nothing, and every bad row is listed. Importing a file twice adds nothing.
    """
    layout = LAYOUTS[what]
    choices = choices_for(layout, **reading)
    if what == "trades" and not db.exists():
        raise CouldNotRun(f"There is no floor file at {db}. Check the path, or set up members and classes first.")
    gc.disable()  # Rows hold no cycles, and the collector would go through them all again and again.
    try:
        with naming_options(layout):
            table = open_table(file, layout, choices)
            with writing_desk(None if dry_run and not db.exists() else db, user) as desk:
                plan = make_plan(desk, table, layout, choices)
                del table
                report = carry_out(desk, plan, good_rows=good_rows, rehearsal=dry_run)
    finally:
        gc.enable()
    click.echo(printable_json(_as_json(report)) if as_json else _as_text(report, good_rows))
    return FOUND_WRONG if report.bad_rows else ALL_WELL


def _as_text(report: Report, good_rows: bool) -> str:
    lines = [*report.notes, *(f"Row {bad.row}: {bad.message}" for bad in report.bad_rows), report.summary]
    if report.bad_rows and report.good and not good_rows:
        lines.append("Mend the file and import it again, or add --good-rows to take the good rows only.")
    return printable("\n".join(lines))


def _as_json(report: Report) -> bytes:
    counts = {name: getattr(report, name) for name in ("imported", "good", "already", "pending", "left_out", "notes")}
    return msgspec.json.encode({**counts, "bad_rows": [bad._asdict() for bad in report.bad_rows]})
