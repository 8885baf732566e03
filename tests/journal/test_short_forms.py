import json
import sqlite3

import msgspec
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from terminal.demo.large_floor import SMALL, LargeFloor
from terminal.errors import FloorFileError
from terminal.floor import events as e
from terminal.floor.parsing import parse_fields
from terminal.host.engine import Engine
from terminal.host.local_desk import LocalDesk
from terminal.journal.entries import encode
from terminal.journal.inserts import BULK_ROWS
from terminal.journal.short_forms import lengthened, shortened
from tests.support.record import OPENING, make_floor, order, sql, verdict


@pytest.fixture(scope="module")
def told():
    """Each command's events on a floor with every kind of order."""
    with LocalDesk(Engine(None)) as desk:
        outcomes = desk.submit_all(list(LargeFloor(SMALL.with_orders(300)).commands()))
    return [list(outcome.events) for outcome in outcomes if outcome.entry]


def test_every_entry_reads_back_as_it_was_printed(told):
    for events in told:
        at = events[0].at
        assert encode(lengthened(at, shortened(at, events))) == encode(events)
        assert lengthened(at, encode(events).decode()) == events, "as release 1.0 stored it"


@settings(max_examples=60)
@given(st.data())
def test_nothing_is_lost_whichever_fields_differ_from_the_orders(told, data):
    of_orders = [event for events in told for event in events if isinstance(event, e.OrderReceived | e.Fill | e.Manual)]
    start = data.draw(st.integers(0, len(of_orders) - 6))
    events = of_orders[start : start + 6]
    for place in data.draw(st.lists(st.integers(0, 5), max_size=3)):
        field = data.draw(st.sampled_from(events[place].__struct_fields__))
        value = getattr(events[place], field)
        others = {getattr(each, field) for each in of_orders if type(each) is type(events[place])} - {value}
        changed = data.draw(
            st.sampled_from([not value] if isinstance(value, bool) else sorted(others, key=str) or [value])
        )
        events[place] = replace(events[place], **{field: changed})
    assert encode(lengthened(events[0].at, shortened(events[0].at, events))) == encode(events)


def test_an_order_and_its_fills_as_the_manual_shows_them(tmp_path):
    path = make_floor(tmp_path / "floor.db", [*OPENING, order(1, facilitation=False, reference="R")])
    [(stored,)] = sql(path, "SELECT events FROM journal ORDER BY entry DESC LIMIT 1")
    received, *_, fill = json.loads(stored)
    assert received[:7] == ["order", "2026-03-16", "O1", "XYZ", order(1)["series"], "buy", 2]
    assert received[-1]["reference"] == "R"
    columns = "id, contracts, price, member, firm, method, basis, holder, revolution, turn, turn_contracts, turn_before"
    assert [tuple(fill)] == sql(path, f"SELECT {columns}, units, wheel FROM fills ORDER BY id DESC LIMIT 1")


@pytest.mark.parametrize("stored", ["[[]]", "[[1,2]]", '[["order"]]', '[["manual",1,"x",1,"customer",null,false]]'])
def test_a_malformed_short_event_cannot_be_read(stored):
    with pytest.raises(msgspec.DecodeError, match="malformed"):
        lengthened("", stored)


def test_a_large_batch_refuses_an_id_that_the_second_thread_has_written(tmp_path):
    path = make_floor(tmp_path / "floor.db", [*OPENING, order(0)])
    with LocalDesk(Engine(path)) as desk:
        outcomes = desk.submit_all([parse_fields(order(n)) for n in (*range(3 * BULK_ROWS), 7)])
    assert [n for n, outcome in enumerate(outcomes) if outcome.refusal] == [0, 3 * BULK_ROWS]
    assert verdict(path).problem is None


def test_a_disk_that_fills_under_the_second_thread_keeps_nothing_of_the_batch(tmp_path):
    path, commands = make_floor(tmp_path / "floor.db"), [parse_fields(order(n)) for n in range(3 * BULK_ROWS)]
    with LocalDesk(Engine(path)) as desk:
        db: sqlite3.Connection = desk.engine.ledger.journal.db
        db.execute("PRAGMA max_page_count = 1")
        with pytest.raises(FloorFileError, match="Free some space"):
            desk.submit_all(commands)
        assert sql(path, "SELECT count(*) FROM orders") == [(0,)]
        db.execute("PRAGMA max_page_count = 1000000")
        assert not any(outcome.refusal for outcome in desk.submit_all(commands))
    assert verdict(path).problem is None
