"""The readable tables say what the events say."""

from datetime import date

import pytest

from terminal.floor import events as e
from terminal.journal.records import LAST, Records, reading
from tests.support.floors import HISTORY, only, series
from tests.support.record import make_full_floor

FIRST_DAY, SECOND_DAY = date(2026, 3, 16), date(2026, 3, 17)


@pytest.fixture(scope="module")
def records(tmp_path_factory):
    with reading(make_full_floor(tmp_path_factory.mktemp("full") / "floor.db")) as opened:
        yield opened


@pytest.fixture(scope="module")
def events(records):
    return [event for entry in records.entries() for event in entry.decoded_events()]


def test_each_fill_comes_back_from_its_row_exactly(records, events):
    fills = only(events, e.Fill)
    assert {fill.method for fill in fills} == {"classic", "model", "spoke", "rotation", "size_pro_rata", "crowd"}
    assert [records.fill(fill.id).fill for fill in fills] == fills
    assert records.fill(len(fills) + 1) is None


def test_each_trade_comes_back_from_its_row_exactly(records, events):
    trades = only(events, e.TradeRecorded)
    assert [records.trade(trade.id).trade for trade in trades] == trades


def test_a_trade_keeps_every_optional_field_even_a_price_of_nothing(floor):
    floor.list_class()
    given = {"series": series(), "side": "sell", "price": "0", "in_person": False, "by": "A", "date": HISTORY}
    [trade] = floor.do("trade", "XYZ", id="0", member="A", contracts=1, **given)
    assert floor.engine.ledger.journal.trade("0").trade == trade


def test_what_was_mended_stays_on_record_with_its_reason(records):
    assert (records.trade("T7").trade.contracts, records.trade("T7").void_reason) == (15, "Digits swapped.")
    assert (records.fill(1).bust_reason, records.fill(2).bust_reason) == ("Entered in error.", None)
    assert records.ticket(FIRST_DAY, "K1")[1:3] == (1, "K1-R1")
    assert records.row("SELECT ended > notified AS mended FROM exclusions WHERE id = 'X1'") == {"mended": 1}


def test_each_order_finds_its_own_fills_though_ids_come_again_each_day(records, events):
    for order in only(events, e.OrderReceived):
        its_own = [fill for fill in only(events, e.Fill) if (fill.day, fill.order) == (order.day, order.order)]
        assert [record.fill for record in records.fills_of_order(order.day, order.order)] == its_own


def test_a_day_shows_its_seed_and_last_hash_only_once_closed(records, events):
    closed, still_open = records.days()
    fills = [fill.id for fill in only(events, e.Fill) if fill.day == FIRST_DAY]
    assert (closed.first_fill, closed.last_fill, closed.seed) == (fills[0], fills[-1], "16")
    assert closed.last_hash == records.entry(closed.close_entry).hash
    assert still_open[2:] == (fills[-1] + 1, LAST, None, None, None)
    assert records.entry(still_open.entry).decoded_command().seed == 0  # It was given as 17.


def test_counting_trades_can_be_had_as_they_stood(records):
    def sizes(as_of):
        trades = Records(records.db, as_of).counted_trades("MOD", FIRST_DAY, SECOND_DAY)
        return [each.contracts for each in trades if each.member == "A"]

    entered, corrected = records.execute("SELECT entry, void_entry FROM trades WHERE id = 'T7'").fetchone()
    assert [sizes(entered - 1), sizes(entered), sizes(corrected)] == [[], [15], [51]]
