"""A document as a workbook: its sentences on the first sheet, and each table on a sheet of its own."""

from pathlib import Path

from terminal.files.saving import saving
from terminal.files.workbook import Sheet, SheetColumn, write_workbook
from terminal.views.document import Chart, Document, DocumentTable, Section, cell_text

_WIDEST = 60


def save_workbook(document: Document, path: Path) -> None:
    sentences = [(section.heading, sentence) for section in document.sections for sentence in section.sentences]
    about = Sheet(
        "About", (SheetColumn("Section", 28), SheetColumn("Text", 160)), sentences, (document.title, document.subtitle)
    )
    tables = [_sheet(document, section, section.table) for section in document.sections if section.table]
    with saving(path) as stream:
        write_workbook(stream, [about, *tables])


def _sheet(document: Document, section: Section, table: DocumentTable) -> Sheet:
    columns = [
        SheetColumn(title, min(_WIDEST, 2 + max((len(cell_text(row[index])) for row in table.rows), default=0)))
        for index, title in enumerate(table.columns)
    ]
    return Sheet(
        section.heading, columns, table.rows, (document.title, section.heading), _charted(table, section.chart)
    )


def _charted(table: DocumentTable, chart: Chart | None) -> list[int]:
    """The columns that hold the chart's figures. Each is titled for its series, with or without a unit."""
    if chart is None:
        return []
    series = [bars.first for bars in chart.bars], [bars.second for bars in chart.bars]
    return [
        next(
            i
            for i, title in enumerate(table.columns)
            if title.startswith(name) and [row[i] for row in table.rows] == values
        )
        for name, values in zip(chart.legend, series, strict=True)
    ]
