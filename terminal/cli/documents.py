"""Print a document, or save it as a file."""

import os
import sys
from pathlib import Path

import click
import msgspec
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from terminal.printable import printable, printable_json
from terminal.views.document import Document, DocumentTable, cell_text

_UNBOUNDED = 10_000


def print_json(document: Document, **more: object) -> None:
    data = msgspec.json.encode({**more, **msgspec.structs.asdict(document)}, enc_hook=DocumentTable.to_plain)
    click.echo(printable_json(data))


def print_document(document: Document) -> None:
    """Lines are wrapped only on a terminal, so that another program gets each sentence or row whole."""
    console = Console(highlight=False)
    if not console.is_terminal:
        console.width = _UNBOUNDED
    console.print(_text(document.title, "bold"), _text(document.subtitle), sep="\n")
    for section in document.sections:
        console.print(Text(), _text(section.heading, "bold"), *map(_text, section.sentences), sep="\n")
        if section.table:
            console.print(_grid(section.table))


def _text(text: str, style: str = "") -> Text:
    """On one line, so that a reason cannot pass for a row of the report."""
    return Text(printable(" ".join(text.splitlines())), style)


def _grid(table: DocumentTable) -> Table:
    columns = (
        Column(_text(title), justify="right" if table.is_numeric(index) else "left", overflow="fold")
        for index, title in enumerate(table.columns)
    )
    grid = Table(*columns, box=None)
    for row in table.rows:
        grid.add_row(*(_text(cell_text(cell)) for cell in row))
    return grid


def save_document(document: Document, path: Path, paper: str) -> None:
    """Saves a workbook if the path ends in .xlsx, and otherwise a PDF."""
    if path.suffix.lower() == ".xlsx":
        from terminal.files.document_workbook import save_workbook

        save_workbook(document, path)
        return
    # Qt sets the type, and needs no display for that. On Windows, only its own platform finds the fonts.
    os.environ["QT_QPA_PLATFORM"] = "windows" if sys.platform == "win32" else "offscreen"
    from terminal.ui.answers.pdf import save_pdf_without_window

    save_pdf_without_window(document, paper, path)
