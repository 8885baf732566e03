"""Importing twice adds nothing, and exported trades come back as they were."""

from io import BytesIO

import pytest

from terminal.files.exporting import Export, write_export
from tests.support.files import Importer, bad_rows, says
from tests.support.floors import SampleFloor, series

HEADER = "date,class,member,qty\n"
ROW = "2026-03-02,XYZ,A,5\n"
IDS = ["=1+1", "+1", "-1", "@x", "'=1", "''-", "'x", '="x"', "007", "1E5", 'a,b;"c"', "t1", "T1", "Total", "id", "N/A"]
IDS += ["é漢字", "_x000D_", "_x0041__x0042_", "<r>x</r>", "a  b", "# 1", "x" * 128]


def at(clock):
    return ROW.replace(",", f" {clock},", 1)


def test_an_overlapping_file_adds_only_what_is_new(load):
    load(HEADER + ROW * 2)
    report = load(HEADER + "2026-03-03,XYZ,A,5\n" + ROW * 3)
    assert (report.imported, report.already, len(load.trades())) == (2, 2, 4)


def test_like_trades_at_other_times_are_other_trades(load):
    assert load(HEADER + at("10:00:07")).imported == load(HEADER + at("14:00:00")).imported == 1
    assert load(HEADER + at("10:00") + at("19:00Z")).imported == load(HEADER + ROW * 2).imported == 0
    assert [load(HEADER + ROW * 3).imported for _ in range(2)] == [1, 0]


def test_the_recipe_for_ids_stays_as_floors_have_stored_it(load):
    load(HEADER + ROW * 2 + at("09:30"))
    assert load.trades("id") == ["i-28189650f30cb57a-1", "i-28189650f30cb57a-2", "i-28189650f30cb57a-0930-1"]


def test_a_voided_trade_does_not_come_back(load):
    load(HEADER + ROW)
    load.floor.do("void_trade", id=load.trades("id")[0], reason="Not ours")
    assert load(HEADER + ROW).already == 1


def test_an_id_that_means_two_trades_is_a_bad_row(load):
    load(f"id,{HEADER}T1,{ROW}")
    assert load(f"id,{HEADER} t1 ,{ROW}").already == 1
    for clash in (ROW.replace("5", "6"), ROW.replace("-02", "-03")):
        assert [bad.reason for bad in load(f"id,{HEADER}T1,{clash}").bad_rows] == ["duplicate_id"]
    assert bad_rows(load(f"id,{HEADER}T2,{ROW}T2,{ROW}{'x' * 129},{ROW}")) == [3, 4]


def exported(floor, form, include_void=False):
    stream = BytesIO()
    write_export(floor.desk, Export("trades", form, include_void=include_void), stream)
    return stream.getvalue()


@pytest.mark.parametrize("form", ["csv", "xlsx"])
def test_exported_trades_import_again_unchanged(load, tmp_path, form):
    def set_up(floor):
        floor.do("add_member", id="=M", firm="@F", role="market_maker")
        floor.list_class(on="007")

    floor, plain = load.floor, {"member": "A", "contracts": 1200, "date": "2026-03-02"}
    set_up(floor)
    for id in IDS:
        floor.do("trade", "XYZ", id=id, **plain)
    for price in ("1.125", "1200", "0", "0.0001", "999999.9999"):
        floor.trades("=M", [1], on="007", series=series("007"), side="sell", price=price, in_person=False)
    floor.trades("B", [7, 8], kind="market_maker", side="buy")
    floor.do("void_trade", id="N7", reason="?")
    with SampleFloor() as other:
        set_up(other)
        other.list_class()
        assert Importer(other, tmp_path)(exported(floor, form, include_void=True)).bad_rows == []
        assert exported(other, "jsonl") == exported(floor, "jsonl")
    assert load(exported(floor, form)).summary == f"Nothing to add: {len(IDS) + 6} trades were already on the floor."


@pytest.mark.parametrize("form", ["csv", "xlsx"])
def test_an_empty_export_imports(load, form):
    assert load(exported(load.floor, form)).summary == "Nothing to add: the file has no trades."


def test_two_fills_in_one_minute_are_two_and_a_file_without_seconds_has_both(load):
    assert [load(HEADER + at(clock)).imported for clock in ("10:15:00", "10:15:40", "10:15:40")] == [1, 1, 0]
    assert load(HEADER + at("10:15") * 2).imported == 0


@pytest.mark.parametrize("form", ["Account Number,{h}{0},{r}", "Transactions for account ...{0}\n{h}{r}"])
def test_like_fills_in_two_accounts_are_two(load, form):
    files = [form.format(account, h=HEADER, r=ROW) for account in ("0123", "2123", "123")]
    assert [load(text).imported for text in (*files, HEADER + ROW * 2)] == [1, 1, 0, 0]


@pytest.fixture
def history(floor, tmp_path):
    """Imports a history of S, who sold 3 and 4 on the wheel at 1.20, and 60 on a ticket at 1.15, and typed in 7."""
    floor.list_class("classic")
    floor.open(signed_on=[])
    floor.order(3)
    floor.order(4)
    ticket = {"id": "K1", "series": series(), "side": "buy", "price": "1.15", "rule": "collective", "by": "OFF1"}
    floor.do("crowd_order", "XYZ", contracts=60, responses=[{"member": "S", "contracts": 60}], **ticket)
    floor.trades("S", [7], date="2026-03-16", side="buy")

    def load(*rows, more=""):
        lines = (f"2026-03-16,{series()},{row.replace(' ', ',')}" for row in rows)
        text = "\n".join([f"Date,Symbol,Action,Quantity,Price{more}", *lines])
        return Importer(floor, tmp_path)(text, defaults={"member": "S"})

    return load


@pytest.mark.parametrize(
    ("rows", "new"),
    [
        (["Sell 3 1.20", "Sell 4 1.20", "Sell 60 1.15", "Buy 7 1.05"], 0),
        (["Sell 7 1.20", "Sell 25 1.15", "Sell 35 1.15"], 0),
        (["Sell 3 1.20", "Sell 3 1.20", "Sell 60 1.15", "Sell 60 1.15"], 2),
        (["Buy 3 1.20", "Sell 4 1.25", "Sell 8 1.20"], 3),
    ],
)
def test_a_history_adds_only_what_the_floor_has_not_as_a_fill_a_ticket_or_a_trade(history, rows, new):
    report = history(*rows)
    assert (report.bad_rows, report.imported, report.already) == ([], new, len(rows) - new)
    assert says(report, "the floor already has as") == (new < len(rows))
    assert history(*rows).imported == 0


def test_a_brokers_ids_do_not_hide_the_floors_own_but_tell_its_trades_apart(history):
    assert history("Sell 3 1.20 901", "Buy 7 1.05 902", "Buy 9 1.05 903", more=",Trade ID").imported == 1
    assert history("Buy 9 1.05 1004", more=",Trade ID").imported == 1
    assert history("Buy 9 1.05", "Buy 9 1.05").imported == 0
