"""The chain, the book, the queue and the day's orders, each a page at a time."""

import sqlite3

import pytest

from terminal.demo.large_floor import SMALL
from terminal.demo.sample import large_demo
from terminal.floor import commands as c
from terminal.floor.calendar import stamp
from terminal.floor.orders.attention import needs_a_person
from terminal.floor.quotes.market import market_of
from terminal.host.local_desk import LocalDesk
from terminal.views import queries as q
from terminal.views.chain.series_index import read_search
from terminal.views.orders import class_states, queue
from tests.support.floors import TOMORROW, series

LISTED = ["XYZ270115C00005000", "XYZ270115P00052500", "XYZ1270319C00050000", "XYZ271217P00100000", series()]


@pytest.fixture
def floor(stored_floor):
    stored_floor.list_class(roots=["XYZ1"])
    stored_floor.open()
    return stored_floor


def desk_of(floor, user):
    desk = LocalDesk(floor.engine)
    desk.log_in(user, None)
    return desk


@pytest.mark.parametrize(
    ("words", "places"),
    [
        ("", [0, 1, 2, 4, 3]),
        ("50", [2, 4]),
        ("p 52.5", [1]),
        ("100P", [3]),
        ("60-50 calls", [2, 4]),
        ("15jan27", [0, 1]),
        ("m", [2]),
        ("dec2 put", [3]),
        ("jan28", []),
        ("xyz1", [2]),
        ("XYZ   271217C00050000", [4]),
        ("%' OR 1 --", []),
    ],
)
def test_a_search_finds_the_same_series_in_memory_and_in_sql(floor, words, places):
    floor.do("feed_quotes", market="WEST", quotes=[[name, "1.00", "1.20"] for name in LISTED])
    wanted = [LISTED[place] for place in places]
    assert list(floor.desk.ask(q.FindSeries("XYZ", words)).rows) == wanted
    clause, values = read_search(words).where()
    rows = " UNION ".join(f"SELECT '{name}' AS series" for name in LISTED)
    found = sqlite3.connect(":memory:").execute(f"SELECT series FROM ({rows}) WHERE {clause}", values)
    assert {name for (name,) in found} == set(wanted)


def test_pages_of_the_book_join_up_and_others_orders_show_only_as_sizes(floor):
    for number in range(30):
        side, limit = ("buy", "1.05") if number % 3 else ("sell", f"1.{15 + number % 2}")
        floor.order(number + 1, side=side, limit=limit, **({"by": "BROKER"} if number in (3, 4) else {}))
    floor.order(9, limit="1.10", all_or_none=True)
    for user, rows in (("S", 31), ("BROKER", 5), ("A", 3)):
        desk = desk_of(floor, user)
        whole = desk.ask(q.ListBook("XYZ", series(), 0, 100))
        pages = [desk.ask(q.ListBook("XYZ", series(), start, 4)).page for start in range(0, 32, 4)]
        assert [row for page in pages for row in page.rows] == list(whole.page.rows)
        assert [row.side for row in whole.page.rows] == ["sell"] * whole.first_bid + ["buy"] * (rows - whole.first_bid)
        assert sum(row.contracts for row in whole.page.rows) == 465 + 9 * (user == "S")


def test_a_long_queue_is_found_a_few_series_at_a_time_and_a_new_order_at_once(floor, monkeypatch):
    monkeypatch.setattr(queue, "SERIES_AT_A_TIME", 4)
    names = [f"XYZ280121C{strike * 1000:08}" for strike in range(1, 13)]
    floor.do("feed_quotes", quotes=[[name, "1.00", "1.20"] for name in names])
    for name in names:
        floor.order(80, id=name, series=name, limit="1.20")
    assert [floor.desk.ask(q.GetTotals()).waiting for _ in range(4)] == [4, 8, 12, 12]
    floor.order(80, id="NEW", series=names[5], limit="1.25")
    floor.do("cancel_order", id=names[0], reason="Gone")
    floor.do("quote", series=names[1], bid="1.30", ask="1.50")
    assert [each.order.order for each in floor.desk.ask(q.ListQueue()).page.rows] == [*names[2:], "NEW"]


def test_stopped_series_are_counted_a_few_at_a_time(floor, monkeypatch):
    monkeypatch.setattr(class_states, "SERIES_AT_A_TIME", 1)
    floor.do("feed_quotes", quotes=[[name, "1.00", "1.20"] for name in LISTED[:4]])
    floor.do("feed_quotes", market="WEST", quotes=[[name, "1.05", "1.20"] for name in LISTED[:3]])
    floor.do("change_class", "XYZ", book_match=False, by="CHAIR")
    floor.do("book", id="K", series=series(), side="sell", contracts=1, price="1.20", account="customer")
    first, _, last = (floor.desk.ask(q.ListClassStates())[0] for _ in range(3))
    assert sum(first.stopped.values()) <= 2 and (first.is_partial, last.is_partial) == (True, False)
    assert (last.series, last.stopped) == (5, {"away_better": 3, "book_priority": 1})


def test_an_order_of_an_earlier_day_is_listed_while_it_is_open_and_for_its_own_firm(floor):
    floor.order(10, id="KEPT", limit="1.05", good_till_cancelled=True, by="BROKER")
    floor.order(10, id="OTHERS", limit="0.50", good_till_cancelled=True)
    floor.do("close_day")
    floor.open(TOMORROW)
    (fill,) = floor.order(4, id="MEETS", side="sell")[1:]
    lines = floor.desk.ask(q.ListOrders()).page.rows
    assert [(each.id, each.filled, each.open, each.ways) for each in lines] == [
        ("MEETS", 4, 0, ("book",)),
        ("OTHERS", 0, 10, ()),
        ("KEPT", 4, 6, ("book",)),
    ]
    floor.do("bust_fill", id=fill.id, reason="An error", by="OFF1")
    (kept,) = desk_of(floor, "BROKER").ask(q.ListOrders(words="50 c")).page.rows
    assert (kept.id, kept.filled, kept.busted) == ("KEPT", 0, 4)
    floor.do("cancel_order", id="KEPT", reason="Gone")
    assert [each.id for each in floor.desk.ask(q.ListOrders(open_only=True)).page.rows] == ["OTHERS"]


def test_on_a_busy_floor_the_pages_account_for_every_order_and_every_series():
    with large_demo(SMALL) as (engine, _):
        desk, floor = LocalDesk(engine), engine.ledger.floor
        # The flow is left to chance, and may by itself leave nothing for a person.
        too_large = c.Order(id="LARGE", series=min(floor.feed.series_of["LAA"]), side="buy", contracts=50_000)
        assert not LocalDesk(engine, trusted=True).submit(too_large).refusal
        lines = [
            line for start in range(0, 1000, 200) for line in desk.ask(q.ListOrders(start=start, count=200)).page.rows
        ]
        assert len({line.id for line in lines}) == desk.ask(q.ListOrders()).page.total > 400
        unchanged = [line for line in lines if not line.replacements]
        assert all(line.filled + line.busted + line.cancelled + line.open == line.contracts for line in unchanged)
        assert {way for line in lines for way in line.ways} >= {"wheel", "book"}

        def needs(order):
            listed = floor.state.classes[order.option_class]
            return needs_a_person(floor, listed, order, market_of(floor, listed, order.series, stamp(engine.now())))

        for _ in range(3):
            waiting = [each.order.order for each in desk.ask(q.ListQueue(count=500)).page.rows]
        assert "LARGE" in waiting
        assert waiting == [id for id, order in floor.state.manual_queue.items() if needs(order)]
        assert set(waiting) == {line.id for line in lines if line.waits_for}

        whole = desk.ask(q.GetChain("LAA", count=500)).page
        assert [(row.expiry, row.strike) for row in whole.rows] == sorted(
            (row.expiry, row.strike) for row in whole.rows
        )
        assert 2 * whole.total == SMALL.largest_class
        put = whole.rows[13].put.series
        around = desk.ask(q.GetChain("LAA", count=4, series=put))
        assert (around.found, around.page.rows) == (13, whole.rows[11:15])
