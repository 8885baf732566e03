"""`wheel-terminal report`."""

from collections.abc import Callable
from datetime import date, datetime
from functools import wraps
from pathlib import Path
from typing import Any

import click

from terminal.cli.common import FILE, db_option, reading_desk, user_option
from terminal.cli.documents import print_document, print_json, save_document
from terminal.views import queries as q
from terminal.views.document import Document


def _day_option(flag: str, name: str, help: str, *, required: bool = False) -> Callable[[Any], Any]:
    def as_date(context: click.Context, option: click.Parameter, given: datetime | None) -> date | None:
        return given.date() if given else None

    kind = click.DateTime(["%Y-%m-%d"])
    return click.option(flag, name, type=kind, metavar="YYYY-MM-DD", callback=as_date, required=required, help=help)


_from = _day_option("--from", "first", "The first day. By default, the record's.")
_to = _day_option("--to", "last", "The last day. By default, the record's.")
_class = click.option("--class", "symbol", metavar="CLASS", help="One class alone.")


def _made_from(question: Callable[..., q.Query[Document]]) -> Callable[..., None]:
    """Turns a function that gives a query into a command that prints or saves its answer."""

    @db_option()
    @click.option("--output", "-o", type=FILE, metavar="PATH", help="Save it as this .pdf or .xlsx file.")
    @click.option("--paper", type=click.Choice(["letter", "a4"], False), default="letter", help="For a PDF.")
    @click.option("--json", "as_json", is_flag=True, help="Print one object, with the title and the sections.")
    @user_option
    @wraps(question)
    def command(db: Path, output: Path | None, paper: str, as_json: bool, user: str | None, **options: object) -> None:
        if output and as_json:
            raise click.UsageError("Give --output or --json, but not both.")
        if output and output.suffix.lower() not in (".pdf", ".xlsx"):
            raise click.UsageError("--output must end in .pdf or .xlsx. Without it, the report is printed.")
        with reading_desk(db, user) as reader:
            document = reader.ask(question(**options))
        if output:
            save_document(document, output, paper)
            click.echo(f"Saved {output}.", err=True)
        elif as_json:
            print_json(document)
        else:
            print_document(document)

    return command


@click.group()
def report() -> None:
    """Print a report, or save it as a PDF or a workbook, even while the floor is in use."""


@report.command()
@click.option("--member", metavar="ID", required=True, help="Whose statement it is.")
@_day_option("--date", "day", "The trading day.", required=True)
@_made_from
def statement(member: str, day: date) -> q.DailyStatement:
    """A member's fills, crowd trades and sign-ons on one day."""
    return q.DailyStatement(member, day)


@report.command("end-of-day")
@_day_option("--date", "day", "The trading day. By default, the latest.")
@_made_from
def end_of_day(day: date | None) -> q.EndOfDayReport:
    """For supervisors and book officials: the whole floor's day."""
    return q.EndOfDayReport(day)


@report.command()
@_from
@_to
@_class
@_made_from
def review(first: date | None, last: date | None, symbol: str | None) -> q.CommitteeReview:
    """The committee's review: what each holder was due, and what it got."""
    return q.CommitteeReview(first, last, symbol and symbol.upper())


@report.command("sign-ons")
@_from
@_to
@_class
@click.option("--most", default=q.USUAL_SIGN_OFFS, show_default=True, help="Flag more sign-offs than this in a day.")
@_made_from
def sign_ons(first: date | None, last: date | None, symbol: str | None, most: int) -> q.SignOnHistory:
    """The history of signing on and off."""
    return q.SignOnHistory(first, last, symbol and symbol.upper(), most)


@report.command()
@click.argument("symbol", metavar="CLASS")
@click.option("--member", metavar="ID", required=True, help="Whose units they are.")
@click.option("--contracts", default=0, help="The size of a trade to try.")
@_made_from
def forecast(symbol: str, member: str, contracts: int) -> q.ForecastUnits:
    """What would it take? A member's units in the next period."""
    return q.ForecastUnits(symbol.upper(), member, contracts)


@report.command()
@_from
@_to
@_class
@click.option("--finding", metavar="ID", help="One finding's evidence, in place of the whole report.")
@_made_from
def surveillance(first: date | None, last: date | None, symbol: str | None, finding: str | None) -> q.Query[Document]:
    """For supervisors: signs of gaming, each with its evidence."""
    if finding and symbol:
        raise click.UsageError("A finding's id already names its class. Leave --class out.")
    if finding:
        return q.ExplainFinding(finding, first, last)
    return q.SurveillanceReport(first, last, symbol and symbol.upper(), with_ids=True)
