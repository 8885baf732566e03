"""Only option executions are taken. Each history is made up, in the layout of a broker's export."""

import pytest

from tests.support.files import bad_rows, says

TAKEN = ["2026-03-02 XYZ260918C00080000 5", "2026-03-03 XYZ260918P00077500 12"]
HISTORIES = {
    "Fidelity": (
        """Run Date,Action,Symbol,Security Description,Security Type,Quantity,Price ($),Amount ($)
03/02/2026,YOU BOUGHT OPENING TRANSACTION CALL (XYZ) SAMPLE, -XYZ260918C80,CALL (XYZ) SEP 18 26 $80,Cash,5,1.9,-950
03/03/2026,YOU SOLD OPENING TRANSACTION PUT (XYZ), -XYZ260918P77.5,PUT (XYZ) SEP 18 26 $77.5,Margin,-12,2.02,2424
03/04/2026,YOU BOUGHT OPENING TRANSACTION CALL (XYZ), -XYZ260918C85,CALL (XYZ) SEP 18 26 $85,Cash,3,1.1,-330
03/05/2026,BUY CANCEL OPENING TRANSACTION CALL (XYZ), -XYZ260918C85,CALL (XYZ) SEP 18 26 $85,Cash,-3,1.1,330
03/09/2026,ASSIGNED as of Mar-06-2026 PUT (XYZ), -XYZ260306P90,PUT (XYZ) MAR 06 26 $90,Margin,2,,
03/09/2026,YOU BOUGHT SAMPLE INC (XYZ),XYZ,SAMPLE INC,Cash,200,90,-18000
03/09/2026,EXPIRED CALL (XYZ), -XYZ260306C99,CALL (XYZ) MAR 06 26 $99,Margin,-1,,
03/10/2026,REINVESTMENT SAMPLE FUND,FUNDX,SAMPLE FUND,Cash,1.27,1,-1.27
03/10/2026,YOU BOUGHT,000000AB1,SAMPLE NOTE 4.5% 03/15/30 CALL 100,Cash,1000,99.5,-995
03/11/2026,FOREIGN TAX PAID,ABC,SAMPLE,Cash,0.000,,-0.40
""",
        {"cancelled": 1, "cancellations": 1, "assignments": 1, "shares": 2, "expiries": 1, "bonds": 1, "cash": 1},
    ),
    "E*TRADE": (
        """For Account:,#####0000

TransactionDate,TransactionType,SecurityType,Symbol,Quantity,Amount,Price,Commission,Description
03/02/26,Bought To Open,OPTN,XYZ Sep 18 '26 $80 Call,5,-952.5,1.9,2.5,XYZ Sep 18 '26 $80 Call
03/03/26,Sold Short,OPTN,XYZ Sep 18 '26 $77.50 Put,-12,2418,2.02,6,XYZ Sep 18 '26 $77.50 Put
03/04/26,Bought,EQ,BRK.B,10,-1832,183.2,0,SAMPLE
03/06/26,Option Expiration,OPTN,XYZ Mar 06 '26 $99 Call,1,0,0,0,XYZ Mar 06 '26 $99 Call
03/06/26,Option Exercise,OPTN,XYZ Mar 06 '26 $60 Call,-1,0,0,0,XYZ Mar 06 '26 $60 Call
03/09/26,Adjustment,UNKNOWN, ,0,4.5,0,0,REFUND
""",
        {"shares": 1, "expiries": 1, "exercises": 1, "cash": 1},
    ),
    "TD Ameritrade": (
        """DATE,TRANSACTION ID,DESCRIPTION,QUANTITY,SYMBOL,PRICE,COMMISSION,AMOUNT
03/02/2026,101,Bought 5 XYZ Sep 18 2026 80.0 Call @ 1.9,5,XYZ Sep 18 2026 80.0 Call,1.9,3.25,-953.25
03/03/2026,102,Sold 12 XYZ Sep 18 2026 77.5 Put @ 2.02,12,XYZ Sep 18 2026 77.5 Put,2.02,7.80,2416.20
03/04/2026,103,Bought 100 XYZ @ 79,100,XYZ,79,0,-7900
03/09/2026,104,REMOVAL OF OPTION DUE TO EXPIRATION (0XYZ..C660099000),1,XYZ Mar 6 2026 99.0 Call,,,0.00
03/09/2026,105,REMOVAL OF OPTION DUE TO ASSIGNMENT (0XYZ..O660090000),2,XYZ Mar 6 2026 90.0 Put,,,0.00
03/10/2026,106,CLIENT REQUESTED ELECTRONIC FUNDING RECEIPT,,,,,500.00
03/11/2026,107,OPTION POSITION CHANGE,4,XYZ Sep 18 2026 70.0 Put,,,0.00
***END OF FILE***
""",
        {"shares": 1, "expiries": 1, "assignments": 1, "cash": 1, "unpriced": 1},
    ),
    "Robinhood": (
        """Activity Date,Process Date,Settle Date,Instrument,Description,Trans Code,Quantity,Price,Amount
3/2/2026,3/2/2026,3/3/2026,XYZ,XYZ 9/18/2026 Call $80.00,BTO,5,$1.90,($950.00)
3/3/2026,3/3/2026,3/4/2026,XYZ,XYZ 9/18/2026 Put $77.50,STO,12,$2.02,"$2,424.00"
3/4/2026,3/4/2026,3/5/2026,ABC,Sample 100 Covered Call ETF,Buy,0.5,$18.00,($9.00)
3/6/2026,3/6/2026,3/9/2026,XYZ,Option Expiration for XYZ 3/6/2026 Call $99.00,OEXP,1S,,
3/6/2026,3/6/2026,3/9/2026,XYZ,XYZ 3/6/2026 Call $60.00,OEXCS,2,,
3/9/2026,3/9/2026,3/9/2026,ABC,Stock Lending,SLIP,,,$0.02
3/9/2026,3/9/2026,3/9/2026,ABC,Sample,SPL,30,,
""",
        {"shares": 1, "expiries": 1, "exercises": 1, "cash": 1, "transfers": 1},
    ),
    "Schwab": (
        """Date,Action,Symbol,Description,Quantity,Price,Fees & Comm,Amount
03/05/2026,Cancel Sell to Open,XYZ 09/18/2026 77.50 P,PUT SAMPLE $77.5 EXP 09/18/26,12,$2.20,,-$2640.00
03/02/2026,Buy to Open,XYZ 09/18/2026 80.00 C,CALL SAMPLE $80 EXP 09/18/26,5,$1.90,,-$950.00
03/03/2026,Sell to Open,XYZ 09/18/2026 77.50 P,PUT SAMPLE $77.5 EXP 09/18/26,12,$2.02,,$2424.00
03/03/2026,Sell to Open,XYZ 09/18/2026 77.50 P,PUT SAMPLE $77.5 EXP 09/18/26,12,$2.20,,$2640.00
03/06/2026,Exchange or Exercise,XYZ 03/06/2026 60.00 C,CALL SAMPLE $60 EXP 03/06/26,-1,,,
03/09/2026,Journaled Shares,XYZ 09/18/2026 60.00 C,CALL SAMPLE $60 EXP 09/18/26,4,$20.00,,
03/09/2026,Sell Short,QQQ,SAMPLE TRUST,50,$400.00,,$20000.00
""",
        {"cancelled": 1, "cancellations": 1, "exercises": 1, "transfers": 1, "shares": 1},
    ),
    "tastytrade": (
        """Date,Type,Sub Type,Action,Symbol,Instrument Type,Value,Quantity,Average Price,Multiplier,Root Symbol
2026-03-02T15:30:00+0000,Trade,Buy to Open,BUY_TO_OPEN,XYZ   260918C00080000,Equity Option,-950,5,-190,100,XYZ
2026-03-03T15:30:00+0000,Trade,Sell to Open,SELL_TO_OPEN,XYZ   260918P00077500,Equity Option,2424,12,202,100,XYZ
2026-03-04T15:30:00+0000,Trade,Buy to Open,BUY_TO_OPEN,XYZ,Equity,-7900,100,-79,,
2026-03-04T15:31:00+0000,Trade,Buy to Open,BUY_TO_OPEN,./ZZM6 ZZ1 260605C50,Future Option,-50,1,-50,1,./ZZM6
2026-03-04T15:32:00+0000,Trade,Buy to Open,BUY_TO_OPEN,BTC/USD,Cryptocurrency,-50,0.001,-50000,,
2026-03-06T21:00:00+0000,Receive Deliver,Expiration,BUY_TO_CLOSE,XYZ   260306C00099000,Equity Option,0,1,0,100,XYZ
2026-03-09T21:00:00+0000,Receive Deliver,Symbol Change,SELL_TO_OPEN,XYZ   260918C00099000,Equity Option,9,1,9,100,XYZ
""",
        {"shares": 1, "futures": 1, "crypto": 1, "expiries": 1, "transfers": 1},
    ),
    "TradeStation": (
        """Account Number,Type,Transaction,Quantity,Symbol,CallPut,UnderlyingSymbol,ExpireDate,StrikePrice,TD,Price
1,Margin,Buy,5,XYZ 260918C80,CALL,XYZ,9/18/2026,80,3/2/2026,1.9
1,Margin,Sell,12,,PUT,XYZ,9/18/2026,77.5,3/3/2026,2.02
1,Margin,Buy,100,XYZ,,,,0,3/3/2026,79
1,Margin,Buy,1,ZZM26,,,,0,3/3/2026,79
1,Margin,Sell,2,XYZ 260306C99,CALL,XYZ,3/6/2026,99,3/6/2026,0
""",
        {"shares": 1, "futures": 1, "unpriced": 1},
    ),
    "Firstrade": (
        """Symbol,Quantity,Price,Action,Description,TradeDate,Amount,RecordType
,5.00,1.90,BUY,CALL XYZ    09/18/26    80     SAMPLE CORP OPEN CONTRACT,2026-03-02,-950.00,Trade
,-12.00,2.02,SELL,PUT  XYZ    09/18/26    77.50  SAMPLE CORP,2026-03-03,2424.00,Trade
,1.00,,Other,CALL XYZ    03/06/26    99     SAMPLE CORP OPTION EXPIRATION - EXPIRED,2026-03-09,0.00,Financial
XYZ,300.00,48.00,BUY,SAMPLE CORP,2026-03-09,-14400.00,Trade
""",
        {"expiries": 1, "shares": 1},
    ),
    "Flex": (
        """AssetClass,Symbol,TradeID,OrigTradeID,IBOrderID,TradeDate,TransactionType,Quantity,TradePrice,Notes/Codes,\
Buy/Sell,LevelOfDetail,TraderID
OPT,XYZ   260918C00080000,,,,20260302,,5,1.9,,BUY,SYMBOL_SUMMARY,A
OPT,XYZ   260918C00080000,11,,7,20260302,ExchTrade,5,1.9,O,BUY,EXECUTION,A
OPT,XYZ   260918C00080000,,,7,20260302,,5,1.9,O,BUY,ORDER,A
OPT,XYZ   260918P00077500,12,,8,20260303,ExchTrade,-15,2.02,O,SELL,EXECUTION,A
OPT,XYZ   260918P00077500,13,12,8,20260304,TradeCancel,15,2.02,Ca,SELL (Ca.),EXECUTION,A
OPT,XYZ   260918P00077500,14,,8,20260303,ExchTrade,-12,2.02,Co;O,SELL,EXECUTION,A
OPT,XYZ   260306C00099000,15,,9,20260306,BookTrade,-1,0,C;Ep,SELL,EXECUTION,A
FOP,ZZM6 C50,16,,10,20260306,ExchTrade,1,2,O,BUY,EXECUTION,A
WAR,XYZW,17,,11,20260306,ExchTrade,100,2,O,BUY,EXECUTION,A
""",
        {
            **{"lots": 1, "orders": 1, "cancelled": 1, "cancellations": 1},
            **{"expiries": 1, "futures": 1, "other_securities": 1},
        },
    ),
    "Flex with its section codes": (
        """BOF,U0,Sample,2
HEADER,OPTT,Symbol,Date,Quantity
DATA,OPTT,XYZ   260306C00099000,20260306,4
HEADER,TRNT,AssetClass,Symbol,TradeDate,Quantity
DATA,TRNT,OPT,XYZ   260918C00080000,20260302,5
DATA,TRNT,OPT,XYZ   260918P00077500,20260303,-12
EOS,TRNT,2,17
EOF,U0
""",
        {},
    ),
    "a broker's own codes for series": (
        """Trade Date,Action,Symbol,Description,Shares,Share Price,Net Amount
2026-03-02,Buy,9ABCD1,CALL XYZ 09/18/26 80 SAMPLE INC,5,1.9,-950
2026-03-03,Sell,XYZ#U1826D775000,PUT XYZ 00077.50 SAMPLE INC EXP 09-18-26,12,2.02,2424
2026-03-04,Sweep out,FUNDX,SAMPLE FUND,0,1,950
""",
        {"cash": 1},
    ),
    "an activity statement": (
        """Transfers,Header,Asset Category,Symbol,Date,Type,Direction,Qty
Transfers,Data,Equity and Index Options,XYZ 18SEP26 60 C,2026-03-02,ACATS,In,9
Trades,Header,DataDiscriminator,Asset Category,Currency,Symbol,Date/Time,Quantity,T. Price,Code
Trades,Data,Order,Equity and Index Options,USD,XYZ 18SEP26 80 C,"2026-03-02, 10:00:00",5,1.9,O
Trades,Data,Order,Equity and Index Options,USD,XYZ 18SEP26 77.5 P,"2026-03-03, 10:00:00",-12,2.02,O
Trades,Data,Trade,Equity and Index Options,USD,XYZ 18SEP26 77.5 P,"2026-03-03, 10:00:00",-12,2.02,O
Trades,Data,Order,Equity and Index Options,USD,XYZ 18SEP26 90 C,"2026-03-04, 10:00:00",-3,1,Ca;O
Trades,Data,Order,Equity and Index Options,USD,XYZ 18SEP26 90 C,"2026-03-04, 10:00:00",3,1,Ca
Trades,Data,Order,Equity and Index Options,USD,XYZ 18SEP26 95 C,"2026-03-04, 10:00:00",2,1,O
Trades,Data,Order,Equity and Index Options,USD,XYZ 18SEP26 95 C,"2026-03-05, 10:00:00",-2,1,Ca
Trades,SubTotal,,Stocks,USD,XYZ,,0,,
Corporate Actions,Header,Asset Category,Currency,Report Date,Symbol,Date/Time,Quantity
Corporate Actions,Data,Equity and Index Options,USD,2026-03-09,XYZ 18SEP26 60 C,"2026-03-09, 20:25:00",9
""",
        {"orders": 1, "cancelled": 2, "cancellations": 2},
    ),
    "thinkorswim": (
        """,Exec Time,Spread,Side,Qty,Pos Effect,Symbol,Exp,Strike,Type,Price,Net Price,Order Type
,3/2/26 09:40:19,COVERED,BUY,+5,TO CLOSE,XYZ,18 SEP 26 (Weeklys),80,CALL,1.90,77.60,LMT
,,,SELL,-500,TO CLOSE,XYZ,,,STOCK,79.50,CREDIT,
,3/3/26 11:16:00,COVERED,SELL,-1200,TO OPEN,XYZ,,,STOCK,79.50,81.52,LMT
,,,SELL,-12,TO OPEN,XYZ,18 SEP 26,77.5,PUT,2.02,CREDIT,
,3/4/26 11:16:00,SINGLE,BUY,+1,TO OPEN,/ZZM26 1/50 JUN 26,/ZZ1M26,50,CALL,2,2,LMT
""",
        {"shares": 2, "futures": 1},
    ),
    "a description alone": (
        """Trade Date,Activity,Description,Quantity,Price,Net Amount
03/02/2026,Buy,XYZ SEP 18 2026 80 CALL,5,1.90,-950
03/03/2026,Sell,PUT XYZ 77.50 EXP 09-18-26,12,2.02,2424
03/04/2026,Buy,SAMPLE CORP COM,100,79,-7900
""",
        {"other_securities": 1},
    ),
}


@pytest.mark.parametrize("name", HISTORIES)
def test_option_executions_are_taken_and_every_other_kind_is_counted(load, name):
    text, left_out = HISTORIES[name]
    report = load(text, defaults={"member": "B"})
    assert (report.bad_rows, load.trades("date series contracts")) == ([], TAKEN)
    assert (report.left_out, set(load.trades("member"))) == (left_out, {"B"})
    again = load(text, defaults={"member": "B"})
    assert (again.bad_rows, again.imported, again.already) == ([], 0, 2)


def mine(load, *lines, header="Date,Action,Symbol,Description,Quantity,Price,Amount"):
    return load("\n".join((header, *lines)), defaults={"member": "B"})


OPTION = "2026-03-02,Buy,XYZ260918C80,,5,1.90,-950"


def test_the_report_says_how_many_rows_of_each_kind_it_left_out(load):
    report = mine(load, OPTION, "2026-03-02,Buy,XYZ,,100,79,-7900", "2026-03-02,Sell,ABC,,1,9,9")
    assert report.notes[0] == "Skipped 2 rows of shares and funds: rows 3, 4."


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("2026-03-02,Buy,XYZ,XYZ SEP 26 CALL,5,1.90,", "speaks of a call or a put"),
        ("2026-03-02,Buy,XYZ,,5,1.90,-951", "a hundred times"),
        ("2026-03-02,Buy to Open,XYZ,,5,1.90,", "opens or closes"),
        ("2026-03-02,Buy,XYZ260918C80,Assigned,5,1.90,-950", "described as one of the assignments"),
        ("2026-03-02,Shuffle,XYZ260918C80,,5,1.90,-950", "is not buy or sell"),
        ("2026-03-02,Buy,XYZ260918X80,,5,1.90,-950", "neither a class nor an option"),
        ("2026-03-02,Cancel Buy,XYZ260918C80,,,,950", "Contracts is missing"),
        (",Buy,XYZ260918C85,,5,1.90,-950", "Date is missing"),
    ],
)
def test_a_row_that_cannot_be_told_is_refused_by_name(load, line, cause):
    report = mine(load, OPTION, line)
    assert bad_rows(report) == [3] and cause in report.bad_rows[0].message


@pytest.mark.parametrize(
    "text",
    [
        "date,symbol,badge,qty\n2026-03-02,XYZ,A,5\n2026-03-02,XYZ,A,100\n",
        "date,class,series,badge,qty\n2026-03-02,XYZ,XYZ260918C80,A,5\n2026-03-02,XYZ,,A,100\n",
        "date,symbol,badge,contracts\n2026-03-02,XYZ260918C80,A,5\n2026-03-02,XYZ,A,100\n",
        "date,symbol,badge,qty,asset class\n2026-03-02,XYZ260918C80,A,5,Equity\n2026-03-02,XYZ,A,100,OPT\n",
        "date,class,badge,qty,code,description\n2026-03-02,XYZ,A,5,A,assigned\n2026-03-02,XYZ,A,100,Ca,\n",
    ],
)
def test_a_bare_class_is_contracts_unless_the_file_suggests_shares(load, text):
    assert (load(text).left_out, load.trades("contracts")) == ({}, ["5", "100"])


def test_amounts_tell_options_from_shares_where_no_row_names_a_series(load):
    report = mine(load, "2026-03-02,BTO,XYZ,,5,1.90,-951", "2026-03-02,Buy,XYZ,,100,79,-7900")
    assert (report.left_out, load.trades("contracts")) == ({"shares": 1}, ["5"])


LEVELS = "Date,Level of Detail,Symbol,Quantity"


def levels(load, *rows):
    return mine(load, *(f"2026-03-02,{row.split()[0]},XYZ260918C80,{row.split()[1]}" for row in rows), header=LEVELS)


@pytest.mark.parametrize(
    ("rows", "sizes"),
    [
        (["Order 7", "Order 2"], "7 2"),
        (["Order 2", "Order 7", "Fill 3", "Fill 4"], "2 3 4"),
        (["Fill 3", "Fill 4", "Order 7", "Fill 2", "Order 2"], "3 4 2"),
        (["Order 7", "Order 2", "Fill 3", "Fill 4", "Fill 2"], "3 4 2"),
    ],
)
def test_an_order_counts_only_where_its_executions_have_no_rows(load, rows, sizes):
    assert (levels(load, *rows).bad_rows, load.trades("contracts")) == ([], sizes.split())


def test_an_order_that_its_executions_do_not_add_up_to_is_refused(load):
    assert [(bad.row, bad.reason) for bad in levels(load, "Order 7", "Fill 3").bad_rows] == [(2, "unclear_row")]


@pytest.mark.parametrize("with_original", [[OPTION], []])
def test_a_trade_that_was_imported_before_it_was_cancelled_must_be_voided(load, with_original):
    mine(load, OPTION)
    later = [*with_original, "2026-03-02,Cancel Buy,XYZ260918C80,,5,1.90,950", OPTION.replace("1.90", "1.85")]
    (bad,) = mine(load, *later).bad_rows
    (id,) = load.trades("id")
    assert bad.reason == "cancelled_trade" and id in bad.message
    load.floor.do("void_trade", id=id, reason="Cancelled by the broker")
    assert mine(load, *later).imported == 1


def test_a_correction_replaces_the_trade_that_it_names(load):
    header, first = "Date,Type,Symbol,Quantity,Trade ID,Orig Trade ID", "2026-03-02,Trade,XYZ260918C80,5,1,"
    assert bad_rows(mine(load, first, "2026-03-02,TradeCorrect,XYZ260918C80,4,2,", header=header)) == [3]
    mine(load, first, "2026-03-02,TradeCorrect,XYZ260918C80,4,2,1", header=header)
    assert load.trades("id contracts") == ["2 4"]


def test_a_row_that_was_recorded_before_descriptions_were_read_is_not_recorded_again(load):
    line = "2026-03-02,Buy,XYZ,XYZ 9/18/2026 Call $80.00,5,1.90,-950"
    mine(load, line.replace("XYZ 9/18/2026 Call $80.00", ""))
    report = mine(load, line, line)
    assert (report.already, report.imported, mine(load, line, line).already) == (1, 1, 2)


def test_a_trader_column_gives_way_to_the_member_only_if_it_holds_no_badges(load):
    for login, member in (("jdoe", "B"), ("A", "A")):
        load(f"Date,Symbol,Qty,Trader\n2026-03-02,XYZ,5,{login}\n", defaults={"member": "B"})
        assert load.trades("member")[-1] == member


def test_an_adjusted_or_weekly_root_is_of_its_underlyings_class(load):
    rows = ["2026-03-02,,XYZ1  260918C00080000,5", "2026-03-02,XYZ,XYZW260918C80,6", "2026-03-02,ABC,XYZ260918C80,7"]
    report = load("\n".join(["Date,Underlying,Symbol,Qty", *rows]), good_rows=True, defaults={"member": "B"})
    assert (load.trades("option_class contracts"), bad_rows(report)) == (["XYZ 5", "XYZ 6"], [4])
    assert says(report, "Root XYZ1 was taken for class XYZ")


def test_a_class_that_has_the_root_keeps_the_series(load):
    load.floor.list_class(on="SPX", roots=["SPXW"])
    mine(load, "2026-03-02,Buy,SPXW260918C5000,,5,1.90,-950")
    assert load.trades("option_class series") == ["SPX SPXW260918C05000000"]


def test_a_cancelled_spreads_later_legs_are_cancelled_too(load):
    legs = ["2026-03-02,VERTICAL,BUY,XYZ260918C80,4,CANCELED", ",,SELL,XYZ260918C85,4,"]
    assert mine(load, *legs, header="Date,Spread,Side,Symbol,Qty,Status").left_out == {"unfilled": 2}


def test_a_price_in_cash_is_known_with_either_decimal_mark(load):
    row = "2026-03-02;XYZ260918C80;12;202,00;2.424,00;100"
    mine(load, row, header="Date;Symbol;Quantity;Average Price;Value;Multiplier")
    assert load.trades("price") == ["2.02"]
    assert bad_rows(mine(load, row.replace("2.424,00", ""), header="Date;Symbol;Quantity;Price;Value;Multiplier")) == [
        2
    ]


def test_a_market_data_file_gives_its_trades_and_not_its_quotes(load):
    rows = [f"2026-03-02T15:00:00.000000001Z,{kind},1.9,4,XYZ   260918C00080000" for kind in ("T,N", "T,A", "A,B")]
    report = mine(load, *rows, header="ts_event,action,side,price,size,symbol")
    assert (load.trades("side"), report.left_out) == (["None", "sell"], {"quotes": 1})
