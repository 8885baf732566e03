"""Whatever a file holds, the answer is a report or a refusal, and no row goes unaccounted for."""

import csv
import os
from contextlib import suppress
from datetime import date
from decimal import Decimal
from io import BytesIO, StringIO
from zipfile import ZipFile

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from terminal.files.csv_text import guarded, unguarded
from terminal.files.importing.dates import DateColumn
from terminal.files.importing.numbers import readings
from terminal.files.importing.symbols import read_symbol
from terminal.floor.fields import EARLIEST_DATE, LATEST_DATE
from terminal.floor.refusal import Refusal
from tests.support.files import bad_rows, workbook_of

EXAMPLES = int(os.environ.get("FUZZ_EXAMPLES", "100"))
fuzz = settings(
    max_examples=EXAMPLES, derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
PIECES = [
    *("2026-03-02", "3/2/26", "13.03.", "2026", "Mar", "T", "10:34", ":59", " PM", "+0000", "EDT", "Z", "/", "46083"),
    *("XYZ", "260918", "C", "00770000", "19SEP25", "O:", "A", "mm", "buy", "Total", "date", "qty", "Header", "#"),
    *(
        "0",
        "1",
        "25",
        "200",
        "9" * 30,
        "E+",
        "E99",
        ".",
        ",",
        ";",
        "-",
        "$",
        "@",
        "(",
        ")",
        " ",
        '"',
        "'",
        "=",
        "\n",
        "\t",
    ),
]
cells = st.lists(st.sampled_from(PIECES), max_size=5).map("".join) | st.text(max_size=6)
HEADINGS = "date,class,member,qty,id,price,side,series,time,expiry,strike,right,status,multiplier,value,firm,role"
GOOD = ["2026-03-02", "XYZ", "A", "25", "", "1.90", "buy", *[""] * 8, "F", "mm"]
BOOK = workbook_of(Trades=[HEADINGS.split(","), [date(2026, 3, 2), "XYZ", "A", 25]])


@fuzz
@given(cells, cells)
def test_a_cell_is_read_or_refused(text, clock):
    with suppress(ValueError):
        assert (
            EARLIEST_DATE.year - 1
            <= DateColumn([text], None, "UTC", usual="mdy", are_past=False).read(text, clock)[0].year
            <= LATEST_DATE.year + 1
        )
    with suppress(ValueError):
        assert read_symbol(text)[0] in text.upper().replace(".", "").replace("/", "")
    assert all(value.is_finite() for value in readings(text).values())
    assert unguarded(guarded(text)) == text and not guarded(text).lstrip(" ").startswith(tuple("=+-@\t\r"))


@fuzz
@given(st.dates(EARLIEST_DATE, date(2072, 12, 31)), st.decimals(0, 10**6, places=2))
def test_what_is_written_is_read_back(day, price):
    for form in ("%Y-%m-%d", "%m/%d/%y", "%d.%m.%Y", "%d-%b-%y", "%B %d, %Y", "%Y%m%d"):
        text = day.strftime(form)
        assert DateColumn([text], None, "UTC", usual="mdy", are_past=False).read(text) == (day, "")
    for text in (f"${price:,}", f"{price:,}".translate(str.maketrans(",.", ".,"))):
        assert list(readings(text).values()) == [Decimal(price)]


@fuzz
@given(st.lists(st.dictionaries(st.integers(0, 16), cells, max_size=2), max_size=4), st.sampled_from(",;\t"))
def test_a_row_with_a_cell_or_two_spoilt_is_never_lost(load, changes, separator):
    rows = [
        [change.get(at, cell).replace("\n", " ").replace("\r", " ").replace("\0", " ") for at, cell in enumerate(GOOD)]
        for change in changes
    ]
    text = StringIO()
    csv.writer(text, delimiter=separator).writerows([HEADINGS.split(","), *rows])
    report = load(text.getvalue(), rehearsal=True, encoding="utf-8")
    skipped = [note.rpartition("row")[2] for note in report.notes if note.startswith("Skipped")]
    assert report.good + len(report.bad_rows) + sum(note.count(",") + 1 for note in skipped) == len(rows)
    assert all(changes[row - 2] for row in bad_rows(report))


@fuzz
@given(
    st.sampled_from(["trades", "members"]),
    st.sampled_from(["", f"{HEADINGS}\n"]),
    st.lists(cells, max_size=20).map(",".join),
    st.sampled_from(["utf-8", "utf-16", "cp1252"]),
    st.binary(max_size=3),
)
def test_any_text_gives_a_report_or_a_refusal(load, what, header, body, encoding, tail):
    with suppress(Refusal):
        assert not load((header + body).encode(encoding, "replace") + tail, what, rehearsal=True).stored


@fuzz
@given(
    st.sampled_from([None, "xl/worksheets/sheet1.xml", "xl/workbook.xml", "xl/styles.xml"]),
    st.integers(0, 9999),
    st.binary(max_size=3) | cells.map(str.encode),
)
def test_a_damaged_workbook_gives_a_report_or_a_refusal(load, part, place, damage):
    def damaged(data):
        return data[: place % len(data)] + damage + data[place % len(data) + len(damage) :]

    stream = BytesIO()
    with ZipFile(BytesIO(BOOK)) as sound, ZipFile(stream, "w") as archive:
        for name in sound.namelist():
            archive.writestr(name, damaged(sound.read(name)) if name == part else sound.read(name))
    with suppress(Refusal):
        assert load(stream.getvalue() if part else damaged(BOOK), rehearsal=True).good <= 1
