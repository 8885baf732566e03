import csv
from io import BytesIO, StringIO

from terminal.files.csv_text import write_csv


def test_a_cell_stays_whole_whichever_separator_a_spreadsheet_expects():
    stream, cells = BytesIO(), ["a;=1+1", "b\t=2", 'c,"d"', "e\nf", "plain"]
    write_csv(stream, ["id"], [[cell] for cell in [*cells, None]])
    for separator in ",;\t":
        rows = csv.reader(StringIO(stream.getvalue().decode("utf-8-sig"), newline=""), delimiter=separator)
        assert list(rows) == [[cell] for cell in ["id", *cells, ""]]
