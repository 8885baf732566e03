import shutil
from datetime import date
from decimal import Decimal
from random import Random

import pytest

from terminal.errors import FloorFileError
from terminal.floor import events as e
from terminal.host.local_desk import LocalDesk
from terminal.views import queries as q
from terminal.views.position import holdings as position
from terminal.views.reports.statement import daily_statement
from tests.support.answers import ask, rows, words
from tests.support.archives import NEVER
from tests.support.floors import TOMORROW, only, series

MONDAY, TUESDAY = date(2026, 3, 16), date(2026, 3, 17)
CALL, PUT = series(), series().replace("C000", "P000")


def held(floor, user=None, wanted=None, **options):
    desk = LocalDesk(floor.engine)
    if user:
        desk.log_in(user, None)
    while (holdings := desk.ask(q.GetPosition(wanted or q.Filter(member=user), **options)).holdings) is None:
        pass
    return holdings


def figures(holding):
    return holding.bought, holding.buy_price, holding.sold, holding.sell_price, holding.net, holding.premium


def trade(floor, member, contracts, **fields):
    id = floor.new_id()
    floor.do("trade", "XYZ", id=id, member=member, contracts=contracts, **fields)
    return id


def ticket(floor, contracts, **fields):
    responses = [{"member": "A", "contracts": contracts}]
    given = {"id": floor.new_id(), "contracts": contracts, "rule": "parity", "responses": responses, "by": "BROKER"}
    return floor.do("crowd_order", "XYZ", **given | fields)


@pytest.fixture
def day(stored_floor):
    """S and A take whole orders in turn."""
    stored_floor.list_class("rotation", book_match=True)
    stored_floor.open(signed_on="A")
    return stored_floor


def test_wheel_book_and_crowd_come_together_from_the_members_own_side(day):
    day.orders(2, 10)
    day.do("book", id="BID", series=CALL, side="buy", price="1.05", contracts=3, account="market_maker", member="A")
    day.order(3, side="sell")
    ticket(day, 4, series=CALL, side="sell", price="1.10")
    trade(day, "A", 7, series=PUT, side="sell", price="0.3333")
    holdings = held(day, "A")
    call, put = holdings.series.rows
    assert figures(call) == (7, Decimal("1.0786"), 10, Decimal("1.20"), -3, Decimal("445.00"))
    assert (call.wheel, call.book, call.crowd) == (10, 3, 4)
    assert figures(put) == (0, None, 7, Decimal("0.3333"), -7, Decimal("233.31"))
    (of_class,) = holdings.classes
    assert (of_class.net_calls, of_class.net_puts, of_class.premium) == (-3, -7, Decimal("678.31"))
    assert figures(holdings.total) == figures(of_class)


def test_a_package_counts_each_leg_once_and_a_ticket_with_no_price_counts_by_its_trade(day):
    legs = [
        {"series": CALL, "side": "buy", "ratio": 1, "price": "1.10"},
        {"series": PUT, "side": "sell", "ratio": 2, "price": "0.50"},
    ]
    ticket(day, 5, legs=legs)
    ticket(day, 6, series=CALL, side="sell")
    ticket(day, 9)
    holdings = held(day, "A")
    assert [(h.series, h.bought, h.sold, h.no_side) for h in holdings.series.rows] == [
        (CALL, 6, 5, 0),
        (PUT, 10, 0, 0),
    ]
    assert (holdings.total.buy_price, holdings.total.premium) == (Decimal("0.50"), 50)
    assert [caveat.split(":")[0] for caveat in holdings.total.caveats] == [
        "6 contracts of crowd trades with no price",
        "9 contracts of crowd trades with no side",
    ]


def test_each_side_of_a_match_between_two_members_is_counted(stored_floor):
    floor = stored_floor
    floor.do("add_member", id="D", firm="FB", role="market_maker")
    floor.list_class("size_pro_rata", market_makers="AD")
    floor.open(signed_on="")
    quote = {"series": PUT, "price": "1.20", "contracts": 8, "account": "market_maker"}
    floor.do("quote", series=PUT, bid="1.00", ask="1.10", market="EAST")
    floor.do("book", id="ASK", member="D", side="sell", **quote)
    floor.do("book", id="BID", member="A", side="buy", **quote)
    (fill,) = only(floor.do("quote", series=PUT, bid="1.00", ask="1.30", market="EAST"), e.Fill)
    assert (held(floor, "A").total.net, held(floor, "D").total.net) == (8, -8)
    ours = held(floor, "A", q.Filter(firm="FA")).total
    assert (ours.bought, ours.sold, ours.book) == (8, 0, 8)
    assert held(floor, "B", q.Filter(member="A")).classes == ()
    floor.do("bust_fill", id=fill.id, reason="Both asked", by="OFF1")
    assert held(floor, "A", q.Filter(firm="FA")).classes == held(floor, "D").classes == ()


def test_a_ticket_between_market_makers_is_in_the_position_of_whoever_entered_it(day):
    terms = {"series": series(), "side": "buy", "price": "1.10", "kind": "market_maker", "rule": "parity"}
    day.do("crowd_order", "XYZ", id="K", contracts=9, responses=[{"member": "B", "contracts": 9}], by="A", **terms)
    mine, theirs = held(day, "A").total, held(day, "B").total
    assert (mine.net, mine.crowd, mine.book, theirs.net, theirs.crowd) == (9, 9, 0, -9, 9)


def test_a_position_that_is_kept_up_agrees_with_the_events_whatever_is_undone(day, monkeypatch):
    monkeypatch.setattr(position, "FILLS_AT_A_TIME", 3)
    dice, fills, trades, desk = Random(1), {}, {}, LocalDesk(day.engine)
    for _ in range(120):
        side, size, act = dice.choice(["buy", "sell"]), dice.randint(1, 9), dice.random()
        if act < 0.6:
            fills |= {fill.id: fill for fill in only(day.order(size, side=side), e.Fill) if fill.member == "A"}
        elif act < 0.75:
            trades[trade(day, "A", size, series=CALL, side=side, price="1.01")] = size if side == "buy" else -size
        elif act < 0.9 and fills:
            day.do("bust_fill", id=fills.pop(dice.choice(list(fills))).id, reason="Wrong", by="OFF1")
        elif trades:
            day.do("void_trade", id=trades.popitem()[0], reason="Wrong")
        if dice.random() < 0.1:
            desk.ask(q.GetPosition(q.Filter(member="A")))  # It may be left half way.
        elif dice.random() < 0.2:
            deals = [(-fill.contracts if fill.side == "buy" else fill.contracts, fill.price) for fill in fills.values()]
            deals += [(net, Decimal("1.01")) for net in trades.values()]
            total = held(day, wanted=q.Filter(member="A")).total
            assert (total.net, total.premium) == (sum(n for n, _ in deals), -100 * sum(n * price for n, price in deals))


def test_asking_again_reads_only_the_new_fills(day, monkeypatch):
    day.orders(10, 1)
    held(day, "A")
    read, parts_holding = [], position.logs.parts_holding
    monkeypatch.setattr(position.logs, "parts_holding", lambda r, *ids: read.append(ids) or parts_holding(r, *ids))
    day.orders(2, 1)
    assert (held(day, "A").total.sold, held(day, "A").total.sold, read) == (6, 6, [(11, 12)])


def test_dates_archived_days_and_an_archive_that_goes_missing(day, tmp_path):
    (fill,) = (each for each in only(day.orders(2, 10), e.Fill) if each.member == "A")
    trade(day, "A", 2, series=CALL, side="buy", price="1.00")
    day.do("close_day")
    day.open(TOMORROW, signed_on="A")
    day.orders(2, 5)
    assert day.engine.upkeep.archive(NEVER)
    (folder,) = day.path.parent.glob("*.archive")
    shutil.move(folder, tmp_path / "elsewhere")
    with pytest.raises(FloorFileError):
        held(day, "A")
    shutil.move(tmp_path / "elsewhere", folder)
    spans = [(MONDAY, MONDAY), (TUESDAY, TUESDAY), (None, None)]
    assert [held(day, "A", q.Filter(*span, member="A")).total.net for span in spans] == [-8, -5, -13]
    day.do("bust_fill", id=fill.id, reason="Found later", by="OFF1")
    assert [held(day, "A", q.Filter(*span, member="A")).total.net for span in spans] == [2, -5, -3]


def test_the_series_are_found_sorted_and_paged(day):
    for strike, price in {10: "9.00", 20: "10.00", 30: "0.50"}.items():
        trade(day, "A", strike, series=f"XYZ271217C000{strike}000", side="buy", price=price)

    def sizes(**options):
        return [holding.bought for holding in held(day, "A", **options).series.rows]

    assert sizes(by="buy_price") == [30, 10, 20]
    assert sizes(by="net", descending=True, start=1, count=1) == [20]
    assert (sizes(words="dec 15-40 c"), sizes(option_class="ABC")) == ([20, 30], [])


def test_the_statement_has_the_position(day):
    day.orders(2, 10)
    trade(day, "A", 4, series=CALL, side="buy", price="1.05")
    trade(day, "A", 25)
    statement = ask(day, daily_statement, "A", MONDAY, user="A")
    expected = [4, Decimal("1.05"), 10, Decimal("1.20"), -6, Decimal("780.00")]
    assert [list(row.values()) for row in rows(statement, "Position by series")] == [["XYZ 17Dec27 50 C", *expected]]
    assert list(rows(statement, "Position by class")[-1].values()) == ["All classes", *expected]
    assert "25 contracts of crowd trades with no side: not counted." in words(statement)
