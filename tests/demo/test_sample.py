from collections import Counter, defaultdict
from datetime import date, datetime, time, timedelta
from typing import get_args

import pytest

from terminal.demo.sample import build_sample, sample_floor
from terminal.floor import commands as c
from terminal.floor.calendar import local_time, stamp
from terminal.floor.fields import Role
from terminal.floor.quotes.feed import OURS
from terminal.floor.refusal import Refusal
from terminal.host.engine import Engine
from terminal.host.local_desk import LocalDesk
from terminal.journal.verify import verify
from terminal.rules.methods import METHODS
from terminal.rules.series import parse_series
from terminal.views import queries as q

CAST = ("AB12", "HS01", "FB10", "OB20", "FO31", "CM40", "CH50")
NEW_YORK = "America/New_York"
MOMENTS = {
    "mid-morning": ("2026-03-25T10:42:00-04:00", "2026-03-25"),
    "the stroke of midnight": ("2026-06-02T00:00:00-04:00", "2026-06-02"),
    "the Sunday that the clocks go back": ("2026-11-01T01:30:00-05:00", "2026-11-01"),
    "a holiday, with another just past": ("2027-01-01T12:00:00-05:00", "2027-01-01"),
    "an evening that is tomorrow in UTC": ("2028-02-29T23:30:00-05:00", "2028-02-29"),
}


@pytest.fixture(scope="module", params=MOMENTS.values(), ids=MOMENTS)
def built(request):
    now, today = request.param
    with LocalDesk(Engine(None, lambda: datetime.fromisoformat(now)), trusted=True) as desk:
        build_sample(desk)
        yield desk, desk.engine.inspect(lambda floor: floor.state), date.fromisoformat(today)


def units(desk, symbol):
    [shown] = desk.submit(c.ShowUnits(option_class=symbol)).events
    return {each.holder: each for each in shown.holders}


def column(desk, query, *values):
    with desk.engine.records() as records:
        return [row[0] for row in records.execute(query, values)]


def test_today_is_open_with_fills_in_every_class(built):
    desk, state, today = built
    assert (state.is_open, state.day) == (True, today)
    assert set(column(desk, "SELECT class FROM fills WHERE day = ?", str(today))) == set(state.classes)


def test_time_runs_forward_and_never_into_the_future(built):
    desk, _, today = built
    times = column(desk, "SELECT recorded_at FROM journal ORDER BY entry")
    assert times == sorted(times)
    assert times[-1] <= stamp(desk.now())
    todays = column(desk, "SELECT at FROM fills WHERE day = ?", str(today))
    assert {local_time(at, NEW_YORK).date() for at in todays} == {today}


def test_two_weeks_of_closed_days_were_traded_in_market_hours(built):
    desk, _, today = built
    days = column(desk, "SELECT date FROM days WHERE close_entry")
    assert 8 <= len(days) <= 10
    assert days[0] >= str(today - timedelta(days=14))
    for day in days:
        moments = [local_time(at, NEW_YORK) for at in column(desk, "SELECT at FROM fills WHERE day = ?", day)]
        assert len(moments) > 100
        assert all(str(moment.date()) == day and time(9, 30) <= moment.time() <= time(16) for moment in moments)


def test_every_role_can_be_tried_and_every_method_is_listed(built):
    _, state, _ = built
    roles = [state.members[member].role for member in CAST]
    assert roles[0] == "market_maker"
    assert sorted(roles) == sorted(get_args(Role))
    assert {listed.settings.method for listed in state.classes.values()} == set(METHODS)
    assert state.is_practice and not state.has_passphrases


def test_the_first_class_pools_a_firm_and_has_a_newcomer(built):
    desk, state, _ = built
    first = next(iter(state.classes.values()))
    holders = units(desk, first.symbol)
    assert first.settings.method == "model"
    assert [each.signed_on for each in holders.values()] == [True] * 6
    assert [(each.holder, each.units) for each in holders.values() if not each.ratio] == [("Swift", 1)]
    assert Counter(state.members[member].firm for member in first.today.signed_on)["Finch"] == 2


def test_one_class_has_the_filings_units(built):
    desk, state, _ = built
    assert [each.units for each in units(desk, "BRAVO").values()] == [48, 29, 23]
    table = {(each.contracts, each.trades) for each in state.classes["BRAVO"].review.standings}
    assert table == {(5000, 40), (3000, 25), (2000, 35)}


def test_a_vacation_cost_no_spokes(built):
    desk, state, _ = built
    last_day = {each.holder: max(each.days) for each in state.classes["DUNES"].review.standings}
    last_week = column(desk, "SELECT date FROM days WHERE close_entry ORDER BY date DESC LIMIT 5")
    assert str(last_day["JK21"]) < min(last_week) <= str(max(last_day.values()))
    assert units(desk, "DUNES")["JK21"].units > 1


def test_the_other_rules_are_on_show(built):
    desk, state, _ = built
    cedar, ember, fjord = (state.classes[symbol] for symbol in ("CEDAR", "EMBER", "FJORD"))
    assert cedar.enhancement.approved
    assert cedar.missing_consents() == [CAST[0]]
    assert {5, None} <= set(ember.today.signed_on.values())
    levels = {(each.series, each.limit) for each in state.bookings.values() if each.option_class == fjord.symbol}
    assert max(Counter(series for series, _ in levels).values()) >= 4
    assert {"sequence", "collective", "parity"} == set(column(desk, "SELECT rule FROM tickets"))


def test_one_member_was_restless_for_a_day(built):
    desk, _, _ = built
    query = "SELECT member FROM sign_ons WHERE action = 'off' GROUP BY day, class, member HAVING count(*) > 4"
    assert column(desk, query) == ["CD34"]


def test_decisions_were_taken_and_others_wait(built):
    desk, state, _ = built
    taken = set(column(desk, "SELECT kind FROM decisions"))
    assert taken >= {"enhanced_approved", "quotes_restored", "dispute_ruled", "sign_on_released", "model_reviewed"}
    assert state.classes["GROVE"].election.elected
    assert state.classes["BRAVO"].election.opt_out
    assert len(state.disputes) == 1
    away = state.classes["GROVE"].today.away_quotes
    assert [market for quotes in away.values() for market, quote in quotes.items() if not quote.firm] == ["WEST"]
    assert 1 <= sum(not order.rests for order in state.manual_queue.values()) <= 8


def test_no_order_waits_that_could_execute(built):
    assert all(each.held_by for each in built[0].ask(q.ListQueue()).page.rows)


def test_each_protection_is_on_show(built):
    desk, state, _ = built
    settings = [listed.settings for listed in state.classes.values()]
    for name in ("book_match", "ticks", "quote_seconds", "disengage_size", "post", "crowd_rule", "roots"):
        assert any(getattr(each, name) for each in settings), name
    assert CAST[0] in state.classes["BRAVO"].today.signed_on.keys() - state.classes["HAVEN"].today.signed_on.keys()
    assert state.classes["EMBER"].today.stops["timed"].until
    taken = set(column(desk, "SELECT kind FROM decisions"))
    assert taken >= {"trade_rejected", "trade_through_approved", "halted", "resumed", "finding_reviewed"}
    for rows in (
        "trades WHERE confirmed_by IS NOT NULL",
        f"trades WHERE pending AND void_entry IS NULL AND member = '{CAST[0]}'",
        "tickets WHERE json_extract(details, '$.snapshot') IS NOT NULL AND json_array_length(details, '$.legs')",
        "sign_ons WHERE cause = 'limit'",
        "fills WHERE against_order",
        "fills WHERE series LIKE 'HAVEN1%' AND length(series) = 21",
    ):
        assert column(desk, f"SELECT count(*) FROM {rows}") != [0], rows
    assert sum(bool(order.rests and order.good_till) for order in state.manual_queue.values()) >= 6


def test_surveillance_finds_what_was_planted_and_little_else(built):
    desk, _, _ = built
    flagged = {each.id for each in desk.ask(q.ListFindings()).findings if each.is_open}
    planted = {
        "split/class=ACME/firm=Wren",
        "late/firm=Finch",
        "voided/firm=Lark",
        "clock/member=GH78",
        "seed/member=HS01",
        "disengaged/class=EMBER/cause=decision/member=KT02",
    }
    assert planted <= flagged and len(flagged - planted) <= 3, flagged
    assert [each.option_class for each in desk.ask(q.GetTradeMatters()).stale if each.voided] == ["ACME"]


def test_the_sample_is_a_real_file_that_verifies_and_leaves_nothing_behind():
    with sample_floor() as sample:
        folder = sample.engine.path.parent
        with sample.engine.records() as records:
            verdict = verify(records)
        assert verdict.entries > 1000
        assert verdict.problem is None
        sample.simulator.start()
        sample.engine.close()  # As the window does.
    assert not folder.exists()


def test_a_floor_that_is_in_use_is_refused_untouched(floor):
    head = floor.engine.ledger.journal.head()
    with pytest.raises(Refusal, match="empty floor"):
        build_sample(floor.desk)
    assert floor.engine.ledger.journal.head() == head


def test_the_first_class_has_a_chain_whose_calls_fall_and_puts_rise_with_the_strike(built):
    bids = defaultdict(list)
    for symbol, quotes in sorted(built[0].engine.ledger.floor.feed.prices.items()):
        if (series := parse_series(symbol)).root == "ACME":
            bids[series.expiry, series.right].append(quotes[OURS].bid)
    assert [len(each) for each in bids.values()] == [9, 9, 9, 9]
    for (_, right), each in bids.items():
        assert each[::2] == sorted(each[::2], reverse=right == "C")
