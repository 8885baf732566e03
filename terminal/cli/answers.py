"""`wheel-terminal explain` and `wheel-terminal compare`."""

from datetime import datetime
from pathlib import Path

import click
import msgspec

from terminal.cli.common import db_option, reading_desk, user_option
from terminal.cli.documents import print_document, print_json
from terminal.rules.methods import METHODS
from terminal.views import queries as q
from terminal.views.what_if import comparison

_DATE = click.DateTime(["%Y-%m-%d"])


@click.command()
@click.argument("fill", type=int, required=False)
@click.option("--order", metavar="ID", help="An order, such as one that went to the manual queue.")
@click.option("--ticket", metavar="ID", help="A crowd ticket.")
@click.option("--trade", metavar="ID", help="A trade in the crowd.")
@click.option("--date", type=_DATE, metavar="YYYY-MM-DD", help="The order's or ticket's day. By default, the latest.")
@db_option()
@click.option("--json", "as_json", is_flag=True, help="Print one object: the recorded event, and the sections.")
@user_option
def explain(
    fill: int | None,
    order: str | None,
    ticket: str | None,
    trade: str | None,
    date: datetime | None,
    db: Path,
    as_json: bool,
    user: str | None,
) -> None:
    """Say why a fill, by its number, came out as it did. Or an order, a crowd ticket or a trade."""
    if [fill, order, ticket, trade].count(None) != 3:
        raise click.UsageError("Give one of a fill's number, --order, --ticket and --trade.")
    if date and fill is not None:
        raise click.UsageError("A fill's number is enough. Leave --date out.")
    if date and trade is not None:
        raise click.UsageError("A trade's id is enough. Leave --date out.")
    day = date.date() if date else None
    query: q.Query[q.Explanation] = q.ExplainTicket(ticket or "", day)
    if fill is not None:
        query = q.ExplainFill(fill)
    elif order is not None:
        query = q.ExplainOrder(order, day)
    elif trade is not None:
        query = q.ExplainTrade(trade)
    with reading_desk(db, user) as reader:
        subject, document = reader.ask(query)
    if as_json:
        print_json(document, subject=subject)
    else:
        print_document(document)


@click.command()
@click.argument("symbol", metavar="CLASS")
@click.option("--method", type=click.Choice(list(METHODS)), help="The method to replay under.")
@click.option(
    "--set",
    "settings",
    multiple=True,
    metavar="NAME=VALUE",
    help=f"A setting to replay under, such as wedge=5 or cap_percent=null. Any of {', '.join(comparison.SETTINGS)}.",
)
@click.option("--from", "first", type=_DATE, metavar="YYYY-MM-DD", help="The first day. By default, the record's.")
@click.option("--to", "last", type=_DATE, metavar="YYYY-MM-DD", help="The last day. By default, the record's.")
@db_option()
@click.option("--json", "as_json", is_flag=True, help="Print one object, with each holder's contracts and longest run.")
@user_option
def compare(
    symbol: str,
    method: str | None,
    settings: tuple[str, ...],
    first: datetime | None,
    last: datetime | None,
    db: Path,
    as_json: bool,
    user: str | None,
) -> None:
    """Replay a class's recorded days under another method or setting. The record is not touched."""
    changes: dict[str, q.SettingValue] = {"method": method} if method else {}
    for setting in settings:
        name, equals, text = (part.strip() for part in setting.partition("="))
        if not equals or name in changes:
            raise click.UsageError(f"--set takes NAME=VALUE, once for each name. Mend {setting!r}.")
        changes[name] = q.setting_value(text)
    with reading_desk(db, user) as reader:
        result = reader.ask(q.CompareSettings(symbol.upper(), first and first.date(), last and last.date(), changes))
    if as_json:
        click.echo(msgspec.json.encode(result.figures))
    else:
        print_document(result.document)
