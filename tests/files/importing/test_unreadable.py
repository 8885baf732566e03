"""Files that are refused whole."""

from io import BytesIO
from zipfile import ZIP_DEFLATED, ZipFile

import openpyxl
import pytest

from terminal.files.importing import text_file, xlsx_file
from terminal.files.importing.choices import MAX_FILE_MB, MAX_ROWS, MEGABYTE, Choices
from terminal.files.importing.layouts import TRADES
from terminal.files.importing.table import open_table
from terminal.floor.refusal import Refusal
from tests.support.files import workbook_of

TEXT = "date,class,member,qty,note\n2026-03-02,XYZ,A,5,\n"
BOOK = workbook_of(One=[line.split(",") for line in TEXT.splitlines()])


def zipped(parts):
    stream = BytesIO()
    with ZipFile(stream, "w", ZIP_DEFLATED) as archive:
        for name, data in parts.items():
            archive.writestr(name, data)
    return stream.getvalue()


FILES = {
    "is empty": b" \n,,\n",
    "neither text nor a workbook": bytes(range(128)),
    "old .xls": b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1",
    "is JSON": b'{"do": "trade"}',
    "no xlsx workbook": zipped({"trades.csv": TEXT}),
    "damaged or cut short": BOOK[:-100],
    "is damaged": zipped({"xl/workbook.xml": "<"}),
    "Line 4 is not utf-8": f"{TEXT}Société\n".encode() + b"\xe9",
    "Row 3 has a quotation mark": f'{TEXT}2026-03-02,XYZ,A,6,"oops\n2026-03-02,XYZ,A,7,\n',
    "Row 3 has a quotation mark that": f'{TEXT}2026-03-02,XYZ,A,6,"oops\n2026-03-02,XYZ,A,7,"fine"\n',
    "export of fills": "day,order,class,member,contracts,basis,revolution\n2026-03-02,1,XYZ,A,5,turn,1\n",
    "more than 500,000 rows": TEXT + "\n" * MAX_ROWS,
}


@pytest.mark.parametrize("cause", FILES)
def test_the_cause_is_named(load, cause):
    with pytest.raises(Refusal, match=cause):
        load(FILES[cause], good_rows=True)
    assert load.trades() == []


def test_a_file_over_the_limit_is_refused_unread(tmp_path):
    path = tmp_path / "huge.csv"
    with path.open("wb") as stream:
        stream.truncate(MAX_FILE_MB * MEGABYTE + 1)
    with pytest.raises(Refusal, match="over 100 MB"):
        open_table(path, TRADES, Choices())


def test_the_unzipped_size_and_the_cells_count_too(load, monkeypatch):
    monkeypatch.setattr(xlsx_file, "MAX_UNZIPPED_MB", 1)
    monkeypatch.setattr(text_file, "MAX_CELLS", 100)
    with pytest.raises(Refusal, match="unzips to more than 1 MB"):
        load(zipped({"xl/workbook.xml": " " * (MEGABYTE + 1)}))
    with pytest.raises(Refusal, match="more than 100 cells"):
        load(TEXT + "," * 100)


def test_a_long_text_counts_for_every_cell_that_shares_it(load):
    texts = f"<sst><si><t>a</t></si><si><t>{'x' * 30_000}</t></si></sst>"
    cells = '<c t="s"><v>1</v></c>' * 10_000
    with pytest.raises(Refusal, match="unzips to more than 250 MB"):
        load(zipped({"xl/workbook.xml": "", "xl/sharedStrings.xml": texts, "xl/worksheets/sheet1.xml": cells}))


@pytest.mark.parametrize("far", ["XFD5000", "A1048576"])
def test_one_far_cell_does_not_make_a_sheet_fill_the_memory(load, monkeypatch, far):
    book, stream = openpyxl.load_workbook(BytesIO(BOOK)), BytesIO()
    book.active[far] = "x"
    book.save(stream)
    monkeypatch.setattr(xlsx_file, "CalamineWorkbook", None)
    with pytest.raises(Refusal, match="too large"):
        load(stream.getvalue())


def test_an_encoding_or_a_sheet_can_be_named(load):
    assert load("id,firm,role\nM1,Łódź,mm\n".encode("cp1250"), "members", encoding="cp1250").imported == 1
    assert load.floor.state.members["M1"].firm == "Łódź"
    sheets = {name: [["date", "class", "member", "qty"], ["2026-03-02", "XYZ", name, 5]] for name in "AB"}
    load(workbook_of(**sheets), sheet="b")
    assert load.trades("member") == ["B"]
    with pytest.raises(Refusal, match="no sheet 'C'\\. It has 'A', 'B'"):
        load(workbook_of(**sheets), sheet="C")
    with pytest.raises(Refusal, match="no encoding 'klingon'"):
        load(TEXT, encoding="klingon")
