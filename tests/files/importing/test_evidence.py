"""What a file's own values settle, where its headings alone would mislead."""

import pytest

from terminal.files.importing.date_order import DateOrderNeeded
from tests.support.files import bad_rows, says

CALL = "XYZ260918C00080000"


@pytest.fixture
def mine(load):
    return lambda *lines, **chosen: load("\n".join(lines).replace("@", CALL), defaults={"member": "B"}, **chosen)


@pytest.mark.parametrize(
    ("lines", "days", "why"),
    [
        (["Date,Symbol,Qty", "02/03/2025,@,1", "03/02/2025,@,1"], None, None),  # Either way, one is a Sunday.
        (["Date,Symbol,Qty", "03/02/2026,@,1"], None, None),
        (["Date,Symbol,Qty", "01/02/2026,@,1"], ["2026-01-02"], "row 2 falls on a Sunday"),
        (["Date,Symbol,Qty", "02-01-26,@,1", "03-02-26,@,1"], ["2026-01-02", "2026-02-03"], "a Sunday"),
        (["Date,Symbol,Qty", "09/03/2026,@,1"], ["2026-03-09"], "in the future"),
        (["Date,Symbol,Qty", "03/02/2026,XYZ260220C80,1"], ["2026-02-03"], "was not trading"),
        (["Date,Symbol,Qty,Settles", "03/02/2026,@,1,04/02/2026"], ["2026-02-03"], "does not settle"),
        (["Up to 13/02/2026", "Date,Symbol,Qty", "03/02/2026,@,1"], ["2026-02-03"], "13/02/2026 is no date"),
        (["Up to 02/13/2026", "Date,Symbol,Qty", "02/01/2026,@,1"], None, None),  # The title and the calendar disagree.
        (["Date,Symbol,Qty", "26/03/02,@,1"], ["2026-03-02"], "was not trading"),
        (["Date,Symbol,Qty", "03/03/2026,@,1"], ["2026-03-03"], ""),
        # Interest is paid on Sundays too, so that row says nothing.
        (["Date,Action,Symbol,Qty", "02/01/2026,Interest,,", "02/03/2026,Buy,@,1"], None, None),
    ],
)
def test_dates_with_two_readings_are_settled_by_the_file_or_refused(mine, load, lines, days, why):
    if days is None:
        with pytest.raises(DateOrderNeeded, match="does not settle which"):
            mine(*lines)
    else:
        report = mine(*lines)
        assert (report.bad_rows, load.trades("date")) == ([], days) and says(report, why)


def test_an_expiry_with_two_readings_is_settled_too(mine, load):
    mine("Date,Symbol,Expiry,Strike,Type,Qty", "2026-03-02,XYZ,07/05/2027,80,Call,1")  # 5 July is a holiday.
    assert load.trades("series") == ["XYZ270507C00080000"]


@pytest.mark.parametrize(
    "lines",
    [
        ["Date,Date of Trade,Action,Symbol,Qty", "2026-03-04,2026-03-02,Buy,@,4", "2026-03-05,,Interest,,"],
        ["Run Date,Execution Time,Symbol,Qty", "2026-03-04,2026-03-02 10:00,@,4"],
        ["Date,Action,Symbol,Qty", "2026-03-04,YOU BOUGHT as of Mar-02-2026 CALL,@,4"],
        ["Date,As Of Date,Symbol,Qty", "2026-03-04,2026-03-02,@,4"],
        ["Dealt On Date,Option Code,Number Traded Qty", "2026-03-02,@,4"],
    ],
)
def test_a_trade_date_outranks_a_posting_date(mine, load, lines):
    assert (mine(*lines).bad_rows, load.trades("date contracts")) == ([], ["2026-03-02 4"])


@pytest.mark.parametrize(
    ("heading", "cells"),
    [("processed_quantity", "9 4 0"), ("Qty Done", "9 4 --"), ("Executed", "9.0 4.0 0.0"), ("Remaining", "0 6 10")],
)
def test_a_cancelled_order_traded_what_was_filled(mine, load, heading, cells):
    orders = zip(("Filled,9", "Canceled,10", "Canceled,10"), cells.split(), strict=True)
    report = mine(f"Date,Symbol,Legs,Status,Quantity,{heading}", *(f"2026-03-02,@,1,{a},{b}" for a, b in orders))
    assert (report.bad_rows, report.left_out, load.trades("contracts")) == ([], {"unfilled": 1}, ["9", "4"])


def test_executions_beside_their_orders_running_total_are_taken_as_they_are(mine, load):
    rows = ["2026-03-02,@,4,3,4,partially_filled", "2026-03-02,@,2,1,6,canceled"]
    assert (mine("Date,Symbol,Qty,Leaves Qty,Cum Qty,Status", *rows).bad_rows, load.trades("contracts")) == (
        [],
        ["4", "2"],
    )


def test_an_order_of_which_nothing_was_filled_needs_no_status(mine, load):
    report = mine("Date,Symbol,Order Qty,Cum Qty", "2026-03-02,@,4,4", "2026-03-02,@,9,0")
    assert (report.left_out, load.trades("contracts")) == ({"unfilled": 1}, ["4"])


def test_a_small_number_beside_a_cancelled_order_is_not_what_was_filled(mine, load):
    mine("Date,Symbol,Status,Quantity,Legs,Display Qty", "2026-03-02,@,Filled,1,1,1", "2026-03-02,@,Canceled,5,1,1")
    assert load.trades("contracts") == ["1"]


@pytest.mark.parametrize(
    ("heading", "no", "yes"),
    [("is_busted", "0", "1"), ("Cancel Ind", "", "Y"), ("Voided At", "", "2026-03-03"), ("Cxl", "N", "CXL")],
)
def test_a_flag_cancels_its_row(mine, load, heading, no, yes):
    report = mine(f"Date,Symbol,Qty,Good Till Cancel,{heading}", f"2026-03-02,@,4,Y,{no}", f"2026-03-02,@,70,N,{yes}")
    assert (report.left_out, load.trades("contracts")) == ({"cancelled": 1}, ["4"])


def test_a_flagged_reversal_takes_its_trade_with_it(mine, load):
    mine("Date,Symbol,Side,Qty,Reversed", "2026-03-02,@,Buy,4,", "2026-03-02,@,Buy,7,", "2026-03-02,@,Buy,-7,Y")
    assert load.trades("contracts") == ["4"]


@pytest.mark.parametrize("heading", ["Net Amount", "Total Cost", "Trade Money"])
def test_an_amount_of_quantity_times_price_is_shares(mine, load, heading):
    rows = ["2026-03-02,Buy,XYZ,300,48.10,-14431", "2026-03-02,Sell,XYZ,2,49,", "2026-03-03,Buy,XYZ,5,1.20,-601"]
    report = mine(f"Date,Side,Symbol,Quantity,Price,{heading}", *rows)
    assert (report.left_out, load.trades("contracts")) == ({"shares": 2}, ["5"])


ORDERS = "Side,Symbol,Order Qty,Fill Qty,Fill Price,Fill Time"


def test_an_orders_later_fills_have_its_symbol_and_side(mine, load):
    rows = ["Sell,@,9,4,1.20,2026-03-02 10:15:01", ",,,3,1.25,2026-03-03 09:31:00", ",,,2,1.25,"]
    assert mine(ORDERS, *rows).bad_rows == []
    assert load.trades("series side contracts") == [f"{CALL} sell {size}" for size in (4, 3, 2)]
    assert load.trades("date")[:2] == ["2026-03-02", "2026-03-03"]


def test_an_orders_own_row_may_have_none_of_its_fills(mine, load):
    report = mine(ORDERS, "Sell,@,7,,,", ",,,4,1.20,2026-03-02 10:15:01", ",,,3,1.25,2026-03-02 10:15:09")
    assert (report.bad_rows, load.trades("contracts")) == ([], ["4", "3"])


@pytest.mark.parametrize(
    "lines",
    [
        [ORDERS, "Sell,@,6,4,1.20,2026-03-02 10:15:01", ",,,3,1.25,2026-03-02 10:15:09"],
        ["Date,Side,Symbol,Qty,Price", "2026-03-02,Buy,@,4,1.20", "2026-03-02,,,4,1.20"],
        ["Date,Side,Symbol,Qty,Price", "2026-03-02,Buy,@,4,1.20", "2026-03-02,Buy,,3,1.20"],
    ],
)
def test_a_row_with_no_symbol_that_may_be_no_later_fill_is_bad(mine, lines):
    assert bad_rows(mine(*lines)) == [3]


HISTORY = ["Date,Action,Symbol,Quantity,Price,Amount", "2026-03-02,Buy,@,4,1.20,-480"]


@pytest.mark.parametrize(
    "lines",
    [
        ["", "Ask your firm about this sheet.", "", "99120.4.1", "2026-03-16 08:05"],
        ["", "Holding,Gain,Share", "XYZ,30.00,1%", "", "Cash held,*****"],
        ["Income", "Date,Symbol,Quantity,Rate", "2026-03-03,XYZ,300,0.25"],
        ["2026-03-03,Buy,SAMPLE COIN,0.5,80,-40", "2026-03-03,Staking,SAMPLECOIN,,,"],
        ["2026-03-03,Payout,XYZ260918C79.75,4,,150", "2026-03-03,Payout,@,-4,,-110"],
    ],
)
def test_what_is_plainly_no_option_trade_is_skipped(mine, load, lines):
    assert (mine(*HISTORY, *lines).bad_rows, load.trades("contracts")) == ([], ["4"])


@pytest.mark.parametrize(
    "lines",
    [
        ["", "Buy,@,4,1.20,-480"],
        ["", "2026-03-0,Buy,@,4,1.20,-480"],
        ["", "Symbol,Date,Quantity", "@,2026-03-03,5"],
        ["", "Holding,Gain", "2026-03-03,Buy,@,4,1.20,-480"],
    ],
)
def test_a_trade_below_a_gap_is_never_taken_for_a_footer(mine, lines):
    assert mine(*HISTORY, *lines).bad_rows


def test_a_root_does_not_hide_its_underlying(mine, load):
    load.floor.list_class(on="SPX", roots=["SPXW"])
    rows = ["2026-03-02,XYZW,XYZ,2026-03-20,80,C,4", "2026-03-02,SPXW,SPX,2026-03-20,5000,C,4"]
    mine("Date,Root Symbol,Underlying Symbol,Expiry,Strike,Right,Qty", *rows)
    assert load.trades("option_class series") == ["XYZ None", "SPX SPXW260320C05000000"]


def test_a_trades_price_is_the_one_near_its_quote_in_any_unit(mine, load):
    mine("Date,Symbol,Qty,Price,Bid,Ask,Trade", "2026-03-02,@,4,79.87,1.00,1.20,1.15")
    mine("Date,Symbol,Qty,Price", "2026-03-03,@,4,1150000000")
    assert load.trades("price") == ["1.15", "1.15"]
