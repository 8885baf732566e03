import csv
import json
from datetime import date
from io import BytesIO, StringIO

import msgspec
import openpyxl
import pytest

from terminal.errors import Cancelled
from terminal.files.exporting import Export, write_export
from terminal.floor import events as e
from terminal.floor.refusal import Refusal
from terminal.host.local_desk import LocalDesk
from terminal.views.queries import Filter
from tests.support.floors import HISTORY, TOMORROW, SampleFloor, only, series


def exported(desk, log, form="jsonl", include_void=False, **wanted):
    stream = BytesIO()
    write_export(desk, Export(log, form, Filter(**wanted), include_void), stream)
    data = stream.getvalue()
    if form == "jsonl":
        return [json.loads(line) for line in data.splitlines()]
    if form == "csv":
        assert data.startswith(b"\xef\xbb\xbf") and data.endswith(b"\r\n")
        return list(csv.DictReader(StringIO(data.decode("utf-8-sig"), newline="")))
    titles, *rows = openpyxl.load_workbook(stream).active.values
    return [dict(zip(titles, row, strict=True)) for row in rows]


@pytest.fixture
def floor(floor):
    floor.list_class("classic")
    floor.list_class("classic", on="ABC")
    return floor


def test_json_fills_are_the_fill_events_and_a_bust_is_left_out_or_marked(floor):
    floor.open()
    fills = json.loads(msgspec.json.encode(only(floor.order(30), e.Fill)))
    floor.do("bust_fill", id=1, reason="Wrong series", by="OFF1")
    busted = {**fills[0], "busted": True, "bust_reason": "Wrong series"}
    assert exported(floor.desk, "fills", include_void=True) == [busted, *fills[1:]]
    assert exported(floor.desk, "fills") == fills[1:]
    assert [row["id"] for row in exported(floor.desk, "fills", "csv")] == [str(fill["id"]) for fill in fills[1:]]


def test_tables_of_fills_give_the_floors_own_time(floor):
    floor.open()
    floor.order(3)
    (text,), (typed,) = exported(floor.desk, "fills", "csv"), exported(floor.desk, "fills", "xlsx")
    names = ("time", "contracts", "price", "member", "busted")
    assert [text[name] for name in names] == ["2026-03-16 10:00:00", "3", "1.20", "S", "false"]
    assert [typed[name] for name in names[1:]] == [3, 1.2, "S", False]
    assert typed["time"].isoformat() == "2026-03-16T10:00:00"


def test_json_trades_are_commands_that_rebuild_the_log(floor):
    floor.trades("A", [5], series=series(), side="sell", price="1.9", kind="market_maker", in_person=False)
    floor.trades("B", [7])
    floor.do("void_trade", id="N1", reason="Entered twice")
    plain = {"do": "trade", "id": "N2", "class": "XYZ", "member": "B", "contracts": 7, "date": HISTORY}
    assert exported(floor.desk, "trades") == [{**plain, "kind": "agency", "in_person": True}]
    commands = exported(floor.desk, "trades", include_void=True)
    with SampleFloor() as other:
        other.list_class()
        for command in commands:
            other.do(command["do"], **command)
        assert exported(other.desk, "trades", include_void=True) == commands
    assert [row["void_reason"] for row in exported(floor.desk, "trades", "csv", True)] == ["Entered twice", ""]


@pytest.mark.parametrize("reason", ["=1+1", "+1", "-1", "@A1", " =1", "\t1", "'=1", '=HYPERLINK("x"),\n"é"'])
def test_a_reason_never_becomes_a_formula(floor, reason):
    floor.open()
    floor.do("sign_off", "XYZ", member="S", reason=reason, by="S")
    assert exported(floor.desk, "decisions", "csv")[-1]["reason"] == f"'{reason}"
    assert exported(floor.desk, "decisions", "xlsx")[-1]["reason"] == reason
    decision = exported(floor.desk, "decisions")[-1]
    assert (decision["event"], decision["reason"], decision["by"]) == ("disengaged", reason, "S")


def test_filters_by_date_class_and_member_in_any_case(floor):
    floor.open(signed_on=[])
    floor.order(1)
    floor.order(2, on="ABC")
    floor.do("close_day")
    floor.open(TOMORROW, signed_on=[])
    floor.order(3)

    def sizes(**wanted):
        return [fill["contracts"] for fill in exported(floor.desk, "fills", **wanted)]

    assert (sizes(first=date(2026, 3, 17)), sizes(last=date(2026, 3, 16))) == ([3], [1, 2])
    assert (sizes(option_class="xyz"), sizes(member="s"), sizes(member="A")) == ([1, 3], [1, 2, 3], [])
    with pytest.raises(Refusal, match="no class 'XZY'"):
        sizes(option_class="XZY")
    with pytest.raises(Refusal, match="after the last"):
        sizes(first=date(2026, 3, 17), last=date(2026, 3, 16))


def test_a_market_maker_exports_only_their_firms_trades(floor):
    floor.trades("A", [5])
    floor.trades("B", [7])
    desk = LocalDesk(floor.engine)
    desk.log_in("B", None)
    assert [trade["member"] for trade in exported(desk, "trades")] == ["B"]
    floor.do("set_passphrase", member="CHAIR", passphrase="a long phrase")
    with pytest.raises(Refusal, match="Log in"):
        exported(desk, "trades")


@pytest.mark.parametrize("form", ["csv", "xlsx", "jsonl"])
def test_an_export_can_be_called_off(floor, form):
    floor.trades("A", [5])
    with pytest.raises(Cancelled):
        write_export(floor.desk, Export("trades", form), BytesIO(), lambda *position: False)


def test_exported_trades_say_how_each_stands_with_its_witness(floor):
    floor.do("set_floor", safeguards=True)
    floor.trades("A", [5, 6, 7], by="A")
    floor.do("confirm_trade", id="N2", by="BROKER")
    floor.do("reject_trade", id="N3", reason="Not seen", by="S")
    rows = exported(floor.desk, "trades", "csv", True)
    assert [list(row.items())[-4:] for row in rows] == [
        list(zip(("void_reason", "standing", "confirmed_by", "rejected_by"), cells, strict=True))
        for cells in (("", "pending", "", ""), ("", "counts", "BROKER", ""), ("Not seen", "rejected", "", "S"))
    ]
    with SampleFloor() as other:
        other.list_class()
        other.do("set_floor", safeguards=True)
        for command in exported(floor.desk, "trades", include_void=True):
            other.do(command["do"], **command)
        assert [row["standing"] for row in exported(other.desk, "trades", "csv", True)] == ["pending", "counts", "void"]
