from datetime import date
from itertools import groupby
from random import Random

import pytest

from terminal.errors import Cancelled
from terminal.floor import events as e
from terminal.floor.refusal import Refusal
from terminal.rules.methods import METHODS
from terminal.views import queries as q
from terminal.views.queries import setting_value
from terminal.views.what_if.comparison import compare, comparison_document
from terminal.views.what_if.shadow import replay
from tests.support.answers import ask, model_floor, rows, words
from tests.support.floors import MAKERS, SampleFloor, only, series, totals

DAYS = ("2026-03-16", "2026-03-17", "2026-03-18", "2026-03-19")


def busy_days(floor, method, **settings):
    """The same commands whatever the method and settings. Returns each order's day and fills."""
    dice, orders = Random(7), []
    floor.do("change_member", member="C", firm="FB", by="COM")
    floor.list_class(method, **settings)
    floor.list_class("classic", on="ABC")
    for member in MAKERS:
        floor.trades(member, [dice.randint(1, 90) for _ in range(8)])
    for seed, day in enumerate(DAYS):
        floor.open(day, seed=seed)
        for _ in range(25):
            member = dice.choice(MAKERS)
            match dice.randrange(6):
                case 0:
                    is_on = member in floor.state.classes["XYZ"].today.signed_on
                    floor.do("sign_off" if is_on else "sign_on", "XYZ", member=member)
                case 1:
                    floor.trades(member, [dice.randint(1, 300)], date=dice.choice([day, "2026-03-12"]))
                case 2:
                    floor.do("quote", series=series(), market="NORTH", bid="1.00", ask=dice.choice(["1.15", "1.25"]))
                case 3:
                    floor.order(5, "ABC")
            if method == "size_pro_rata":
                entry = {"series": series(), "side": "sell", "price": "1.15", "account": "market_maker"}
                floor.do("book", id=floor.new_id(), member=dice.choice("SAB"), contracts=dice.randint(5, 60), **entry)
            fills = only(floor.order(dice.choice([1, 3, 8, 20, 45, 60]), immediate_or_cancel=True), e.Fill)
            orders.append((day, [(fill.member, fill.firm, fill.contracts) for fill in fills]))
        if day != DAYS[-1]:
            floor.do("close_day")
    return orders


def shadow_fills(floor, changes, first=None):
    def run(source):
        return [(str(each.order.day), each.shadow) for each in replay(source, "XYZ", source.days(first, None), changes)]

    return ask(floor, run)


@pytest.mark.parametrize("method", METHODS)
def test_replaying_with_no_change_reproduces_the_record_exactly(floor, method):
    recorded = busy_days(floor, method, trading_days=3)
    assert sum(bool(fills) for _, fills in recorded) > 30
    assert shadow_fills(floor, {}) == recorded
    assert shadow_fills(floor, {}, first=date(2026, 3, 17)) == recorded[25:]
    comparison = ask(floor, compare, "XYZ", None, None, {})
    assert comparison.orders_changed == 0
    assert all(holder.recorded == holder.replayed for holder in comparison.holders)


def test_a_market_order_that_woke_is_replayed_once(floor):
    floor.list_class("classic")
    floor.open()
    floor.do("quote", series=series(), market="NORTH", bid="1.00", ask="1.15")
    floor.order(20)
    woken = floor.do("quote", series=series(), bid="1.00", ask="1.15")
    for changes in ({}, {"step_up": "0.05"}):
        holders = ask(floor, compare, "XYZ", None, None, changes).holders
        assert {each.holder: each.replayed.contracts for each in holders if each.replayed.contracts} == totals(woken)


def test_no_change_reproduces_days_on_which_the_method_and_settings_changed(floor):
    floor.list_class("classic")
    floor.trades("A", [10] * 5)
    floor.open()
    events = floor.orders(3, 17)
    floor.do("change_class", "XYZ", guarantee=20, by="COM")
    floor.do("elect_model", "XYZ", by="S")
    floor.do("approve_model", "XYZ", by="COM")
    events += floor.orders(3, 17) + floor.order(30)
    floor.do("bust_fill", id=1, reason="Wrong.", by="OFF1")
    floor.do("close_day")
    floor.open(DAYS[1])
    events += floor.orders(9, 17)
    comparison = ask(floor, compare, "XYZ", None, None, {})
    assert (comparison.orders, comparison.orders_changed, comparison.recorded_methods) == (15, 0, ["classic", "model"])
    assert {holder.holder: holder.replayed.contracts for holder in comparison.holders} == totals(events, "firm")


@pytest.mark.parametrize(
    ("method", "changes"),
    [
        ("classic", {"method": "model"}),
        ("model", {"method": "classic", "guarantee": 20}),
        ("model", {"method": "spoke", "review_days": 2}),
        ("spoke", {"method": "rotation", "step_up": "0.05"}),
        ("model", {"wedge": 3, "unit_contracts": 2, "cap_percent": None, "newcomers": "add"}),
        ("model", {"trading_days": 1, "review_days": 4}),
    ],
)
def test_a_replay_gives_what_a_floor_really_run_that_way_gives(floor, method, changes):
    recorded = busy_days(floor, method, trading_days=3)
    with SampleFloor() as other:
        really = busy_days(other, **{"method": method, "trading_days": 3, **changes})
    assert really != recorded
    comparison = ask(floor, compare, "XYZ", None, None, changes)
    assert shadow_fills(floor, comparison.changes) == really
    assert comparison.orders_changed == sum(a != b for a, b in zip(recorded, really, strict=True))
    column = {"member": 0, "firm": 1}[comparison.holders_are]
    parts = [((day, part[column]), part[2]) for day, fills in really for part in fills]
    runs = [(key[1], sum(size for _, size in run)) for key, run in groupby(parts, key=lambda part: part[0])]
    for holder in comparison.holders:
        own = [run for name, run in runs if name == holder.holder]
        assert (holder.replayed.contracts, holder.replayed.longest_run) == (sum(own), max(own, default=0))


def test_a_replay_from_mid_period_keeps_the_periods_dates(floor):
    busy_days(floor, "model", trading_days=3)
    with SampleFloor() as other:
        really = busy_days(other, "model", trading_days=3, cap_percent=None)
    assert shadow_fills(floor, {"cap_percent": None}, first=date(2026, 3, 17)) == really[25:]


def test_the_record_and_the_live_wheel_are_untouched(floor):
    model_floor(floor)
    floor.open()
    floor.orders(3, 7)
    before = repr(floor.state), list(floor.engine.ledger.journal.db.iterdump())
    assert ask(floor, compare, "XYZ", None, None, {"method": "rotation"}).orders_changed
    assert (repr(floor.state), list(floor.engine.ledger.journal.db.iterdump())) == before


def test_a_wheel_under_size_pro_rata_says_what_it_assumes(floor):
    floor.list_class("rotation")
    floor.open()
    floor.order(30)
    floor.order(4)
    document = comparison_document(ask(floor, compare, "XYZ", None, None, {"method": "size_pro_rata"}))
    assert {row["Member"]: row["What if"] for row in rows(document, "Contracts")} == {"S": 13, "A": 7, "B": 7, "C": 7}
    assert "taken to quote the guarantee" in words(document)


def test_size_pro_rata_under_a_wheel_shares_what_the_quotes_took(floor):
    floor.list_class("size_pro_rata")
    floor.open(signed_on="")
    entry = {"series": series(), "side": "sell", "price": "1.20"}
    floor.do("book", id="public", contracts=5, account="customer", **entry)
    floor.do("book", id="quote", contracts=90, account="market_maker", member="A", **entry)
    floor.order(25)
    comparison = ask(floor, compare, "XYZ", None, None, {"method": "classic"})
    assert {holder.holder: (holder.recorded.contracts, holder.replayed.contracts) for holder in comparison.holders} == {
        "A": (20, 10),
        "S": (0, 10),
        "(booked orders)": (5, 5),
    }


def test_a_review_too_long_for_the_new_method_falls_back_to_its_longest(floor):
    model_floor(floor, review_days=14)
    floor.open()
    floor.orders(101, 1)
    comparison = ask(floor, compare, "XYZ", None, None, {"method": "spoke"})
    assert [holder.replayed.contracts for holder in comparison.holders] == [50, 30, 20, 1]


def test_a_day_with_no_orders(floor):
    floor.list_class()
    floor.open()
    assert "No order executed" in words(comparison_document(ask(floor, compare, "XYZ", None, None, {})))


@pytest.mark.parametrize(
    ("symbol", "first", "last", "changes", "message"),
    [
        ("ABC", None, None, {}, "not listed"),
        ("XYZ", None, None, {"method": "dice"}, "must be one of"),
        ("XYZ", None, None, {"wedge": 0}, "from 1 to 1,000"),
        ("XYZ", None, None, {"cap_percent": "NaN"}, "cap_percent"),
        ("XYZ", None, None, {"by": "COM"}, "There is no setting 'by'"),
        ("XYZ", None, None, {"method": "spoke", "review_days": 14}, "from 1 to 10"),
        ("XYZ", date(2026, 3, 17), date(2026, 3, 16), {}, "earlier date first"),
        ("XYZ", date(2026, 4, 1), None, {}, "record covers 2026-03-16"),
    ],
)
def test_a_bad_question_is_refused_with_its_cause(floor, symbol, first, last, changes, message):
    floor.list_class()
    floor.open()
    with pytest.raises(Refusal, match=message):
        ask(floor, compare, symbol, first, last, changes)


def test_a_replay_stops_once_it_is_no_longer_wanted(floor):
    floor.list_class()
    floor.open()
    with pytest.raises(Cancelled):
        floor.desk.ask(q.CompareSettings("XYZ"), lambda stage, done, total: stage != "Replaying")


def test_typed_settings():
    assert [setting_value(text) for text in ("5", "2.5", "null", "None", "add")] == [5, "2.5", None, None, "add"]
