"""A chain as spreadsheets put it on the clipboard."""

from datetime import date

import pytest

from terminal.files.importing.chain import read_chain
from terminal.floor.refusal import Refusal
from terminal.rules.series import parse_series


def read(text):
    chain = read_chain(text.replace("¦", "\t"), "XYZ", date(2026, 3, 16))
    return [f"{parse_series(series).label} {bid} {ask}" for series, (bid, ask) in chain.quotes.items()]


@pytest.mark.parametrize(
    "text",
    [
        "15Jan27 50 C¦1¦1.2\r\n15Jan27 50 P¦¦0.05\r\n",
        "¦XYZ   270115C00050000¦ $1.00 ¦ $1.20 \n¦.XYZ270115P50¦ $-   ¦ $0.05 \n¦XYZ260116C00050000¦1¦2",
        "Monday's sheet\n\nSymbol¦Ask¦Bid size¦Bid\nXYZ 01/15/2027 50.00 C¦1.20¦10¦1.00\njan 50 put¦.05¦0¦0",
        "1/15/2027¦50¦Call¦1¦1.2\n1/15/27 0:00¦50¦put¦N/A¦0.05",
        "Class;Expiry;Strike;C/P;Bid;Offer\nXYZ;15.01.2027;50,00;C;1,00;1,20\nXYZ;46402;50;P;;0,05",
        "Expiration Date¦Call Bid¦Call Ask¦Strike¦Put Bid¦Put Ask\nFri Jan 15 2027¦1¦1.2¦50¦-¦0.05",
        "¦Puts¦¦¦Calls\nExpiry¦Bid¦Ask¦Strike¦Bid¦Ask\n15-Jan-27\n¦¦0.05¦50¦1¦1.2",
        "Expiry,Bid,Ask,Strike,Bid,Ask\n2027-01-15,1,1.2000000000000002,50,,0.05",
    ],
)
def test_every_layout_gives_the_same_quotes(text):
    assert sorted(read(text)) == ["XYZ 15Jan27 50 C 1.00 1.20", "XYZ 15Jan27 50 P None 0.05"]


def test_strikes_with_no_prices_are_listed_as_calls_and_puts():
    assert read("Expiry¦Strike\njan¦47.5") == ["XYZ 15Jan27 47.5 C None None", "XYZ 15Jan27 47.5 P None None"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "nothing to paste"),
        ("jan 50 c¦1¦1.2¦10", "what these 4 columns are"),
        ("4/2/2027¦50¦C¦1¦1.2", "Row 1: it is not clear which day"),
        ("Jan-27¦50¦C¦1¦1.2", "may give a day or a year"),
        ("jan 50 c¦1¦1.2\njan 55 c¦#REF!¦1", "Row 2: .*#REF!.* is not a number"),
        ("jan 50 c¦1¦1.2\n15Jan27 50 C¦1¦1.3", "Row 2 gives XYZ 15Jan27 50 C a second quote"),
        ("Expiry¦Strike¦Bid¦Ask\njan¦50¦1¦1.2", "call or put"),
        ("jan 50 c\n" * 20_001, "at most 10,000"),
    ],
    ids=lambda value: value[:20],
)
def test_a_doubtful_sheet_is_refused_with_its_cause(text, cause):
    with pytest.raises(Refusal, match=cause):
        read(text)
