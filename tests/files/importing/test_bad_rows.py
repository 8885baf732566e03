from datetime import date
from io import BytesIO

import openpyxl
import pytest

from terminal.errors import Cancelled
from terminal.floor.refusal import Refusal
from terminal.host.local_desk import LocalDesk
from tests.support.files import bad_rows, says, workbook_of

HEADER = "date,class,member,contracts,side,price,note\n"
GOOD = "2026-03-02,XYZ,A,5,,,\n"
BAD = {
    "2026-02-30,XYZ,A,5": "Date '2026-02-30' is not a date",
    ",XYZ,A,5": "Date is missing",
    "2026-03-17,XYZ,A,5": "is after today",
    "2026-03-02,QQQ,A,5": "Class 'QQQ' is not listed",
    "2026-03-02,SUM,A,5": "Class 'SUM' is not listed",
    "2026-03-02,XYZ,NOBODY,5": "Member 'NOBODY' is not on the floor",
    "2026-03-02,XYZ,,5": "Member is missing",
    "2026-03-02,XYZ,A,0": "Contracts '0' is not a whole number",
    "2026-03-02,XYZ,A,2.5": "Contracts '2.5' is not a whole number",
    "2026-03-02,XYZ,A,1000001": "from 1 to 1,000,000",
    "2026-03-02,XYZ,A,ten,,,part of the total for that day": "Contracts 'ten' is not a number",
    "2026-03-02,XYZ,A,-5,buy": "is a sell, but the side is buy",
    "2026-03-02,XYZ,A,5,hold": "Side 'hold' is not buy or sell",
    "2026-03-02,XYZ,A,5,buy,-1": "Price '-1' is not from 0",
    "2026-03-02,XYZ,A,1,200,,,": "Contracts runs into the next cell",
    "2026-03-02,XYZ,A,5,,,a,b": "more cells than the header",
    "2026-03-02;XYZ;A;5": "Date '2026-03-02;XYZ;A;5'",
    "2026-03-0": "is not a date",
    "2026-03-02,XYZ": "Member is missing",
    ",,,7": "Date is missing",
    "when,what,who,many": "Date 'when' is not a date",
}


@pytest.mark.parametrize("line", BAD)
def test_a_bad_last_row_is_never_taken_for_a_footer(load, line):
    report = load(HEADER + GOOD + line)
    assert bad_rows(report) == [3] and BAD[line] in report.bad_rows[0].message
    assert load.trades() == []


def test_every_bad_row_is_listed_at_once_and_the_good_ones_can_be_taken_alone(load):
    text = f"Title\n\n{HEADER}" + "".join(f"{GOOD}{line}\n" for line in BAD)
    report = load(text)
    assert bad_rows(report) == list(range(5, 4 + 2 * len(BAD), 2))
    assert (report.summary, load.trades()) == ("Nothing was imported: the file has 21 bad rows.", [])
    assert load(text, good_rows=True).summary == "Imported 21 trades, and left out 21 bad rows."
    mended = load(text.replace("NOBODY", "B"), good_rows=True)
    assert (mended.imported, mended.already, len(load.trades())) == (1, 21, 22)


def test_text_in_the_midst_of_the_table_is_a_bad_row(load):
    assert bad_rows(load(f"{HEADER}{GOOD}see the paper ticket\n{GOOD}")) == [3]


def test_a_second_table_of_trades_is_not_read_by_the_first_ones_columns(load):
    assert bad_rows(load(f"{HEADER}{GOOD}member,class,date,qty\nA,XYZ,2026-03-02,5\n")) == [3]


def test_a_workbooks_rows_are_numbered_as_the_sheet_shows_them(load):
    rows = [[], [], [None, "date", "class", "member", "qty"], [], [None, "2026-03-02", "XYZ", "A", 2.125]]
    assert bad_rows(load(workbook_of(Sheet=rows))) == [5]


def test_a_rehearsal_keeps_nothing(load):
    assert load(HEADER + GOOD, rehearsal=True).summary == "1 trade can be imported."
    assert load.trades() == []


@pytest.mark.parametrize("stage", ["Reading", "Checking", "Saving"])
@pytest.mark.parametrize("good_rows", [False, True])
def test_calling_it_off_at_any_stage_keeps_nothing(load, stage, good_rows):
    with pytest.raises(Cancelled):
        load(HEADER + GOOD * 1001, good_rows=good_rows, progress=lambda now, done, total: now != stage or not done)
    assert load.trades() == []


def test_a_market_maker_cannot_import_anothers_trades(load):
    load.floor.desk = LocalDesk(load.floor.engine)
    load.floor.desk.log_in("B", None)
    assert [bad.reason for bad in load(HEADER + GOOD).bad_rows] == ["not_permitted"]


def test_the_report_says_which_trades_await_a_witness(load):
    assert load(HEADER + GOOD).summary == "Imported 1 trade."
    load.floor.desk = LocalDesk(load.floor.engine)
    load.floor.desk.log_in("A", None)
    report = load(HEADER + GOOD * 3)
    assert report.pending == 2 and report.summary.startswith("Imported 2 trades. 2 are pending")


def test_missing_columns_are_named_and_can_be_chosen_or_given(load):
    text = "Report\nTag,Root,Stück,Qty\n2026-03-02,XYZ,5,500\nTotal,,5,500\n"
    with pytest.raises(Refusal, match=r"the date, nor for the member\. The headings in row 2 are 'Tag', 'Root'"):
        load(text)
    with pytest.raises(Refusal, match="no column 'Day'"):
        load(text, columns={"date": "Day"})
    report = load(text, columns={"date": "tag", "contracts": 2}, defaults={"member": "b"})
    assert load.trades() == ["2026-03-02 XYZ B 5"] and says(report, "The member is 'b' throughout")


def test_a_total_does_not_pass_for_a_trade_when_all_else_is_given(load):
    load("ticket,qty\nx,5\nTotal,5\n", defaults={"member": "A", "class": "XYZ", "date": "2026-03-02"})
    assert load.trades() == ["2026-03-02 XYZ A 5"]


@pytest.mark.parametrize("heading", ["kind", "member", "price", "status"])
def test_a_spreadsheets_error_is_a_bad_row_and_no_empty_cell(load, heading):
    head, row = ["date", "class", "qty", "delta", heading], ["2026-03-02", "XYZ", 5, "#DIV/0!"]
    rows = [head, row, [*row, "#N/A"]]
    book = workbook_of(Cover=[["#REF!"], ["#REF!"]], Trades=[[None, *each] for each in rows])
    for data in (book, "\n".join(",".join(map(str, each)) for each in rows)):
        report = load(data, defaults={"member": "A"})
        assert bad_rows(report) == [3] and f"'{heading}' holds a spreadsheet's error" in report.bad_rows[0].message


def test_a_workbooks_columns_count_from_a(load):
    rows = [[None, None, "date", "class", "member", "qty", "done"], [None, None, "2026-03-02", "XYZ", "A", 9, 5]]
    load(workbook_of(Sheet=rows), columns={"contracts": 6})
    assert load.trades("contracts") == ["5"]


def test_a_workbook_may_count_its_dates_from_1904(load):
    book, stream = openpyxl.Workbook(), BytesIO()
    book.epoch = openpyxl.utils.datetime.CALENDAR_MAC_1904
    for row in (["date", "class", "member", "qty"], [44621, "XYZ", "A", 5], [date(2026, 3, 3), "XYZ", "A", 5]):
        book.active.append(row)
    book.save(stream)
    load(stream.getvalue())
    assert load.trades("date") == ["2026-03-02", "2026-03-03"]
