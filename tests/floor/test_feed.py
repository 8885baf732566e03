"""A live feed's prices are held in memory, and stored only with what they decided."""

from datetime import timedelta

import pytest

from terminal.floor import events as e
from terminal.floor.parsing import parse_fields
from terminal.views.why.fills import explain_fill
from tests.support.answers import ask, words
from tests.support.floors import TODAY, SampleFloor, only, series
from tests.support.record import sql, verdict
from tests.support.refusals import refused

OTHER = "XYZ271217P00050000"


@pytest.fixture
def floor(stored_floor):
    stored_floor.list_class("classic", book_match=False)
    stored_floor.do("open_day", date=TODAY)
    yield stored_floor
    assert verdict(stored_floor.path).problem is None


def feed(floor, *quotes, **fields):
    return floor.do("feed_quotes", quotes=[list(quote) for quote in quotes], **fields)


def outcome(events):
    return [str(each.price) if isinstance(each, e.Fill) else each.reason for each in only(events, e.Fill | e.Manual)]


def entries(floor):
    return sql(floor.path, "SELECT count(*) FROM journal")[0][0]


def test_prices_that_decide_nothing_are_not_stored(floor):
    before = entries(floor)
    assert feed(floor, (series(), "1.00", "1.30")) == feed(floor, (series(), "1.00", "1.25")) == []
    assert entries(floor) == before
    assert outcome(floor.order(5)) == ["1.25"]


def test_only_the_quotes_that_woke_an_order_are_kept(floor):
    floor.order(5, limit="1.10")
    floor.order(5, series=OTHER, limit="1.10")
    assert outcome(feed(floor, (OTHER, "1.00", "1.20"), (series(), "1.00", "1.10"))) == ["1.10"]
    (stored,) = sql(
        floor.path, "SELECT command || json_extract(events, '$[0]') FROM journal ORDER BY entry DESC LIMIT 1"
    )[0]
    assert series() in stored and OTHER not in stored


def test_why_knows_the_feeds_prices_that_were_left_out(floor):
    terms = {"grounds": "notice", "reason": "Stale", "requested_by": "S", "approved_by": ["CHAIR"], "by": "CHAIR"}
    floor.do("exclude_quotes", id="X", market="CBOE", **terms)
    feed(floor, (series(), "1.00", "1.20"))
    feed(floor, (series(), "1.00", "1.05"), market="cboe")
    floor.order(5)
    assert "CBOE's offer of 1.05 was left out" in words(ask(floor, explain_fill, 1).document)


def test_the_latest_price_counts_however_it_came(floor):
    floor.do("quote", series=series(), bid="1.00", ask="1.20")
    assert [type(event) for event in feed(floor, (series(), "1.00", "1.25"))] == [e.QuoteLapsed]
    assert outcome(floor.order(5)) == ["1.25"]
    floor.do("quote", series=series(), bid="1.00", ask="1.30")
    assert outcome(floor.order(5)) == ["1.30"]


def test_a_restart_leaves_no_price_not_even_the_stored_one_that_the_feed_replaced(tmp_path):
    with SampleFloor(tmp_path / "floor.db") as floor:
        floor.list_class("classic")
        floor.open()
        feed(floor, (series(), "1.00", "1.25"))
        assert outcome(floor.order(5, id="BEFORE")) == ["1.25"]
    with SampleFloor(floor.path, members={}) as floor:
        assert outcome(floor.order(5, id="AFTER")) == ["no_quote"]
    assert verdict(floor.path).problem is None


def test_a_rehearsal_neither_loses_prices_nor_leaves_its_own(floor):
    feed(floor, (series(), "1.00", "1.25"))
    tried = parse_fields({"do": "feed_quotes", "quotes": [[series(), "1.00", "9.00"]]})
    floor.desk.submit_all([tried], rehearsal=True)
    assert outcome(floor.order(5)) == ["1.25"]


@pytest.mark.parametrize(("bid", "reason"), [("1.30", "crossed_quote"), ("0_1", "bad_field"), (True, "bad_field")])
def test_one_bad_quote_refuses_them_all_and_is_named(floor, bid, reason):
    refusal = floor.refusal("feed_quotes", quotes=[[series(), "1.00", "1.20"], [OTHER, bid, "1.20"]])
    assert (refusal.reason, refusal.field) == (reason, "quotes[1]")
    assert outcome(floor.order(5)) == ["no_quote"]


def test_a_source_withdraws_only_what_is_still_its_own(floor):
    feed(floor, (series(), "1.00", "1.20"), (OTHER, "1.00", "1.20"), source="FEED")
    feed(floor, (series(), "1.00", "1.10"), market="CBOE", source="FEED")
    floor.do("quote", series=series(), bid="1.00", ask="1.15", by="S")
    assert outcome(floor.order(5, limit="1.15")) == ["away_better"]
    assert outcome(floor.do("withdraw_quotes", source="FEED", cancelled=True)) == ["1.15"]
    assert outcome(floor.order(5, series=OTHER)) == ["no_quote"]


def test_a_price_lapses_at_its_time_and_check_time_then_wakes_what_it_held_back(floor):
    feed(floor, (series(), "1.00", "1.20"))
    feed(floor, (series(), "1.00", "1.10"), market="CBOE", valid_until=f"{TODAY}T10:00:05")
    floor.order(5, limit="1.20")
    assert floor.engine.ledger.floor.command_due(f"{TODAY}T14:00:05.000Z")
    assert floor.do("check_time", at=f"{TODAY}T10:00:04") == []
    assert outcome(floor.do("check_time", at=f"{TODAY}T10:00:05")) == ["1.20"]
    assert refused(floor, "feed_quotes", quotes=[], valid_until=f"{TODAY}T09:00:00") == "already_expired"


@pytest.mark.parametrize(
    ("command", "fields"),
    [("cancel_order", {"id": "BLOCKS", "reason": "Gone"}), ("replace_order", {"id": "BIG", "contracts": 5})],
)
def test_verify_wakes_an_order_that_an_unstored_price_had_made_marketable(floor, command, fields):
    floor.order(60, limit="1.10", id="BIG")
    floor.order(5, limit="1.10", id="WAITS", series=OTHER)
    floor.order(5, limit="1.10", id="BLOCKS", series=OTHER, side="sell")
    assert feed(floor, (series(), "1.00", "1.10"), (OTHER, "1.00", "1.10")) == []
    assert outcome(floor.do(command, **fields)) == ["1.10"]
    assert verdict(floor.path).problem is None


@pytest.mark.parametrize(
    ("ours", "theirs"), [(("1.00", "1.20"), ("1.00", "1.05")), (("0.40", "0.50"), ("1.00", "1.20"))]
)
def test_a_lost_price_holds_the_orders_that_waited_for_it_and_no_others(floor, ours, theirs):
    floor.order(5, id="WAITS")
    feed(floor, (series(), *theirs), market="CBOE", source="FEED")
    assert feed(floor, (series(), *ours)) == []
    assert outcome(floor.do("withdraw_quotes", source="FEED")) == outcome(feed(floor, (series(), *ours))) == []
    assert refused(floor, "quote", series=series(), market="CBOE", bid=None, ask=None, by="S") == "not_permitted"
    floor.do("disengage", "XYZ", reason="Look", by="S")
    floor.order(5, id="LATER")
    assert [each.order for each in only(floor.do("reengage", "XYZ", reason="Seen", by="S"), e.OrderWoke)] == ["LATER"]
    assert outcome(feed(floor, (series(), None, None), market="CBOE", source="FEED")) == [ours[1]]


def test_a_members_quote_that_keeps_an_order_from_waking_is_on_record(floor):
    floor.do("change_class", "XYZ", disengage_size=5, by="CHAIR")
    feed(floor, (series(), "1.00", "1.20"))
    floor.orders(2, 5)
    floor.now += timedelta(seconds=31)
    events = feed(floor, (series(), "1.00", "1.10"), market="CBOE", by="S")
    assert [type(each) for each in events] == [e.Reengaged]
    assert verdict(floor.path).problem is None


def test_a_price_that_has_moved_away_holds_nothing_when_its_feed_is_lost(floor):
    feed(floor, (series(), "1.00", "1.20"))
    feed(floor, (series(), "1.00", "1.05"), market="CBOE", source="FEED")
    floor.order(5)
    floor.do("disengage", "XYZ", reason="Look", by="S")
    feed(floor, (series(), "1.00", "1.25"), market="CBOE", source="FEED")
    floor.do("withdraw_quotes", source="FEED")
    assert outcome(floor.do("reengage", "XYZ", reason="Seen", by="S")) == ["1.20"]


def test_a_price_that_held_an_order_outlasts_a_restart_until_its_market_is_excluded(tmp_path):
    with SampleFloor(tmp_path / "floor.db") as floor:
        floor.list_class("classic")
        floor.open()
        feed(floor, (series(), "1.00", "1.05"), market="CBOE", source="FEED")
        floor.order(5, id="O")
    with SampleFloor(floor.path, members={}) as floor:
        assert outcome(floor.do("quote", series=series(), bid="1.00", ask="1.20")) == []
        terms = {"grounds": "notice", "reason": "Down", "requested_by": "S", "approved_by": ["CHAIR"], "by": "CHAIR"}
        assert outcome(floor.do("exclude_quotes", id="X", market="CBOE", **terms)) == ["1.20"]
    assert verdict(floor.path).problem is None


def test_a_specialist_changes_only_the_other_markets_prices_that_they_entered(floor):
    feed(floor, (series(), "1.00", "1.20"))
    feed(floor, (series(), "1.00", "1.05"), market="AMEX", by="S")
    feed(floor, (OTHER, "1.00", "1.05"), market="AMEX", source="FEED")
    floor.order(5)
    assert refused(floor, "feed_quotes", quotes=[[OTHER, None, None]], market="AMEX", by="S") == "not_permitted"
    assert outcome(floor.do("quote", series=series(), market="AMEX", bid=None, ask=None, by="S")) == ["1.20"]
    assert floor.do("quote", series=OTHER, market="AMEX", bid=None, ask=None, by="OBO")


def test_a_halt_ends_our_feeds_prices_and_not_the_other_markets(floor):
    feed(floor, (series(), "1.00", "1.20"))
    feed(floor, (series(), "1.00", "1.10"), market="CBOE")
    floor.do("halt", "XYZ", reason="News", by="OBO")
    floor.do("resume", "XYZ", reason="Out", by="OBO")
    assert outcome(floor.order(5)) == ["no_quote"]
    assert outcome(feed(floor, (series(), "1.00", "1.20"))) == []
