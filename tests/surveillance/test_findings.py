"""Each kind of finding, and what a supervisor does with a finding."""

import json
import shutil
from datetime import date, timedelta
from math import exp
from random import Random

import pytest

from terminal.floor import events as e
from terminal.floor.findings.thresholds import Thresholds
from terminal.floor.refusal import Refusal
from terminal.host.engine import Engine
from terminal.host.local_desk import LocalDesk
from terminal.views import queries as q
from terminal.views.surveillance.chance import (
    chance_of_as_many,
    chance_of_at_least,
    chance_of_lower,
    chance_of_more,
    reaches,
)
from tests.support.answers import rows
from tests.support.archives import archive
from tests.support.floors import TODAY, TOMORROW, SampleFloor, only, series
from tests.support.month.cheats import surveyed
from tests.support.record import FORMATS, call, verdict


@pytest.fixture
def floor(tmp_path):
    with SampleFloor(tmp_path / "floor.db") as floor:
        floor.list_class(cap_percent=None)
        floor.trades("S", [50] * 9)
        floor.open(seed=None)
        yield floor


def next_day(floor, day=TOMORROW):
    floor.do("close_day")
    floor.now += date.fromisoformat(day) - floor.now.date()
    floor.open(day, seed=None)


def flags(floor, *dates):
    findings = floor.desk.ask(q.ListFindings(*map(date.fromisoformat, dates))).findings
    return {each.id: each for each in findings if each.is_flagged}


def evidence(floor, id):
    return rows(floor.desk.ask(q.ExplainFinding(id)), "Evidence")


def session_of(floor, user):
    session = LocalDesk(floor.engine, at_host=False, open_to_all=True)
    session.log_in(user, None)
    return session


def test_one_trade_cut_into_one_lots(floor):
    assert flags(floor) == {}
    floor.trades("A", [1] * 50, TODAY, by="BROKER")
    assert "its ratio is 25%, or 10% with each day's as one trade" in flags(floor)["split/class=XYZ/firm=FA"].summary
    assert [row["Contracts"] for row in evidence(floor, "split/class=XYZ/firm=FA")] == [1] * 50


def test_one_order_filled_by_many_tickets_is_a_run_but_many_orders_are_not(floor):
    def ticket(order):
        responses = [{"member": "S", "contracts": 60}]
        floor.do(
            "crowd_order",
            "XYZ",
            id=floor.new_id(),
            order=order,
            contracts=60,
            price="1.20",
            rule="parity",
            responses=responses,
            by="S",
        )

    for number in range(5):
        floor.order(60, id=f"O{number}")
        ticket(f"O{number}")
    assert flags(floor) == {}
    floor.order(300, id="BLOCK")
    for _ in range(5):
        ticket("BLOCK")
    assert flags(floor)["split/class=XYZ/firm=FS"].summary.startswith("300 contracts went in as 5 trades")


def test_trades_entered_late_and_voided_once_they_had_earned(floor):
    floor.trades("A", [10, 20, 30], "2026-03-09", by="BROKER")
    floor.do("trade", "XYZ", id="SLIP", member="B", contracts=900, by="B")
    floor.do("void_trade", id="SLIP", reason="A slip", by="B")
    next_day(floor)
    for id in ("N10", "N11", "N12"):
        floor.do("void_trade", id=id, reason="Oops", by="A")
    assert flags(floor).keys() == {"late/firm=FA", "voided/firm=FA"}
    assert [row["Contracts"] for row in evidence(floor, "late/firm=FA")] == [10, 20, 30]
    assert flags(floor, TOMORROW, TOMORROW).keys() == {"voided/firm=FA"}


def test_a_trade_that_had_earned_is_corrected_to_itself_and_then_voided(floor):
    floor.do("trade", "XYZ", id="T0", member="A", contracts=300, by="BROKER")
    next_day(floor)
    for old, new in (("T0", "T1"), ("T1", "T2")):
        floor.do("correct_trade", "XYZ", id=new, replaces=old, member="A", contracts=300, reason="Typo", by="A")
    assert flags(floor) == {}
    floor.do("void_trade", id="T2", reason="Oops", by="A")
    assert "lost 300 contracts" in flags(floor)["voided/firm=FA"].summary


def test_an_old_trade_moved_into_the_review_but_not_one_that_is_only_mended(floor):
    for member in "AB":
        floor.do("trade", "XYZ", id=member, member=member, contracts=40, date="2025-01-15")
    next_day(floor)
    floor.do("correct_trade", "XYZ", id="A2", replaces="A", member="A", contracts=40, date=TODAY, reason="Date", by="A")
    floor.do("correct_trade", "XYZ", id="B2", replaces="B", member="B", contracts=30, reason="Size", by="B")
    assert flags(floor, TOMORROW).keys() == {"late/firm=FA"}
    assert evidence(floor, "late/firm=FA")[0]["Why"] == "moved from 2025-01-15"


def test_rejections_by_a_rivals_broker_and_of_one_firms_large_trades(floor):
    def reject(member, contracts, by):
        floor.do("trade", "XYZ", id=(id := floor.new_id()), member=member, contracts=contracts, by=member)
        floor.do("reject_trade", id=id, reason="Not seen", by=by)

    floor.do("add_member", id="SB", firm="FS", role="floor_broker")
    for _ in range(3):
        reject("A", 5, "BROKER")
    assert flags(floor) == {}
    for _ in range(3):
        reject("B", 5, "SB")
        reject("C", 100, "BROKER")
    assert flags(floor).keys() == {"voided/member=SB", "voided/firm=FC/cause=rejected"}
    assert evidence(floor, "voided/member=SB")[0]["Why"] == f"rejected by SB on {TODAY}: Not seen"


def test_one_rejection_of_a_rivals_share_of_a_ticket(floor):
    terms = {"series": series(), "side": "buy", "price": "1.10", "contracts": 60, "rule": "parity"}
    events = floor.do("crowd_order", "XYZ", id="K", responses=[{"member": "A", "contracts": 60}], by="A", **terms)
    floor.do("reject_trade", id=only(events, e.TradeRecorded)[0].id, reason="Rival", by="S")
    assert flags(floor).keys() == {"voided/member=S"}


@pytest.mark.parametrize(
    ("sizes", "seconds", "fields", "found"),
    [
        ((30, 21), 15, {"by": "BROKER"}, "firm=FBROKER"),
        ((20, 20, 20), 7, {"source": "FEED"}, "feed=FEED"),
        ((30, 20), 1, {"by": "BROKER"}, None),
        ((30, 21), 15.001, {"by": "BROKER"}, None),
        ((60, 10), 1, {"by": "BROKER"}, None),
        ((30, 21), 1, {"by": "BROKER", "account": "broker_dealer"}, None),
    ],
)
def test_orders_that_together_pass_the_guarantee_within_15_seconds(floor, sizes, seconds, fields, found):
    for contracts in sizes:
        floor.order(contracts, **fields)
        floor.now += timedelta(seconds=seconds)
    assert list(flags(floor)) == [f"unbundled/class=XYZ/{found}"] * bool(found)
    if found:
        assert [row["Together"] for row in evidence(floor, f"unbundled/class=XYZ/{found}")][-1] == sum(sizes)


def test_a_firms_members_are_one_sender_and_other_firms_are_not(floor):
    floor.do("add_member", id="SB", firm="FS", role="floor_broker")
    floor.order(30, by="S")
    floor.order(30, by="BROKER")
    floor.order(30, side="sell", by="OBO")
    assert flags(floor) == {}
    floor.order(30, by="SB")
    assert flags(floor).keys() == {"unbundled/class=XYZ/firm=FS"}


def test_a_busy_feeds_unrelated_orders_are_listed_but_not_flagged(floor):
    for side in Random(1).choices(("buy", "sell"), k=60):
        floor.order(30, side=side, source="FEED")
        floor.now += timedelta(seconds=3)
    (finding,) = (each for each in floor.desk.ask(q.ListFindings()).findings if each.kind == "unbundled")
    assert int(finding.summary.split()[0]) > 20
    assert not finding.is_flagged


@pytest.mark.parametrize("own_turn", [True, False])
def test_a_sender_whose_orders_always_or_never_go_to_its_own_firm(floor, own_turn):
    floor.list_class("rotation", "ROT")
    floor.do("quote", series=series("ROT"), bid="1.00", ask="1.20")
    floor.do("sign_on", "ROT", member="A")
    last = None
    for _ in range(61):
        is_chosen = last == ("A" if own_turn else "S")
        last = only(floor.order(1, "ROT", by="S" if is_chosen else None), e.Fill)[0].member
        floor.now += timedelta(minutes=1)
    (row,) = evidence(floor, "timed/class=ROT/firm=FS")
    assert (row["Orders"], row["In its own turn"], round(row["Expected"])) == (30, 30 * own_turn, 15)
    assert "timed/class=ROT/firm=FS" in flags(floor)


@pytest.mark.parametrize(("contracts", "is_flagged"), [(450, False), (451, True)])
def test_one_trade_of_more_than_half_of_a_review(floor, contracts, is_flagged):
    floor.do("trade", "XYZ", id="BIG", member="A", contracts=contracts, by="BROKER")
    next_day(floor)
    floor.do("void_trade", id="BIG", reason="It had earned by then", by="OBO")
    assert ("huge/class=XYZ/firm=FA" in flags(floor)) == is_flagged


def test_a_chosen_seed_and_a_sign_off_stamped_for_the_afternoon(floor):
    floor.order(5, at="2026-03-16T12:00:00")  # A feed's own time.
    floor.do("sign_off", "XYZ", member="A", at="2026-03-16T15:59:00", by="A")
    floor.do("close_day")
    floor.reach(TOMORROW)
    floor.do("open_day", date=TOMORROW, seed=7, by="S")
    assert flags(floor).keys() == {"clock/member=A", "seed/member=S"}
    (row,) = evidence(floor, "clock/member=A")
    assert (row["Command"], row["By the clock"], row["Seconds ahead"]) == ("sign_off", f"{TODAY} 10:00:00", 21_540)
    assert verdict(floor.path).problem is None


def test_a_sign_off_records_how_near_the_turn_was_only_for_its_own_firm(floor):
    floor.list_class("rotation", "ROT")
    floor.do("quote", series=series("ROT"), bid="1.00", ask="1.20")
    floor.do("sign_on", "ROT", member="A")
    told = session_of(floor, "B").subscribe()
    while only(floor.order(1, "ROT"), e.Fill)[0].member != "S":
        pass
    (event,) = floor.do("sign_off", "ROT", member="A")
    assert (event.turn_in, event.turn_percent) == (0, 25)
    assert [(each.turn_in, each.turn_percent) for each in only(told.take().events, e.SignedOff)] == [(None, None)]


def test_the_only_broker_of_a_crowd_is_not_flagged_but_one_firms_friend_is(floor):
    for member in "ABC":
        floor.trades(member, range(20, 32), TODAY, by="BROKER")
    assert flags(floor) == {}
    floor.trades("A", range(20, 40), TODAY, by="OBO")
    assert "witness/firm=FA/member=OBO" in flags(floor)
    assert len(evidence(floor, "witness/firm=FA/member=OBO")) == 20


def test_disengagements_by_class_and_cause(floor):
    for by in ("S", "S", "S", "OFF1", "OFF1", "OFF1"):
        floor.do("disengage", "XYZ", reason="News", by=by)
        floor.now += timedelta(minutes=2)
        floor.do("reengage", "XYZ", reason="Out", by=by)
    (finding,) = flags(floor).values()
    assert finding.id == "disengaged/class=XYZ/cause=decision/member=S"
    assert finding.summary == "3 times disengaged by decision, for 6 minutes in all."
    assert len(rows(floor.desk.ask(q.SurveillanceReport()), "Disengagements")) == 2


def test_a_review_stands_as_dates_and_thresholds_change_until_there_is_more(floor):
    def stamp_ahead():
        floor.do("sign_on", "XYZ", member="A", at=(floor.now + timedelta(hours=1)).isoformat(), by="A")

    def status(*dates):
        return flags(floor, *dates)["clock/member=A"].status

    stamp_ahead()
    next_day(floor)
    stamp_ahead()
    found = flags(floor, TOMORROW)["clock/member=A"]
    span = {"first_entry": found.first_entry, "last_entry": found.last_entry}
    floor.do("review_finding", finding=found.id, reason="Their clock was wrong", by="OFF1", **span)
    assert (status(TOMORROW), status(TODAY, TODAY), status()) == ("Reviewed", *["More since review"] * 2)
    floor.do("review_finding", finding=found.id, reason="All of it", last_entry=10**9, by="OFF2")
    floor.do("set_thresholds", thresholds={"clock_seconds": 30}, by="OFF1")
    assert (status(), flags(floor)[found.id].review.note) == ("Reviewed", "All of it")
    stamp_ahead()
    assert status() == "More since review"
    floor.do("set_thresholds", thresholds={"clock_seconds": 4000}, by="OFF1")
    assert flags(floor) == {}
    assert floor.desk.ask(q.GetThresholds()) == Thresholds(clock_seconds=4000)


def test_what_a_review_and_the_thresholds_refuse(floor):
    def reason(command, by="OFF1", **fields):
        return floor.refusal(command, by=by, reason="Why", **fields).reason

    assert reason("review_finding", finding="seed/member=OFF1") == "not_permitted"
    assert reason("review_finding", finding="witness/firm=FOFF1/member=OBO") == "not_permitted"
    assert reason("review_finding", "OBO", finding="seed/member=S") == "not_permitted"
    assert reason("review_finding", finding="anything") == "bad_field"
    assert reason("review_finding", finding="seed/member=S", first_entry=2, last_entry=1) == "bad_field"
    assert reason("set_thresholds", thresholds={"pieces": 1}) == "bad_field"
    assert reason("set_thresholds", thresholds={"peices": 9}) == "unknown_field"


@pytest.mark.parametrize("user", ["A", "S", "BROKER", "OBO"])
def test_only_supervisors_learn_of_findings_reviews_and_thresholds(floor, user):
    session = session_of(floor, user)
    told = session.subscribe()
    floor.do("set_thresholds", thresholds={"pieces": 7}, by="OFF1")
    floor.do("review_finding", finding=f"clock/member={user}", reason="Watch them", by="OFF1")
    for query in (q.ListFindings(), q.GetThresholds(), q.SurveillanceReport(), q.ExplainFinding("seed/member=S")):
        with pytest.raises(Refusal, match="for a supervisor"):
            session.ask(query)
    assert told.take().events == ()
    assert session.ask(q.SearchDecisions(words="surveillance")) == []
    logged = session_of(floor, "COM").ask(q.SearchDecisions(words="surveillance"))
    assert [(line.what, line.reason) for line in logged] == [
        (f"Surveillance finding “Far from the clock: {user}” reviewed", "Watch them"),
        ("Surveillance thresholds set to the defaults, but for “Trades in a run on the same terms” at 7", ""),
    ]


def test_archived_days_give_the_same_findings_and_evidence(tmp_path):
    def report():
        with Engine(path, backups=False) as engine:
            desk = LocalDesk(engine, trusted=True)
            findings = desk.ask(q.ListFindings()).findings
            one_of_each = {each.kind: each.id for each in findings}
            return findings, [desk.ask(q.ExplainFinding(id)).sections for id in one_of_each.values()]

    path = tmp_path / "month.db"
    surveyed(3, "blatant", path, days=5, orders=30, trades=3)
    live = report()
    assert len(live[1]) >= 15
    archive(path)
    assert list(tmp_path.glob("month.db.archive/*"))
    assert report() == live


def test_release_1s_given_times_are_found(tmp_path):
    path = shutil.copyfile(FORMATS / "format-1.db", tmp_path / "floor.db")
    with Engine(path, backups=False) as engine:
        findings = LocalDesk(engine, trusted=True).ask(q.ListFindings()).findings
    assert "clock" in {each.kind for each in findings if each.is_flagged}


def test_the_command_line_prints_the_report_and_one_findings_evidence(floor, capsys):
    floor.trades("A", [1] * 20, TODAY, by="BROKER")
    whole = json.loads(call(capsys, "report", "surveillance", "--db", floor.path, "--json", "--class", "xyz").out)
    assert whole["sections"][1]["heading"] == "Trades cut small: FA in XYZ"
    assert "these are ours" in whole["sections"][-1]["sentences"][0]
    one = call(capsys, "report", "surveillance", "--db", floor.path, "--finding", "split/class=XYZ/firm=FA")
    assert "N29" in one.out
    unknown = call(capsys, "report", "surveillance", "--db", floor.path, "--finding", "split/firm=FB")
    assert "There is no finding" in unknown.err


def test_every_threshold_has_a_title():
    assert tuple(q.THRESHOLD_TITLES) == Thresholds.__struct_fields__


def test_the_chances():
    assert chance_of_more(4, 4, 0, 4) == pytest.approx(1 / 70)  # Fisher's cups of tea.
    assert chance_of_more(3, 4, 1, 4) == pytest.approx(17 / 70)
    assert chance_of_more(0, 4, 4, 4) == pytest.approx(1)
    assert chance_of_lower([0.01]) == pytest.approx(0.02)
    assert chance_of_lower([0.1, 0.5, 0.9] * 20) > 0.5
    assert chance_of_at_least(9, 10, 0.5) == pytest.approx(11 / 1024)
    assert chance_of_as_many(2, 0.5) == pytest.approx(1 - 1.5 * exp(-0.5))
    mondays = [(date(2026, 3, 2) + timedelta(weeks=week), 2) for week in range(3)]
    assert (reaches(mondays[:2], 3), reaches(mondays, 3), reaches(mondays[:1], 2)) == (False, True, True)
