"""Every one of these files holds the same three trades."""

import codecs
from datetime import date, datetime

import pytest

from tests.support.files import says, workbook_of

CLEAN = "date,class,member,contracts\n2026-03-02,XYZ,A,1200\n2026-03-13,ABC,B,25\n2026-03-13,ABC,B,25\n"
TRADES = ["2026-03-02 XYZ A 1200", "2026-03-13 ABC B 25", "2026-03-13 ABC B 25"]
HEADER, *LINES = CLEAN.splitlines()
ACCENTED = f"Société Générale – März\n{CLEAN}"
TYPED = [
    HEADER.split(","),
    [date(2026, 3, 2), "XYZ", "A", 1200],
    *[[datetime.fromisoformat("2026-03-13 15:30"), " abc", "b ", 25.0]] * 2,
]

FILES = {
    "clean": CLEAN,
    **{
        name: ACCENTED.encode(name)
        for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "utf-16 big-endian with a mark": codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
    "two marks": f"\ufeff\ufeff{CLEAN}",
    **{f"separator {mark!r}": f"Trades, March; all\n{CLEAN.replace(',', mark)}" for mark in ";\t|"},
    "separator hint": f"sep=;\n{CLEAN.replace(',', ';')}",
    **{f"line end {end!r}": CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", "\n\n", ",\n", ",,,\r\n")},
    "no last line end": CLEAN.strip(),
    "end-of-file mark": f"{CLEAN}\x1a",
    "trailing separators under the header only": "\n".join([HEADER, *(f"{line},," for line in LINES)]),
    "leading empty column": "\n".join(f",{line}" for line in (HEADER, *LINES)),
    "quoted and padded": "\n".join(" , ".join(f'"{cell} "' for cell in line.split(",")) for line in (HEADER, *LINES)),
    "a NUL in a note": "\ufeff" + CLEAN.replace("contracts", "contracts,note").replace("1200", "1200,a\0b"),
    "kept as text": CLEAN.replace("1200", '="1200"'),
    "lower case and no-break spaces": CLEAN.lower().replace(",a,", ",\xa0a\xa0,"),
    "titles": f'\n\n"Trades for account ...123, as of 03/16/2026"\nDate,2026-03-16\n,,,\n{CLEAN}',
    "blank rows": CLEAN.replace("1200\n", "1200\n,,,\n  \n"),
    "labelled total": f"{CLEAN}Total,,,1250\n",
    "total in the member column": f"{CLEAN},,Grand Total:,1250\n",
    "unlabelled total": f"{CLEAN},,,1250\n",
    "subtotals": CLEAN.replace("1200\n", "1200\n2026-03-02 Total,XYZ,,1200\n2026-03-02,XYZ,Subtotal,1200\n"),
    "disclaimers": f'{CLEAN}\n"For information only,\nand not advice."\n'
    "Prices are delayed, may be wrong, and, of course, change.\n"
    "Date downloaded 03/16/2026 9:00 am\nGenerated:,2026-03-16\n3 rows exported\nConfidential\n(c) 2026 Sample Inc.\n",
    "counts": f"{CLEAN}3 trades\nNet,,,1250\n",
    "page numbers": CLEAN.replace("1200\n", "1200\nPage 1 of 2\n# checked\n"),
    "header on every page": CLEAN.replace("1200\n", f"1200\n-----\nPage 2\n{HEADER.upper()}\n"),
    "another table below": f"{CLEAN}\nPositions\nSymbol,Qty,Price\nXYZ,5,1.20\n",
    **{
        header: CLEAN.replace(HEADER, header)
        for header in (
            "TRADE DATE,ROOT,BADGE,QTY",
            " Run Date , Underlying , Badge # , Quantity ",
            "Date/Time,Symbol,Member ID,Size",
            "Time,option_class,Trader,Qty (contracts)",
        )
    },
    "unknown columns": "\n".join(
        [f"Type,Settlement Date,{HEADER},Note", *(f'Margin,2026-03-16,{x},"a,\nb"' for x in LINES)]
    ),
    "continental": "Datum;Root;Badge;Qty\n02.03.2026;XYZ;A;1.200\n13.03.2026;ABC;B;25,0\n13.03.2026;ABC;B;25\n",
    "semicolons with English numbers": CLEAN.replace(",", ";").replace("1200", "1,200"),
    "dressed numbers": CLEAN.replace("1200", '"1,200"').replace("25\n", "25.0\n"),
    "workbook": workbook_of(Trades=TYPED),
    "workbook with a cover and a title": workbook_of(
        Cover=[["Monthly report"]],
        Trades=[[], [None, "March"], *([None, *row] for row in TYPED), [None, "Total", None, None, "=SUM(E4:E6)"]],
    ),
    "workbook of text": workbook_of(
        Trades=[line.split(",") for line in CLEAN.replace("2026-03-02", "46083").splitlines()]
    ),
}


@pytest.mark.parametrize("name", FILES)
def test_it_gives_what_the_clean_file_gives_and_is_known_for_the_same(load, name):
    report = load(FILES[name])
    assert (report.bad_rows, load.trades()) == ([], TRADES)
    again = load(CLEAN)
    assert (again.imported, again.already, again.summary) == (
        0,
        3,
        "Nothing to add: 3 trades were already on the floor.",
    )


@pytest.mark.parametrize(
    ("name", "note"),
    [
        ("cp1252", "Read as Windows-1252 text, separated by commas."),
        ("titles", "above the header: rows 3, 4."),
        ("labelled total", "Skipped totals: row 5."),
        ("disclaimers", "Skipped remarks and disclaimers: rows 6, 8, 9, 10, 11, 12, 13."),
        ("unknown columns", "Columns ignored: 'Type', 'Settlement Date', 'Note'."),
        ("continental", "Dates with dots were read day first, as 13.03.2026 shows."),
        ("dressed numbers", "Numbers such as 1,200 were read as 1200."),
        ("workbook with a cover and a title", "Other sheets were not imported: 'Cover'."),
    ],
)
def test_what_was_skipped_or_assumed_is_said(load, name, note):
    assert says(load(FILES[name]), note)
