"""The options that say how a file is read, which `import` and `replay` share."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

import click

from terminal.files.importing.choices import Choices
from terminal.files.importing.date_order import DateOrderNeeded
from terminal.files.importing.dates import ORDERS
from terminal.files.importing.layouts import FileLayout
from terminal.files.importing.numbers import MARKS
from terminal.floor.refusal import Refusal

F = TypeVar("F", bound=Callable[..., object])
_OPTIONS = (
    click.option(
        "--column",
        "columns",
        multiple=True,
        metavar="FIELD=HEADING",
        help="Take a field from this column, by heading or by number from 1. With nothing after =, from none.",
    ),
    click.option(
        "--date-order", type=click.Choice(list(ORDERS)), help="How to read 03/02/26: month, day or year first."
    ),
    click.option("--decimal", type=click.Choice(list(MARKS)), help="The decimal mark, for numbers such as 1,200."),
    click.option("--encoding", metavar="NAME", help="The text's encoding, if it is not UTF-8, UTF-16 or cp1252."),
    click.option(
        "--sheet", metavar="NAME", help="The workbook's sheet. By default, the first with the columns needed."
    ),
)


def reading_options(command: F) -> F:
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


def choices_for(
    layout: FileLayout,
    columns: tuple[str, ...],
    date_order: str | None,
    decimal: str | None,
    encoding: str | None,
    sheet: str | None,
    **given: str | None,
) -> Choices:
    """`given` holds the values for rows that have none, by their options' names."""
    defaults = {name.removeprefix("option_"): text for name, text in given.items() if text}
    for field in defaults.keys() - layout.defaults:
        raise click.UsageError(f"--{field} is not for {layout.noun}s.")
    return Choices(_columns(layout, columns), defaults, date_order, decimal, encoding, sheet)


def _columns(layout: FileLayout, pairs: tuple[str, ...]) -> dict[str, str | int | None]:
    fields = [field.name for field in layout.fields]
    chosen: dict[str, str | int | None] = {}
    for pair in pairs:
        field, equals, heading = (part.strip() for part in pair.partition("="))
        if not equals or field.lower() not in fields:
            raise click.UsageError(f"--column takes FIELD=HEADING, where FIELD is one of {', '.join(fields)}.")
        chosen[field.lower()] = int(heading) - 1 if heading.isdecimal() else heading or None
    return chosen


@contextmanager
def naming_options(layout: FileLayout) -> Iterator[None]:
    """Says which option supplies what the file does not."""
    try:
        yield
    except DateOrderNeeded as refusal:
        either = " or ".join(f"--date-order {order}" for order in refusal.readings)
        raise Refusal(refusal.reason, f"{refusal} Give {either}.") from None
    except Refusal as refusal:
        if refusal.reason != "missing_column":
            raise
        field = refusal.field
        for_all = f", or give --{field} for the whole file" if field in layout.defaults else ""
        raise Refusal(refusal.reason, f"{refusal} Name one with --column {field}=HEADING{for_all}.") from None
