import csv
from io import BytesIO, StringIO

from terminal.files.csv_text import for_pasting, write_csv


def test_a_cell_stays_whole_whichever_separator_a_spreadsheet_expects():
    stream, cells = BytesIO(), ["a;=1+1", "b\t=2", 'c,"d"', "e\nf", "plain"]
    write_csv(stream, ["id"], [[cell] for cell in [*cells, None]])
    for separator in ",;\t":
        rows = csv.reader(StringIO(stream.getvalue().decode("utf-8-sig"), newline=""), delimiter=separator)
        assert list(rows) == [[cell] for cell in ["id", *cells, ""]]


def test_copied_figures_paste_as_numbers_and_copied_text_as_text():
    figures, texts = ["+12", "\N{MINUS SIGN}1,200", "-0.5%", "1,200"], ["+1+1", "\uff1dA1", "-2+A1", "a\t=1", "\x1b"]
    assert for_pasting([figures, texts]) == "+12\t-1,200\t-0.5%\t1,200\n'+1+1\t'\uff1dA1\t'-2+A1\t\"a\t=1\"\t\\x1b\n"
