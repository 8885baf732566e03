"""Made-up trades in the layouts of brokers' and exchanges' exports."""

import pytest

from tests.support.files import says

BOUGHT, SOLD = "2026-03-02 XYZ260918C00080000 buy 5 1.90", "2026-03-03 XYZ260918P00077500 sell 12 2.02"
LAYOUTS = {
    "Fidelity": """

Run Date,Action,Symbol,Description,Type,Quantity,Price ($),Amount ($),Settlement Date
 03/02/2026, YOU BOUGHT OPENING TRANSACTION CALL (XYZ) DIVIDEND FUND, -XYZ260918C80,CALL,Margin,5,1.9,-950,03/03/2026
 03/02/2026, DIVIDEND RECEIVED,XYZ,XYZ INC,Cash,0.000,,12.34,
 03/03/2026, YOU SOLD CLOSING TRANSACTION, -XYZ260918P77.5,PUT,Margin,-12,2.02,2424,03/04/2026

"The figures here are for your information, and nothing else."
Date downloaded 03/16/2026 9:14 am
""",
    "Schwab": """"Transactions  for account ...000 as of 03/16/2026 09:00:00 ET"
"Date","Action","Symbol","Description","Quantity","Price","Fees & Comm","Amount",
"03/04/2026 as of 03/02/2026","Buy to Open","XYZ 09/18/2026 80.00 C","CALL XYZ","5","$1.90","$3.25","-$953.25",
"03/03/2026","Sell to Close","XYZ 09/18/2026 77.50 P","PUT XYZ","12","$2.02","$7.80","$2,416.20",
"03/06/2026","Expired","XYZ 03/06/2026 90.00 C","CALL XYZ","-1","","","",
Transactions Total,"","","","","","","$1,462.95",
""",
    "Interactive Brokers": """Statement,Header,Field Name,Field Value
Statement,Data,Period,"March 2, 2026 - March 13, 2026"
Open Positions,Header,DataDiscriminator,Asset Category,Currency,Symbol,Quantity
Open Positions,Data,Summary,Equity and Index Options,USD,XYZ 18SEP26 80 C,5
Trades,Header,DataDiscriminator,Asset Category,Currency,Symbol,Date/Time,Quantity,T. Price,C. Price,Code
Trades,Data,Order,Stocks,USD,XYZ,"2026-03-02, 10:00:00",100,79.5,80,O
Trades,Total,,Stocks,USD,,,,,,
Trades,Header,DataDiscriminator,Asset Category,Currency,Symbol,Date/Time,Quantity,T. Price,C. Price,Code
Trades,Data,Order,Equity and Index Options,USD,XYZ 18SEP26 80 C,"2026-03-02, 15:32:56",5,1.9,1.95,O
Trades,SubTotal,,Equity and Index Options,USD,XYZ 18SEP26 80 C,,5,,,
Trades,Data,Order,Equity and Index Options,USD,XYZ 18SEP26 77.5 P,"2026-03-03, 09:40:00",-12,2.02,2,C
Trades,Data,ClosedLot,Equity and Index Options,USD,XYZ 18SEP26 77.5 P,2026-02-03,12,1.5,,
Dividends,Header,Currency,Date,Description,Amount
Dividends,Data,USD,2026-03-05,XYZ Cash Dividend,2.5
""",
    "tastytrade": """Date,Type,Action,Symbol,Instrument Type,Value,Quantity,Average Price,Multiplier,Root Symbol,Order #
2026-03-02T15:30:00+0000,Trade,BUY_TO_OPEN,XYZ   260918C00080000,Equity Option,-950.00,5,-190.00,100,XYZ,71
2026-03-03T12:00:00+0000,Money Movement,,,,"1,000.00",0,,,,
2026-03-04T00:30:00+0400,Trade,SELL_TO_OPEN,XYZ   260918P00077500,Equity Option,"2,424.00",12,202.00,100,XYZ,71
""",
    "Webull": """Name,Symbol,Side,Status,Filled,Total Qty,Price,Avg Price,Time-in-Force,Placed Time,Filled Time
XYZ,XYZ260918C00080000,Buy,Filled,5,5,@1.95,1.90,GTC,02/27/2026 10:00:00 EST,03/02/2026 10:34:59 EST
XYZ,XYZ260918C00080000,Buy,Cancelled,0,5,@1.00,,DAY,03/02/2026 11:00:00 EST,
XYZ,XYZ260918P00077500,Sell,Cancelled,12,20,@2.02,2.0200000000,DAY,03/03/2026 10:00:00 EST,03/03/2026 10:00:01 EST
""",
    "thinkorswim": """Account Statement since 2/28/26 through 3/3/26
Account Trade History
,Exec Time,Spread,Side,Qty,Pos Effect,Symbol,Exp,Strike,Type,Price,Net Price,Order Type
,3/2/26 09:40:19,SINGLE,BUY,+5,TO OPEN,XYZ,18 SEP 26,80,CALL,1.90,1.90,LMT
,3/2/26 09:45:00,STOCK,BUY,+100,TO OPEN,XYZ,,,STOCK,79.50,79.50,LMT
,3/3/26 11:16:00,SINGLE,SELL,-12,TO OPEN,XYZ,18 SEP 26,77.5,PUT,2.02,2.02,LMT

Equities
Symbol,Description,Qty,Trade Price
XYZ,XYZ INC,+100,79.50
""",
    "a data vendor": """ticker,conditions,price,sip_timestamp,size
O:XYZ260918C00080000,209,1.9,1772465400000000000,5
O:XYZ260918P00077500,209,2.02,1772551800000000000,-12
""",
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_only_the_option_trades_are_taken(load, name):
    report = load(LAYOUTS[name], defaults={"member": "a"})
    assert (report.bad_rows, load.trades("date series side contracts price")) == ([], [BOUGHT, SOLD])
    assert load.trades("option_class member") == ["XYZ A"] * 2


def test_a_series_that_had_expired_still_gives_the_class(load):
    report = load("date,symbol,badge,qty\n2026-03-02,-XYZ180125C260,A,5\n")
    assert load.trades("option_class series") == ["XYZ None"]
    assert says(report, "expired before the trade's date, so only its class was kept: row 2")


def test_a_date_column_and_a_time_column_in_another_zone_are_read_together(load):
    load("Date,Time (UTC),Root,Badge,Size\n2026-03-03,01:30:00,XYZ,A,5\n2026-03-03,14:30:00,XYZ,A,5\n")
    assert load.trades("date") == ["2026-03-02", "2026-03-03"]
