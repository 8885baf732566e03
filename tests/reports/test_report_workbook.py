import re
from zipfile import ZipFile

import openpyxl

from terminal.files.document_workbook import save_workbook
from terminal.views.reports.committee import committee_review
from terminal.views.what_if.comparison import compare, comparison_document
from tests.support.answers import ask, model_floor


def charted_cells(path):
    with ZipFile(path) as archive:
        ranges = re.findall(r"<c:val><c:numRef><c:f>(.*?)</c:f>", archive.read("xl/charts/chart1.xml").decode())
    book = openpyxl.load_workbook(path)
    places = (each.replace("$", "").split("!") for each in ranges)
    return [[cell.value for (cell,) in book[sheet.strip("'")][cells]] for sheet, cells in places]


def test_a_workbooks_chart_plots_the_same_figures_as_the_documents(floor, tmp_path):
    model_floor(floor)
    floor.open()
    floor.orders(4, 50)
    save_workbook(ask(floor, committee_review, None, None, None), tmp_path / "review.xlsx")
    assert charted_cells(tmp_path / "review.xlsx") == [[49, 30, 20, 1]] * 2
    comparison = ask(floor, compare, "XYZ", None, None, {"method": "rotation"})
    save_workbook(comparison_document(comparison), tmp_path / "what-if.xlsx")
    assert charted_cells(tmp_path / "what-if.xlsx") == [[98, 60, 40, 2], [50] * 4]
