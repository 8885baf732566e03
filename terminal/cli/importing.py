"""`wheel-terminal import`."""

import gc
import sys
from pathlib import Path

import click
import msgspec

from terminal.cli.common import ALL_WELL, FILE, FOUND_WRONG, CouldNotRun, db_option, user_option, writing_desk
from terminal.files.importing.choices import Choices
from terminal.files.importing.dates import ORDERS
from terminal.files.importing.layouts import LAYOUTS, Layout
from terminal.files.importing.numbers import MARKS
from terminal.files.importing.plan import carry_out, make_plan
from terminal.files.importing.report import Report
from terminal.files.importing.table import open_table
from terminal.floor.refusal import Refusal


@click.command("import")
@click.argument("what", type=click.Choice(list(LAYOUTS)))
@click.argument("file", type=FILE)
@db_option()
@click.option("--member", metavar="ID", help="Whose trades they are, where the file does not say.")
@click.option("--class", "option_class", metavar="CLASS", help="The trades' class, where the file does not say.")
@click.option("--date", metavar="DATE", help="The trades' date, where the file does not say.")
@click.option("--firm", metavar="FIRM", help="The members' firm, where the file does not say.")
@click.option("--role", metavar="ROLE", help="The members' role, where the file does not say.")
@click.option(
    "--column",
    "columns",
    multiple=True,
    metavar="FIELD=HEADING",
    help="Take a field from this column, by heading or by number from 1. With nothing after =, from none.",
)
@click.option("--date-order", type=click.Choice(list(ORDERS)), help="How to read 03/02/26: month, day or year first.")
@click.option("--decimal", type=click.Choice(list(MARKS)), help="The decimal mark, for numbers such as 1,200.")
@click.option("--encoding", metavar="NAME", help="The text's encoding, if it is not UTF-8, UTF-16 or cp1252.")
@click.option("--sheet", metavar="NAME", help="The workbook's sheet. By default, the first with the columns needed.")
@click.option("--good-rows", is_flag=True, help="Import the good rows only, though others are bad.")
@click.option("--dry-run", is_flag=True, help="Check everything, and keep nothing.")
@click.option("--json", "as_json", is_flag=True, help="Print the result as one JSON object.")
@user_option
def import_file(
    what: str,
    file: Path,
    db: Path,
    columns: tuple[str, ...],
    date_order: str | None,
    decimal: str | None,
    encoding: str | None,
    sheet: str | None,
    good_rows: bool,
    dry_run: bool,
    as_json: bool,
    user: str | None,
    **given: str | None,
) -> int:
    """Add the trades or members in FILE, which is CSV, TSV or xlsx.

    It is all or nothing, and every bad row is listed. Importing a file twice adds nothing.
    """
    layout = LAYOUTS[what]
    choices = Choices(_columns(layout, columns), _defaults(layout, given), date_order, decimal, encoding, sheet)
    if what == "trades" and not db.exists():
        raise CouldNotRun(f"There is no floor file at {db}. Check the path, or set up members and classes first.")
    gc.disable()  # Rows hold no cycles, and the collector would go through them all again and again.
    try:
        table = open_table(file, layout, choices)
        with writing_desk(None if dry_run and not db.exists() else db, user) as desk:
            plan = make_plan(desk, table, layout, choices)
            del table
            report = carry_out(desk, plan, good_rows=good_rows, rehearsal=dry_run)
    except Refusal as refusal:
        if refusal.reason != "missing_column":
            raise
        field = refusal.field
        for_all = f", or give --{field} for the whole file" if field in layout.defaults else ""
        raise Refusal(refusal.reason, f"{refusal} Name one with --column {field}=HEADING{for_all}.") from None
    finally:
        gc.enable()
    click.echo(_as_json(report) if as_json else _as_text(report, good_rows))
    return FOUND_WRONG if report.bad_rows else ALL_WELL


def _columns(layout: Layout, pairs: tuple[str, ...]) -> dict[str, str | int | None]:
    fields = [field.name for field in layout.fields]
    chosen: dict[str, str | int | None] = {}
    for pair in pairs:
        field, equals, heading = (part.strip() for part in pair.partition("="))
        if not equals or field.lower() not in fields:
            raise click.UsageError(f"--column takes FIELD=HEADING, where FIELD is one of {', '.join(fields)}.")
        chosen[field.lower()] = int(heading) - 1 if heading.isdecimal() else heading or None
    return chosen


def _defaults(layout: Layout, given: dict[str, str | None]) -> dict[str, str]:
    defaults = {name.removeprefix("option_"): text for name, text in given.items() if text}
    for field in defaults.keys() - layout.defaults:
        raise click.UsageError(f"--{field} is not for {layout.noun}s.")
    return defaults


def _as_text(report: Report, good_rows: bool) -> str:
    lines = [*report.notes, *(f"Row {bad.row}: {bad.message}" for bad in report.bad_rows), report.summary]
    if report.bad_rows and report.good and not good_rows:
        lines.append("Mend the file and import it again, or add --good-rows to take the good rows only.")
    encoding = sys.stdout.encoding  # The file's text may hold letters that the console's code page has not.
    return "\n".join(lines).encode(encoding, "backslashreplace").decode(encoding)


def _as_json(report: Report) -> bytes:
    counts = {name: getattr(report, name) for name in ("imported", "good", "already", "left_out", "notes")}
    return msgspec.json.encode({**counts, "bad_rows": [bad._asdict() for bad in report.bad_rows]})
