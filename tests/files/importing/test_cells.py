"""Dates, numbers and option symbols, one cell at a time."""

from decimal import Decimal

import pytest

from terminal.files.importing.dates import DateColumn, TwoReadings
from terminal.files.importing.numbers import NumberColumn, marks_shown
from terminal.files.importing.symbols import read_symbol


def dates(*cells, order=None):
    column = DateColumn(cells, order, "America/New_York", usual="mdy")
    return [str(column.read(cell)[0]) for cell in cells], list(column.notes)


@pytest.mark.parametrize(
    "text",
    [
        *("2026-03-02", "2026/3/2", "20260302", "3/2/26", "03/02/2026", "03-02-2026", "02.03.2026", "2.3.26"),
        *("2 Mar 2026", "02-Mar-26", "02MAR2026", "Mar 2, 2026", "Monday, March 2, 2026", "2 Mar 26 10:30"),
        *("03/02/2026 10:34:59 EDT", "2026-03-02, 15:32:56", "2026-03-02T15:30:00+0000", "20260302;153256"),
        *("3/2/2026 12:00:00 AM", "3/2/2026 11:59\u202fp.m.", "2026-03-02 23:59:59.999", "20260302-15:30:00.123"),
        *("2026-03-03T01:30:00Z", "2026-03-03 04:59:00 +00:00", "2026-03-03 08:00 Asia/Tokyo", "3/1/26 9:30 PM PT"),
        *(
            "2026-03-02T00:00:00Z",
            "20260302.0",
            "1772465400000.0",
            "46083",
            "46083.65",
            "46083,99",
            "1772465400",
            "1772465400000",
        ),
    ],
)
def test_forms_of_the_second_of_march(text):
    assert dates(text)[0] == ["2026-03-02"]


@pytest.mark.parametrize(
    "text",
    ["soon", "2026-02-30", "13/13/2026", "3/2", "3/2/206", "25", "99999", "2026-03-02 25:00", "2026-03-02 10:00 XYZ"],
)
def test_what_is_not_a_date(text):
    with pytest.raises(ValueError, match=r"date|time"):
        dates(text)


def test_a_column_of_dates_is_read_as_it_shows_or_as_the_user_says():
    said = "Dates with slashes were read "
    assert dates("3/2/26", "13/2/26") == (["2026-02-03", "2026-02-13"], [f"{said}day first, as 13/2/26 shows"])
    assert dates("3/2/26", order="dmy") == (["2026-02-03"], [f"{said}day first, as chosen"])
    assert dates("26/03/02", order="ymd")[0] == ["2026-03-02"]
    assert dates("3/2/26", "13.03.2026")[0] == ["2026-03-02", "2026-03-13"]
    with pytest.raises(TwoReadings):
        DateColumn(["3/2/26", "31/2/26"], None, "UTC").read("3/2/26")
    with pytest.raises(ValueError, match="is not month first"):
        dates("2/13/26", "13/2/26")


def number(text, *others, prices=(), separator=",", chosen=None, whole=False):
    column = NumberColumn(chosen, marks_shown([text, *others], whole=whole), marks_shown(prices), separator)
    return column.read(text, whole=whole)


@pytest.mark.parametrize(
    ("texts", "value"),
    [
        (["1,200", "1 200", "1\xa0200", "1'200", "1,200.00", "1.200,00", "+1200", "1.2E+03"], "1200"),
        (["$1.90", "@1.9", "1,90", "1.90 USD", "\uff11\uff0e\uff19", "$ 1.900", "@$1.90"], "1.9"),
        (["-25", "\u221225", "(25)", "25-", "-25.0", "-$25", "($25.00)"], "-25"),
        ([".125", "0,125"], "0.125"),
    ],
)
def test_forms_of_numbers(texts, value):
    assert [number(text) for text in texts] == [Decimal(value)] * len(texts)


@pytest.mark.parametrize("text", ["ten", "1,2,3", "1.2.3", "12 34", "--5", "(5", "5%", "NaN", "1_0", ".", "٢", "€5"])
def test_what_is_not_a_number(text):
    with pytest.raises(ValueError, match="not a number"):
        number(text)


def test_three_digits_after_a_mark_are_settled_by_the_column_then_the_file():
    assert number("1,125", "1,90") == number("1,125", separator=";") == Decimal("1.125")
    assert number("1.200", prices=["1,90"], whole=True) == number("1.200", chosen=",") == 1200
    assert number("1,000", "2,5", whole=True) == 1000
    for doubtful in ({"prices": ["1,90"], "whole": True}, {"prices": ["1,90", "1.90"]}):
        with pytest.raises(ValueError, match="could be 1000 or 1"):
            number("1,000", **doubtful)


@pytest.mark.parametrize(
    ("text", "symbol"),
    [
        ("XYZ260918C00770000", "XYZ260918C00770000"),
        (" xyz      260918c00770000 ", "XYZ260918C00770000"),
        ("O:XYZ260918C00770000", "XYZ260918C00770000"),
        ("XYZ1  260918P00002500", "XYZ1260918P00002500"),
        ("-XYZ180125C260", "XYZ180125C00260000"),
        (".XYZ180125P7.5", "XYZ180125P00007500"),
        ("XYZ 19SEP25 80 C", "XYZ250919C00080000"),
        ("XYZ 12/28/2018 112.00 C", "XYZ181228C00112000"),
        ("XYZ 12/28/2018 Call $112.00", "XYZ181228C00112000"),
        ("XYZ Jan 31 '25 $140 Put", "XYZ250131P00140000"),
    ],
)
def test_forms_of_option_symbols(text, symbol):
    option_class, series = read_symbol(text)
    assert (option_class, series.symbol) == (symbol[:-15], symbol)


@pytest.mark.parametrize(
    "text",
    [
        *("XYZ 12/17/2027 00:00:00 EST Call $25.00", "CALL XYZ 12/17/27 25 SAMPLE CORP", "XYZ 25C 12/17/27"),
        *("XYZ C25 17/12/2027", "XYZ $25 Call 12/17/2027", "XYZ 25 Call Dec 17 2027", "XYZ Call 25 Dec 17, 2027"),
        *("XYZ17DEC2725C", "XYZ17Dec27C25.00", "XYZ17DEC2027C25", "XYZDEC1727C25", "XYZ20271217C25", "XYZ_121727C25"),
        *("XYZ Dec17'27 25 CALL", "XYZ-17DEC27-25-C", "XYZ--271217C00025000", "XYZ US 12/17/27 C25 Equity"),
        *("XYZ 100 (Weeklys) 17 DEC 27 25 CALL", "XYZ 271217 25C", "XYZ 2027-12-17 C 25", "XYZ 25 C 17.12.2027"),
        *("Bought 5 XYZ Dec 17 2027 25.0 Call @ 1.2", "CALL (XYZ) SAMPLE 500 INC DEC 17 27 $25 (100 SHS)"),
        *("CALL XYZ 00025 EXP 12-17-27", "XYZ271217C00025000 (Sample Corp)"),
    ],
)
def test_expiry_strike_and_right_are_read_in_any_order_and_run_together(text):
    assert read_symbol(text)[1].symbol == "XYZ271217C00025000"


@pytest.mark.parametrize(
    ("text", "symbol"),
    [
        ("C 25 P 12/17/27", "C271217P00025000"),
        ("BRK.B 12/17/2027 Call $1,250.00", "BRKB271217C01250000"),
        ("PUT XYZ1 12/17/27 7.50 ADJ", "XYZ1271217P00007500"),
    ],
)
def test_roots_and_strikes_that_could_be_taken_for_something_else(text, symbol):
    assert read_symbol(text)[1].symbol == symbol


@pytest.mark.parametrize("text", ["XYZ261318C00770000", "XYZ260918C0077000", "XYZ260918C0", "XYZ INC", "TOOLONGX"])
def test_what_is_not_an_option_symbol(text):
    with pytest.raises(ValueError, match=r"option|expiry"):
        read_symbol(text)
