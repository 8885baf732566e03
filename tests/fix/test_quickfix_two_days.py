"""A real QuickFIX initiator, with a daily session, works through two days in both versions."""

import json
import re
import textwrap
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta

from terminal.fix import schedule
from terminal.floor import events as e
from terminal.floor.parsing import parse_line
from tests.support.fix import (
    TERMS,
    V42,
    V44,
    fix_time,
    mass_quote_fields,
    order_fields,
    pick,
    replayed_floor,
    serving,
    utc_now,
)
from tests.support.floors import SampleFloor, only, series
from tests.support.program import ROOT, run_program
from tests.support.quickfix_driver import initiating, session_start, settings_text
from tests.support.waiting import wait_until

ROLES = {
    "ROUTER": {"may": ["orders"]},
    "CAREFUL": {"may": ["orders"], "cancel_on_disconnect": True},
    "FEED": {"may": ["our_quotes", "away_quotes"]},
    "MAKER": {"may": [], "member": "A"},
    "COPY": {"drop_copy_for": "FA", "drop_copy_trades": True},
    "STEADY": {"may": ["orders"], "daily_reset": None},
}
LIMIT, IN_ISE = {40: 2, 44: "1.05"}, {55: "ISE", 40: 2, 44: "2.10"}


class Party:
    """One of the initiator's sessions."""

    def __init__(self, quickfix, comp_id, version):
        self.quickfix, self.comp_id, self.version = quickfix, comp_id, version

    def wait(self, what="in", **tags):
        return self.quickfix.wait(self.comp_id, what, **tags)

    def send(self, kind, fields):
        self.quickfix.send(self.comp_id, {35: kind} | fields)

    def ask(self, kind, fields, **answer):
        """The next message that has those tags."""
        count = len(self.quickfix.all(self.comp_id, **answer)) + 1
        self.send(kind, fields)
        return self.wait(count=count, **answer)

    def order(self, id, contracts, changes=None, kind="D", **answer):
        return self.ask(kind, order_fields(self.version, id, contracts, changes), **({"t11": id} | answer))

    def about(self, kind, id, changes=None, **answer):
        return self.ask(kind, {11: id, **TERMS[self.version], 54: 1, 60: utc_now()} | (changes or {}), t11=id, **answer)

    def mass_quote(self, id, quotes, changes=None, root="XYZ"):
        fields = mass_quote_fields(self.version, id, quotes, {301: 2} | (changes or {}), root)
        return self.ask("i", fields, t117=id)

    def log_out(self):
        self.quickfix.call(self.comp_id, "logout")
        self.wait("logout")


@contextmanager
def logged_on(venue, folder, version, start):
    settings = settings_text(venue.gateway.status().address.port, dict.fromkeys(ROLES, version), start)
    with initiating(folder, settings) as quickfix:
        parties = [Party(quickfix, comp_id, version) for comp_id in ROLES]
        for party in parties:
            party.wait("logon")
        yield parties
    wait_until(lambda: not venue.gateway.status().clients)


def feed_quotes(venue, feed, router):
    floor, terms = venue.floor, TERMS[feed.version]
    assert router.ask("S", {117: "CHEAT", **terms, 133: "0.01"}, t35="j")[379] == "CHEAT"
    soon = {62: fix_time(floor.now + timedelta(seconds=5))}
    ack = feed.mass_quote("M1", [(51, "2.00", "2.10"), (52, "2.00", "2.20", soon), (53, "3", "2"), (54, "1", "2")])
    assert pick(ack, 297, 299, 368) == ("0", "M1-53", "7")
    assert feed.mass_quote("M2", [(54, "1.00", "1.50", {207: "CBOE"})])[297] == "0"
    assert [venue.price(strike) for strike in (51, 52, 54)] == ["2.10", "2.20", "away_better"]
    floor.now += timedelta(seconds=6)
    assert feed.ask("Z", {117: "Z1", 298: 1, 301: 2, 295: [terms | {202: 54}]}, t117="Z1")[297] == "1"
    assert "resent" in feed.ask("S", {97: "Y", 117: "OLD", 60: utc_now(), **terms, 202: 51, 133: "0.05"}, t35="j")[58]
    assert [venue.price(strike) for strike in (51, 52, 54)] == ["2.10", "no_quote", "no_quote"]


def send_conditions(router):
    own = {115: "HUB", 1: "ACCT", 77: "O", 59: 0, 439: "CLR", 440: "0551"}
    report = router.order("ECHO", 25, own, t39="2")
    assert pick(report, 128, 1, 77, 59) == ("HUB", "ACCT", "O", "0")
    assert pick(report, *((439, 440) if router.version == V42 else (448, 523))) == ("CLR", "0551")
    for id, changes in {
        "PAST": {126: "20200101-00:00:00"},
        "LATER": {168: "20900101-00:00:00"},
        "INST": {18: 6},
    }.items():
        assert router.order(id, 1, changes)[39] == "8"
    for id, changes in {"HOUSE": {581: 3}, "MM": {529: 5}}.items():
        assert "not_customer" in router.order(id, 1, changes)[58]
    assert router.ask("D", order_fields(router.version, "ODD", 1, {204: 7}), t35="3", t371="204")[373] == "5"
    assert router.ask("D", order_fields(router.version, "EMPTY", 1, {1: ""}), t35="3", t371="1")[373] == "4"
    assert router.order("FOK", 100, {59: 4}, t39="4")[14] == "0"
    assert router.order("AON", 100, LIMIT | {18: "G"})[18] == "G"
    assert pick(router.order("AON", 1, t150="8"), 39, 151, 103) == ("0", "100", "6")
    assert router.about("F", "WRONG", {41: "AON", 54: 2})[35] == "9"
    router.send("q", {11: "ALL", 530: 7, 60: utc_now()})
    for id in ("HOUSE", "MM", "AON"):
        router.wait(t11=id, t39="4")
    assert router.version == V42 or router.wait(t35="r")[533] == "3"


def make_a_market(venue, maker, router, copy):
    assert maker.ask("f", {55: "XYZ", 326: 18}, t35="f")[326] == "18"
    assert maker.ask("f", {55: "XYZ", 326: 17}, t35="f")[326] == "17"
    assert maker.mass_quote("B1", [(50, "2.00", "2.10", {134: 10, 135: 10})], root="ISE")[297] == "0"
    assert router.order("MIN", 20, IN_ISE | {59: 3, 110: 11}, t39="4")[14] == "0"
    assert router.order("LIFT", 20, IN_ISE | {59: 3, 110: 10}, t39="4")[14] == "10"
    assert pick(maker.wait(t11="B1-50"), 54, 32, 31) == ("2", "10", "2.10")
    assert copy.wait(t11="LIFT")[32] == "10"
    id = venue.floor.new_id()
    venue.floor.do("trade", "XYZ", id=id, member="A", contracts=7, side="buy")
    venue.floor.do("void_trade", id=id, reason="Entered twice")
    assert copy.wait(t19=f"T{id}")[32] == copy.wait(t17=f"T{id}")[32] == "7"


def work_a_day(venue, parties):
    router, careful, feed, maker, copy, _ = parties
    feed_quotes(venue, feed, router)
    send_conditions(router)
    make_a_market(venue, maker, router, copy)
    assert careful.order("WATCHED", 5, LIMIT, t39="0")


def age_stores(folder):
    """QuickFIX resets a session whose store was made in an earlier one, as these now seem to have been."""
    for comp_id in ROLES.keys() - {"STEADY"}:
        (path,) = (folder / "store").glob(f"*-{comp_id}-WHEEL.session")
        path.write_text(utc_now(days=-1))


def test_quickfix_works_through_two_days(venue, version, tmp_path, monkeypatch):
    floor, start = venue.floor, session_start()
    floor.list_class("size_pro_rata", "ISE")
    for comp_id, options in ROLES.items():
        venue.allow(comp_id, **{"daily_reset": start} | options)
    with logged_on(venue, tmp_path, version, start) as parties:
        router, steady = parties[0], parties[-1]
        work_a_day(venue, parties)
        router.order("GTC", 10, IN_ISE | {54: 2, 44: "2.50", 59: 1})
        assert router.order("GTC2", 12, IN_ISE | {41: "GTC", 54: 2, 44: "2.40", 59: 1}, "G")[150] == "5"
        floor.order(3, "ISE")
        assert pick(router.wait(t11="GTC2", t32="3"), 14, 151) == ("3", "9")
        router.order("GTD", 5, LIMIT | {59: 6, 432: "20260317"})
        router.order("WAKES", 1, {40: 2, 44: "1.10", 59: 1})
        steady.log_out()
        steady.send("D", order_fields(version, "YESTERDAY", 1))  # QuickFIX stores it, to be resent.
        router.order("DAY", 5, LIMIT)
    assert venue.price(51) == "no_quote" and not floor.state.bookings
    assert list(floor.state.manual_queue) == ["GTC", "GTD", "WAKES", "DAY"]

    venue.stop()
    floor.now = datetime.now(UTC) + timedelta(seconds=1)  # The close must come after the order's real sending time.
    venue.next_day()
    floor.now = datetime(2026, 3, 17, 14, 0, tzinfo=UTC)
    age_stores(tmp_path)
    monkeypatch.setattr(schedule, "utc_now", lambda: datetime.now(UTC) + timedelta(days=1))
    venue.start()
    with logged_on(venue, tmp_path, version, start) as parties:
        router, careful, feed, *_, steady = parties
        assert all(party.wait(t35="A")[34] == "1" for party in parties[:-1]) and steady.wait(t35="A")[34] != "1"
        assert pick(steady.wait(t11="YESTERDAY"), 39, 103) == ("8", "8")
        assert router.wait(t11="DAY")[39] == careful.wait(t11="WATCHED")[39] == "4"
        wait_until(lambda: len(venue.stored("sent", "ROUTER")) == 1)  # Yesterday's reports have been pruned.
        feed.mass_quote("DOWN", [(50, "1.00", "1.10")])
        assert pick(router.wait(t11="WAKES"), 39, 31, 75) == ("2", "1.10", "20260317")
        floor.do("quote", series=series(), bid="1.00", ask="1.20")
        (fill,) = only(floor.order(9, "ISE"), e.Fill)
        assert pick(router.wait(t17=f"P{fill.id}"), 11, 39, 14) == ("GTC2", "2", "12")
        assert pick(router.ask("H", {11: "GTC", 55: "ISE", 54: 2}, t17="0"), 11, 39) == ("GTC2", "2")
        assert router.about("F", "C1", {41: "GTD"})[39] == "4"
        work_a_day(venue, parties)
        router.order("GTD", 5, LIMIT | {59: 6, 432: "20260317"}, t39="0")
        assert venue.price(51) == "2.10"
        feed.log_out()
        wait_until(lambda: venue.price(51) == "no_quote")
        floor.do("close_day")
        assert router.wait(t11="GTD", t39="C")[150] == "C"
        assert not any(party.quickfix.all(party.comp_id, t35="8", t43="Y") for party in parties)
    assert run_program("verify", "--db", floor.path).returncode == 0


def test_the_manuals_logon_and_settings_work_as_they_stand(tmp_path):
    manual = (ROOT / "docs" / "fix.md").read_text(encoding="utf-8")
    settings = textwrap.dedent(re.search(r"(?m)^    \[DEFAULT]\n(?:    .*\n|\n)+", manual)[0])
    logons = re.findall(r'(?m)^    (\{"do": "allow_fix".*)', manual)
    with SampleFloor(tmp_path / "manual.db") as floor:
        replayed_floor(floor, logons=())
        for logon in logons:
            assert not floor.desk.submit(parse_line(logon)).refusal
    password = json.loads(logons[0])["password"]
    with (
        serving(floor.path) as (_, (_, port)),
        initiating(tmp_path, settings.replace("9878", str(port)), password) as quickfix,
    ):
        router = Party(quickfix, "ROUTER", V44)
        router.wait("logon")
        assert router.order("O1", 25, t39="2")[14] == "25"
