from decimal import Decimal

import pytest

from terminal.floor import events as e
from terminal.floor.refusal import Refusal
from terminal.host.engine import Engine
from terminal.host.local_desk import LocalDesk
from terminal.views import queries as q
from tests.support.answers import rows, words
from tests.support.archives import DAYS, archive, make_week
from tests.support.floors import TODAY, TOMORROW, only, series
from tests.support.record import call


def test_it_adds_up_the_day_and_says_what_is_left_to_settle(stored_floor, capsys):
    floor = stored_floor
    floor.list_class("classic")
    floor.list_class("size_pro_rata", "ISE")
    floor.open(signed_on="A")
    offer = {"series": series("ISE"), "side": "sell", "price": "1.10", "contracts": 9}
    floor.do("book", id="Q", **offer, account="market_maker", member="B")
    floor.order(4, "ISE")
    busted = only(floor.order(3), e.Fill)[0]
    floor.order(2, side="sell")
    floor.order(80, id="BIG")
    floor.order(6, limit="0.50", good_till_cancelled=True)
    responses = [{"member": "C", "contracts": 70}]
    floor.do(
        "crowd_order",
        "XYZ",
        id="K",
        contracts=70,
        rule="parity",
        responses=responses,
        order="BIG",
        price="1.15",
        by="S",
    )
    floor.do("dispute_ticket", id="K", reason="I was first", by="C")
    floor.trades("B", [5], TODAY, series=series(), side="buy", price="2.00")
    floor.do("bust_fill", id=busted.id, reason="A bad quote", by="OFF1")
    assert "provisional" in words(floor.desk.ask(q.EndOfDayReport()))
    floor.do("close_day")
    report = floor.desk.ask(q.EndOfDayReport())
    assert list(report.sections[0].sentences[1:]) == [
        "5 orders arrived, for 95 contracts.",
        "3 fills came to 76 contracts: 2 on the wheel, 4 in the book and 70 in the crowd.",
        "1 other trade in the crowd came to 5 contracts.",
        "That leaves out 1 busted fill and 0 void trades, even where the decision came on a later day.",
        "Carried over to the next day: 1 order, for 6 contracts.",
    ]
    assert [list(row.values()) for row in rows(report, "By class")] == [
        ["ISE", 1, 4, 0, 4, 0, 0, 0],
        ["XYZ", 4, 91, 2, 0, 70, 3, 5],
        ["All classes", 5, 95, 2, 4, 70, 3, 5],
    ]
    assert list(rows(report, "By firm")[-1].values()) == ["All firms", 7, 74, -67, Decimal(7290), 2, 4, 75]
    assert [row["Waits for"] for row in rows(report, "Still to settle")] == ["A witness", "A ruling"]
    assert [row["Why"] for row in rows(report, "Decisions")] == ["I was first", "A bad quote"]
    assert {row["Why"]: row["Contracts"] for row in rows(report, "Orders that rested or waited")} == {
        "Over the guarantee": 80,
        "Limit does not reach": 6,
    }
    assert floor.engine.ledger.journal.days()[0].last_hash in words(report)
    floor.open(TOMORROW)
    assert "No order executed on a wheel." in words(floor.desk.ask(q.EndOfDayReport()))
    printed = call(capsys, "report", "end-of-day", "--date", TODAY, "--db", floor.path)
    assert printed.status == 0 and "5 orders arrived" in printed.out


def test_each_members_line_agrees_with_their_statement_on_every_day_of_an_archived_week(tmp_path):
    path = make_week(tmp_path / "floor.db")
    archive(path)
    with Engine(path, backups=False) as engine:
        desk, figures = LocalDesk(engine), ("Bought", "Sold", "Net", "Premium $")
        for day in DAYS:
            members = rows(desk.ask(q.EndOfDayReport(day)), "By member")
            assert len(members) >= 3
            for line in members:
                own = rows(desk.ask(q.DailyStatement(line["Member"], day)), "Position by class")[-1]
                assert [line[name] for name in figures] == [own[name] for name in figures]
        desk.log_in("S", None)
        with pytest.raises(Refusal, match="every firm's detail"):
            desk.ask(q.EndOfDayReport())
