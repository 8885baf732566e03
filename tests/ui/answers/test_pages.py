import re
from decimal import Decimal

import pytest
from PySide6.QtGui import QTextLayout

from terminal.errors import Cancelled
from terminal.ui.answers.chart import Plot
from terminal.ui.answers.pagination import FOOTER as FOOTER_DOTS
from terminal.ui.answers.pagination import paginate
from terminal.ui.answers.paper import LETTER, MARGIN, PAPERS, Words
from terminal.ui.answers.pdf import save_pdf
from terminal.ui.answers.preview import Preview
from terminal.views.document import Bars, Chart, Document, DocumentTable, Section

pytestmark = pytest.mark.usefixtures("qapp")
FOOTER = 3


def pages_of(*sentences, table=None, chart=None):
    return paginate(Document("Title", "Subtitle", [Section("Heading", sentences, table, chart)]))


def body(page):
    return [mark for mark in page[:-FOOTER] if isinstance(mark, Words)]


def bottom_of(paper):
    return paper.height - MARGIN - FOOTER_DOTS


def assert_within_margins(pages, paper=LETTER):
    for words in (words for page in pages for words in body(page)):
        assert words.top + words.style.line <= bottom_of(paper)
        assert MARGIN <= words.left <= paper.width - MARGIN - words.style.width_of(words.text) + 1


def test_a_long_table_repeats_its_titles_and_loses_no_row():
    pages = pages_of(table=DocumentTable(("Order", "Contracts"), [(f"N{n}", n) for n in range(200)]))
    texts = [[words.text for words in body(page)] for page in pages]
    assert len(pages) > 2
    assert all(page[:3] == ["Heading, continued", "Order", "Contracts"] for page in texts[1:])
    assert [text for page in texts for text in page if text[0] == "N"] == [f"N{n}" for n in range(200)]
    assert [page[-1].text for page in pages] == [f"Page {n} of {len(pages)}" for n in range(1, len(pages) + 1)]
    assert_within_margins(pages)


def test_long_and_odd_text_wraps_whole_and_stays_text():
    reason, id = "<b>why</b> 𝒳 &amp; " * 400, "W" * 128
    columns = ("Id", "Reason", "Other", "Size")
    pages = pages_of("x" * 500, table=DocumentTable(columns, [(id, reason, id, 1_000_000)]))
    assert len(pages) > 1
    assert_within_margins(pages)
    left = next(words.left for words in body(pages[0]) if words.text == "Reason")
    drawn = [words.text for page in pages for words in body(page) if words.left == left and words.text != "Reason"]
    assert "".join(drawn).replace(" ", "") == reason.replace(" ", "")
    assert "1,000,000" in [words.text for words in body(pages[0])]


def test_no_letters_are_joined_so_a_hash_can_be_copied():
    layout = QTextLayout("ff01ffi", body(pages_of("ff01ffi")[0])[-1].style.font)
    layout.beginLayout()
    layout.createLine()
    layout.endLayout()
    assert sum(len(run.glyphIndexes()) for run in layout.glyphRuns()) == 7


def test_a_tall_chart_runs_over_pages():
    bars = [Bars(f"F{n}", n, Decimal(n) / 2) for n in range(80)]
    plots = [mark for page in pages_of(chart=Chart("C", ("a", "b"), bars)) for mark in page if isinstance(mark, Plot)]
    assert len(plots) > 1
    assert [bar for plot in plots for bar in plot.bars] == bars
    assert all(plot.area.bottom() <= bottom_of(LETTER) for plot in plots)


def test_bars_are_as_long_as_their_values(qtbot):
    preview = Preview()
    qtbot.addWidget(preview)
    preview.resize(1200, 700)
    (page,) = pages_of(chart=Chart("C", ("a", "b"), [Bars("A", 0, 100), Bars("B", 0, 25), Bars("C", 0, 0)]))
    preview.show_pages([page])
    image = preview.grab().toImage()
    accent = next(mark for mark in page if isinstance(mark, Plot)).theme.accent
    lengths = [sum(image.pixelColor(x, y).name() == accent for x in range(0, 1200, 4)) for y in range(0, 400, 4)]
    longest = max(lengths)
    assert longest > 150
    assert {round(100 * length / longest / 5) * 5 for length in lengths if length > 25} == {100, 25}


@pytest.mark.parametrize(("name", "points"), [("letter", rb"612\S* 792"), ("a4", rb"595\S* 842")])
def test_the_pdf_has_every_page_on_the_chosen_paper(tmp_path, name, points):
    table, chart = (
        DocumentTable(("Why", "N"), [("words " * 9, n) for n in range(120)]),
        Chart("C", ("a", "b"), [Bars("A", 0, 0)]),
    )
    document, paper = Document("Title", "Subtitle", [Section("Heading", ["x " * 200], table, chart)]), PAPERS[name]
    pages = paginate(document, paper)
    assert_within_margins(pages, paper)
    save_pdf(document, paper, tmp_path / "report.pdf")
    written = (tmp_path / "report.pdf").read_bytes()
    assert written.startswith(b"%PDF") and written.rstrip().endswith(b"%%EOF")
    assert len(re.findall(rb"/MediaBox \[0 0 " + points, written)) == len(pages) > 1


def test_laying_out_a_long_table_can_be_cancelled_and_a_short_one_never_pauses():
    def cancel():
        raise Cancelled

    def document(rows):
        return Document(
            "Title", "Subtitle", [Section("Fills", [], DocumentTable(["Fill"], [[n] for n in range(rows)]))]
        )

    assert len(paginate(document(10), pause=cancel)) == 1
    with pytest.raises(Cancelled):
        paginate(document(1000), pause=cancel)
