"""Made-up prints in the layouts of real tapes."""

from datetime import datetime
from itertools import permutations

import pytest

from terminal.floor.refusal import Refusal
from tests.support.files import bad_rows, workbook_of

PRINTS = [
    "2026-03-16 09:30:01 260320C00050000 5 1.25 1.20 1.25",
    "2026-03-16 10:00:02 260417P00047500 12 0.80 0.80 0.90",
]
ROWS = [
    "2026-03-16 09:30:01,XYZ260320C00050000,5,1.25,1.2,1.25",
    "2026-03-16 10:00:02,XYZ260417P00047500,12,0.8,0.8,0.9",
]
HEADER = "time,series,size,price,bid,ask"
DATASHOP = (
    "underlying_symbol,quote_datetime,sequence_number,root,expiration,strike,option_type,exchange_id,trade_size,"
    "trade_price,trade_condition_id,canceled_trade_condition_id,best_bid,best_ask,trade_iv,trade_delta,underlying_bid,"
    "underlying_ask,number_of_exchanges"
)


def datashop(clock, condition=18, cancelled=0, size=5):
    facts = f"XYZ,2026-03-20,50.000,C,5,{size},1.2500,{condition},{cancelled},1.2000,1.2500,0.3,0.5,50.01,50.02"
    return f"^XYZ,2026-03-16 {clock},7,{facts},2,1,10,1.15,20,1.30,5,10,1.20,20,1.25"


LAYOUTS = {
    "DataShop": f"""{DATASHOP},{{exchange_id,bid_size,bid,ask_size,ask}}[number_of_exchanges]
XYZ,2026-03-16 10:00:02.500,9,XYZ,2026-04-17,47.500,p,5,12,0.8000,18,0,0.8000,0.9000,0.3,-0.2,50.01,50.02,0
{datashop("09:30:01.250")}
""",
    "a screen's time and sales, newest first": """\
Time\tOption\tQty\tPrice\tExchange\tMarket\tDelta\tUnderlying\tCondition
10:00:02\t17 APR 26 47.5 P\t12\t.80\tPHLX\t.80x.90\t-.20\t50.01\tSpread
09:30:01\t20 MAR 26 (Weeklys) 50 C\t5\t1.25\tCBOE\t1.20x1.25\t.50\t50.01\t
""",
    "a screen with a date and sizes beside the quote": """\
Symbol,Type,Strike,Exp Date,Bid x Size,Ask x Size,Trade,Size,Date,Time
XYZ,Call,50,03/20/26,1.20 x 40,1.25 x 7,1.25,5,03/16/26,9:30:01 AM ET
XYZ,Put,47.5,04/17/26,0.80 x 3,0.90 x 9,0.80,12,03/16/26,10:00:02 AM ET
""",
    "a vendor's, in UTC": """ts_recv,ts_event,side,price,size,bid_px_00,ask_px_00,bid_sz_00,ask_sz_00,symbol
2026-03-16T13:30:09Z,2026-03-16T13:30:01.000000001Z,N,1.25,5,1.2,1.25,9,9,XYZ   260320C00050000
2026-03-16T14:00:09Z,2026-03-16T14:00:02.000000001Z,N,0.8,12,0.8,0.9,9,9,XYZ   260417P00047500
""",
    "a screen whose Price is the stock's": """Symbol,Price,Delta,Last,Size,Market,Time
XYZ260320C50,49.87,0.9,1.25,5,1.20x1.25,2026-03-16 09:30:01
XYZ260417P47.5,49.91,0.8,0.80,12,0.80x0.90,2026-03-16 10:00:02
""",
    "billionths": f"""{HEADER}
2026-03-16 09:30:01,XYZ260320C00050000,5,1250000000,1200000000,1250000000
2026-03-16 10:00:02,XYZ260417P00047500,12,800000000,800000000,900000000
""",
    **{
        heading: f"""root,expiration,strike,right,{heading},size,price,bid,ask,date
XYZ,20260320,50000,C,34201{zeros},5,1.25,1.2,1.25,20260316
XYZ,20260417,47500,P,36002{zeros},12,0.8,0.8,0.9,20260316
Total,,97500,,702030{zeros},17,2.05,2,2.15,
"""
        for heading, zeros in (("ms_of_day", "250"), ("time", "0" * 9), ("seconds since midnight", ".5"))
    },
    "continental": """Time;Root;Expiry;Strike;Put/Call;Size;Price;Bid;Ask
16/03/2026 09:30:01;XYZ;20/03/2026;50;C;5;1,25;1,2;1,25
16/03/2026 10:00:02;XYZ;17/04/2026;47,5;P;12;0,8;0,8;0,9
""",
    "a workbook": workbook_of(
        Prints=[
            HEADER.split(","),
            *([datetime.fromisoformat(row[:19]), *row.split(",")[1:]] for row in ROWS),
        ]
    ),
    **{
        header: "\n".join([header, *(f"{row},99,98,97" for row in ROWS)])
        for header in (
            "TradeTime,OptionSymbol,TradeSize,TradePrice,BidPrice,AskPrice,BidSize,UnderlyingPrice,UnderlyingBid",
            "opt_time,opt_series,opt_size,opt_price,opt_bid,opt_ask,opt_bid_size,stock_price,stock_ask",
            "t.timestamp,t.contract,t.qty,t.px,q.nbbo.bid,q.nbbo.offer,q.cboe.bid,q.ask.size,t.total.volume",
            "EXECTIME,OSI,LASTQTY,LASTPX,BESTBIDPX,BESTOFFERPX,MIDPX,OPENINTEREST,IMPLIEDVOL",
            "executed_at,contract,volume,price,bid_price_at_execution,ask_price_at_execution,a,b,c",
        )
    },
}


def shown(tape):
    return [
        f"{each.at:%F %T} {each.series.symbol[-15:]} {each.contracts} {each.price} {each.bid} {each.ask}"
        for each in tape.prints
    ]


@pytest.mark.parametrize("name", LAYOUTS)
def test_each_layout_gives_the_same_prints(read, name):
    tape = read(LAYOUTS[name])
    assert (tape.bad_rows, shown(tape)) == ([], PRINTS)
    assert tape.classes == ["TAPE" if "newest" in name else "XYZ"]


def test_the_order_of_the_rows_makes_no_difference(read):
    rows = [*ROWS, ROWS[0].replace(",5,", ",6,"), ROWS[0].replace(":01", ":01.5").replace(",5,", ",1,")]
    orders = {
        tuple(each.contracts for each in read("\n".join([HEADER, *mixed])).prints) for mixed in permutations(rows)
    }
    assert orders == {(5, 6, 1, 12)}


@pytest.mark.parametrize(
    ("rows", "kept"),
    [
        ([datashop("09:30:01"), datashop("09:30:02", cancelled=40)], [2]),
        ([datashop("09:30:01"), datashop("09:30:02"), datashop("09:30:03", 41), datashop("09:30:04")], [2, 5]),
        ([datashop("09:30:03", 40), datashop("09:30:01"), datashop("09:30:02", cancelled=40)], [3]),
        ([datashop("09:30:01", size=6), datashop("09:30:03", "Cancel")], [2]),
    ],
)
def test_a_cancelled_print_is_left_out_with_its_report(read, rows, kept):
    tape = read("\n".join([DATASHOP, *rows]))
    assert ([each.row for each in tape.prints], tape.left_out) == (kept, {"cancelled": len(rows) - len(kept)})


def test_prints_that_cannot_be_orders_are_counted_by_kind(read):
    spoilt = [
        ROWS[0].replace(*pair) for pair in ((",1.2,", ",1.3,"), ("1.2,1.25", "0,"), (",5,", ",0,"), ("-16", "-15"))
    ]
    tape = read("\n".join([HEADER, *spoilt, ROWS[0].replace(",1.2,", ",,")]))
    assert (len(tape.prints), tape.left_out) == (1, {"crossed": 1, "unquoted": 1, "empty": 1, "closed": 1})


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (" 09:30:01", "", "has no time of day"),
        ("2026-03-16 ", "", "has no date"),
        ("260320C00050000", "", "is not an option"),
        ("260320", "260313", "expired before"),
        (",5,", ",1,200,", "runs into the next cell"),
        (",5,", ",2.5,", "not a whole number"),
        (",5,1.25,", ",5,49.87,", "is far from its quote"),
        (",1.2,", ",soon,", "Bid 'soon' is not a number"),
    ],
)
def test_a_bad_row_is_named_with_its_cause(read, old, new, cause):
    tape = read("\n".join([HEADER, ROWS[1], ROWS[0].replace(old, new)]))
    assert bad_rows(tape) == [3] and cause in tape.bad_rows[0].message


def test_a_stray_word_is_not_taken_for_a_class_on_a_tape_that_names_none(read):
    tape = read(LAYOUTS["a screen's time and sales, newest first"].replace("47.5 P", "47.5 P LATE") + "Total\t\t17")
    assert (tape.classes, bad_rows(tape)) == (["TAPE"], [2])


def test_no_column_is_guessed_among_equals(read):
    text = "\n".join(["time,series,size,price,cboe_bid,ask,ise_bid", *(f"{row},0.5" for row in ROWS)])
    with pytest.raises(Refusal, match="no column for the bid"):
        read(text)
    assert shown(read(text, columns={"bid": "cboe_bid"})) == PRINTS


def test_times_alone_are_put_on_a_day_when_every_series_was_alive(read):
    text = f"{HEADER}\n09:30:01,XYZ250321C00050000,5,1.25,1.2,1.25"
    assert (str(read(text).days[0]), read(text).is_dated) == ("2025-03-21", False)
    assert str(read(text, defaults={"date": "2025-03-03"}).days[0]) == "2025-03-03"


def test_a_tape_with_the_stocks_price_alone_has_no_price(read):
    with pytest.raises(Refusal, match="no column for the price"):
        read("\n".join([HEADER, ROWS[0].replace(",1.25,", ",49.87,"), ROWS[1].replace("12,0.8", "12,49.9")]))


def test_the_calendar_settles_a_tapes_dates_or_it_is_refused(read):
    assert str(read(f"{HEADER}\n{ROWS[0]}".replace("2026-03-16", "02/01/2026")).days[0]) == "2026-01-02"
    with pytest.raises(Refusal, match="does not settle"):
        read(f"{HEADER}\n{ROWS[0]}".replace("2026-03-16", "02/03/2026"))
