from datetime import date, datetime, time
from decimal import Decimal
from io import BytesIO
from zoneinfo import ZoneInfo

import openpyxl
import pytest

from terminal.files import workbook
from terminal.files.workbook import Sheet, SheetColumn, write_workbook


def written(*sheets):
    stream = BytesIO()
    write_workbook(stream, sheets)
    return openpyxl.load_workbook(stream)


def test_cells_keep_their_types():
    moment = datetime(2026, 3, 16, 10, 5, 7, tzinfo=ZoneInfo("America/New_York"))
    cells = ["007", 25, Decimal("1.20"), True, date(2026, 3, 16), moment, time(9, 30), None]
    _, row = written(Sheet("Fills", [SheetColumn(title) for title in "abcdefgh"], [cells]))["Fills"].rows
    assert [cell.data_type for cell in row] == list("snnbdddn")
    assert [str(cell.value) for cell in row] == [
        *("007", "25", "1.2", "True", "2026-03-16 00:00:00", "2026-03-16 10:05:07", "09:30:00", "None")
    ]


@pytest.mark.parametrize("text", ["=1+1", "{=A1}", "+1", "@SUM(A1)", "mailto:a", "<r><t>x</t></r>", "<r>&</r>", " a "])
def test_text_stays_text_wherever_it_stands(text):
    page = written(Sheet("S", [SheetColumn(text)], [[text]], heading=[text])).active
    assert [(page[at].value, page[at].data_type, page[at].hyperlink) for at in ("A1", "A3", "A4")] == [
        (text, "s", None)
    ] * 3


def test_sheets_get_names_that_excel_allows():
    book = written(*(Sheet(name, [SheetColumn("a")], []) for name in ("A/B", "a:b", "x" * 40, "x" * 41, "")))
    assert book.sheetnames == ["A B", "a b 2", "x" * 31, "x" * 29 + " 2", "Sheet"]


def test_rows_that_do_not_fit_go_on_in_another_sheet(monkeypatch):
    monkeypatch.setattr(workbook, "ROWS_PER_SHEET", 3)
    book = written(Sheet("Fills", [SheetColumn("n", number_format="0.0%")], ([n] for n in range(5))))
    assert [[row[0] for row in page.values] for page in book] == [["n", 0, 1], ["n", 2, 3], ["n", 4]]
    assert book["Fills 3"]["A2"].number_format == "0.0%"
