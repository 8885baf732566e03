from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from terminal.rules.series import osi_symbol, parse_series
from tests.support.properties import seeded

SYMBOL = "XYZ271217C00052500"


@pytest.mark.parametrize("text", [SYMBOL, "XYZ   271217C00052500", " xyz 271217c00052500 "])
def test_a_symbol_is_read_padded_or_not(text):
    series = parse_series(text)
    assert series == (SYMBOL, "XYZ", date(2027, 12, 17), "C", Decimal("52.5"))
    assert series.label == "XYZ 17Dec27 52.5 C"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "root, yymmdd"),
        ("271217C00050000", "root, yymmdd"),
        ("TOOLONG271217C00050000", "root, yymmdd"),
        ("XYZ271217X00050000", "root, yymmdd"),
        ("XYZ271217C0005000", "root, yymmdd"),
        ("XYZ271217C0005000\u0663", "root, yymmdd"),
        ("\u017fYZ271217C00050000", "root, yymmdd"),
        ("XYZ270229C00050000", "270229 is not a date"),
        ("XYZ271217C00000000", "strike is zero"),
    ],
)
def test_a_bad_symbol_is_refused_with_its_cause(text, cause):
    with pytest.raises(ValueError, match=cause):
        parse_series(text)


@seeded(150)
@given(
    st.text("ABCP019", min_size=1, max_size=6),
    st.dates(date(2000, 1, 1), date(2099, 12, 31)),
    st.sampled_from("CP"),
    st.integers(1, 10**8 - 1).map(lambda thousandths: Decimal(thousandths) / 1000),
)
def test_every_series_survives_being_written_and_read(root, expiry, right, strike):
    symbol = osi_symbol(root, expiry, right, strike)
    assert parse_series(root.ljust(6) + symbol[-15:]) == (symbol, root, expiry, right, strike)


@pytest.mark.parametrize(
    ("year", "strike"), [(2027, "0"), (2027, "100000"), (2027, "1.0005"), (2027, "NaN"), (1999, "5")]
)
def test_a_series_that_osi_cannot_name_is_refused(year, strike):
    with pytest.raises(ValueError, match="should be"):
        osi_symbol("XYZ", date(year, 1, 15), "C", Decimal(strike))


@seeded(300)
@given(st.integers(0, len(SYMBOL)), st.integers(0, 2), st.text(max_size=3) | st.text("09CPx \n", max_size=3))
def test_a_damaged_symbol_is_refused_or_read_as_exactly_what_it_says(at, cut, inserted):
    text = SYMBOL[:at] + inserted + SYMBOL[at + cut :]
    try:
        series = parse_series(text)
    except ValueError as error:
        assert str(error).startswith("it")
    else:
        assert osi_symbol(*series[1:]) == series.symbol == "".join(text.split()).upper()
