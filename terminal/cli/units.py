"""`wheel-terminal units`."""

from pathlib import Path

import click
import msgspec
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from terminal.cli.common import db_option, reading_desk, user_option
from terminal.floor.events import HolderUnits
from terminal.floor.wording import NOT_REAL, method_title
from terminal.views.queries import GetBoard, GetUnits


@click.command()
@click.argument("symbol", metavar="CLASS")
@db_option()
@click.option("--json", "as_json", is_flag=True, help="Print a `units` event, with the projection under `next`.")
@user_option
def units(symbol: str, db: Path, as_json: bool, user: str | None) -> None:
    """Show a class's units in force, and those projected for the next period."""
    with reading_desk(db, user) as reader:
        current = reader.ask(GetUnits(symbol.upper()))
        projected = reader.ask(GetUnits(symbol.upper(), "next"))
        is_practice = reader.ask(GetBoard()).is_practice
    if as_json:
        click.echo(msgspec.json.encode({**msgspec.to_builtins(current), "next": projected}))
        return
    numbers = [Column(title, justify="right") for title in ("Ratio", "Units", "Next ratio", "Next units")]
    table = Table(Column("Holder", overflow="fold"), "Signed on", *numbers, box=None)
    now, later = ({row.holder: row for row in event.holders} for event in (current, projected))
    for holder in now | later:
        nothing = HolderUnits(holder, 0, 0, False)
        a, b = now.get(holder, nothing), later.get(holder, nothing)
        table.add_row(
            Text(holder), "yes" if a.signed_on else "no", f"{a.ratio}%", str(a.units), f"{b.ratio}%", str(b.units)
        )
    if is_practice:
        click.echo(NOT_REAL)
    click.echo(f"{current.option_class}, {method_title(current.method)}: {current.wheel} units on the wheel")
    Console().print(table)
