"""`wheel-terminal export`."""

import sys
from datetime import datetime
from pathlib import Path

import click

from terminal.cli.common import FILE, db_option, reading_desk, user_option
from terminal.files.exporting import FORMATS, LOGS, Export, format_of, write_export
from terminal.files.saving import saving
from terminal.floor.wording import counted
from terminal.views.queries import Filter

DATE = click.DateTime(["%Y-%m-%d"])


@click.command()
@click.argument("log", type=click.Choice(LOGS))
@db_option()
@click.option("--format", "form", type=click.Choice(FORMATS), help="By default, as --output ends, or else csv.")
@click.option("--output", "-o", type=FILE, metavar="PATH", help="The file to write. By default, standard output.")
@click.option("--from", "first", type=DATE, metavar="DATE", help="The first day, such as 2026-03-02.")
@click.option("--to", "last", type=DATE, metavar="DATE", help="The last day.")
@click.option("--date", "day", type=DATE, metavar="DATE", help="One day alone.")
@click.option("--class", "option_class", metavar="CLASS", help="One class alone.")
@click.option("--member", metavar="ID", help="One member alone.")
@click.option("--firm", metavar="FIRM", help="One firm's fills or trades alone.")
@click.option("--include-void", is_flag=True, help="Include busted fills or void trades, marked as such.")
@user_option
def export(
    log: str,
    db: Path,
    form: str | None,
    output: Path | None,
    first: datetime | None,
    last: datetime | None,
    day: datetime | None,
    option_class: str | None,
    member: str | None,
    firm: str | None,
    include_void: bool,
    user: str | None,
) -> None:
    """Write fills, trades or decisions as CSV, xlsx or JSON Lines, even while the floor is in use."""
    if day and (first or last):
        raise click.UsageError("Give --date, or --from and --to, but not both.")
    if firm and log == "decisions":
        raise click.UsageError("Decisions belong to no firm. Use --member or --class.")
    output = None if output == Path("-") else output
    form = form or (output and format_of(output)) or "csv"
    if form == "xlsx" and output is None and sys.stdout.isatty():
        raise click.UsageError("A workbook cannot be shown here. Give --output.")
    start, end = (moment.date() if moment else None for moment in (first or day, last or day))
    request = Export(log, form, Filter(start, end, option_class, member, firm), include_void)
    with reading_desk(db, user) as reader:
        if output is None:
            write_export(reader, request, sys.stdout.buffer)
            sys.stdout.buffer.flush()
            return
        with saving(output) as stream:
            written = write_export(reader, request, stream)
    click.echo(f"Exported {counted(written, log.removesuffix('s'))} to {output}.", err=True)
