"""Against a real QuickFIX initiator. If QUICKFIX_SPEC names its spec/ folder, its dictionaries check every message."""

from tests.support.fix import (
    PASSWORD,
    TERMS,
    V42,
    V44,
    fill_in_crowd,
    order_fields,
    pick,
    replayed_floor,
    serving,
    utc_now,
)
from tests.support.floors import SampleFloor, series
from tests.support.quickfix_driver import initiating, settings_text
from tests.support.systems import ask_to_stop

TRADERS, COPIES = {"T42": V42, "T44": V44}, {"C42": V42, "C44": V44}


def trade(quickfix, comp_id, version):
    """Draws every kind of message that the gateway sends, and leaves one order in the manual queue."""

    def ask(kind, fields, **answer):
        quickfix.send(comp_id, {35: kind} | fields)
        return quickfix.wait(comp_id, **answer)

    def order(id, contracts, changes=None, **answer):
        return ask("D", order_fields(version, id, contracts, changes), t11=id, **answer)

    named = {**TERMS[version], 54: 1, 60: utc_now()}
    assert ask("S", {117: "Q1", 301: 2, 132: "1.10", 133: "1.30", **TERMS[version]}, t117="Q1")[297] == "0"
    assert ask("S", {117: "Q2", 132: "2.00", 133: "1.30", **TERMS[version], 202: 55}, t35="j")[379] == "Q2"
    last = order(f"{comp_id}-1", 50, {1: "ACCT", 204 if version == V42 else 528: 0 if version == V42 else "A"}, t39="2")
    assert pick(last, 14, 151, 6) == ("50", "0", "1.3") and last[375] == f"F{last[337]}"
    assert order("BAD", 1, {55: "NOPE"})[103] == "1"
    assert order("ODD", 1, {40: 3})[39] == "8"
    assert ask("D", order_fields(version, "WORSE", None), t35="3")[371] == "38"
    assert order("DROP", 100, {40: 2, 44: "1.25"})[39] == "0"
    assert ask("F", {11: "C1", 41: "DROP", **named}, t11="C1")[39] == "4"
    assert ask("F", {11: "C2", 41: "DROP", **named}, t11="C2")[35] == "9"
    assert ask("H", {11: "DROP", **TERMS[version], 54: 1}, t11="DROP", t17="0")[39] == "4"
    assert ask("H", {11: "NEVER", **TERMS[version], 54: 1}, t11="NEVER")[39] == "8"
    assert order(f"{comp_id}-BIG", 100)[39] == "0"


def test_quickfix_trades_in_both_versions_and_recovers_after_the_terminal_is_killed(tmp_path):
    path = tmp_path / "floor.db"
    with SampleFloor(path) as floor:
        replayed_floor(floor, TRADERS)
        for comp_id in COPIES:
            floor.do("allow_fix", comp_id=comp_id, password=PASSWORD, drop_copy_for="FA")
    with serving(path) as (first, (_, port)), initiating(tmp_path, settings_text(port, TRADERS | COPIES)) as quickfix:
        for comp_id in TRADERS | COPIES:
            quickfix.wait(comp_id, "logon")
        for comp_id, version in TRADERS.items():
            trade(quickfix, comp_id, version)
        first.kill()
        first.wait()

        for comp_id, version in TRADERS.items():
            quickfix.wait(comp_id, "logout")
            quickfix.call(comp_id, "setNextTargetMsgSeqNum", 2)  # As if all since that number had been lost.
            quickfix.send(comp_id, {35: "D"} | order_fields(version, f"{comp_id}-2", 1))  # It can come only by resend.
        with SampleFloor(path, members={}) as floor:
            floor.do("quote", series=series(), bid="1.10", ask="1.30")  # The clients' quotes will lapse.
            for comp_id in TRADERS:
                floor.new_id = lambda comp_id=comp_id: f"ticket-{comp_id}"
                fill = fill_in_crowd(floor, f"{comp_id}-BIG", 100)[-1]
                floor.do("challenge_fill", id=fill.id, reason="Bad price", by="OFF2")
                ruling = {"ruling": "adjust", "theoretical": "0.90", "reason": "So it is", "by": "OFF1"}
                floor.do("rule_on_challenge", id=fill.id, **ruling)
                floor.do("bust_fill", id=fill.id, reason="Bad price", by="OFF1")

        with serving(path, port) as (second, _):
            for comp_id in TRADERS:
                quickfix.wait(comp_id, t11=f"{comp_id}-2", t39="2")
                quickfix.wait(comp_id, t11=f"{comp_id}-BIG", t58="Fill busted")
            for comp_id in COPIES:
                quickfix.wait(comp_id, count=2, t58="Fill busted")
            for comp_id, version in (TRADERS | COPIES).items():
                correction = quickfix.wait(comp_id, t58="Price adjusted from 1.20")
                assert pick(correction, 20, 150, 31) == (("2", "2", "0.90") if version == V42 else (None, "G", "0.90"))
            ask_to_stop(second)
            assert second.wait(60) == 0
        for comp_id in TRADERS | COPIES:
            quickfix.wait(comp_id, t35="5")

    with SampleFloor(path, members={}) as floor, floor.engine.records() as records:
        fills = list(records.rows("SELECT * FROM fills"))
    assert sum(fill["contracts"] for fill in fills) == 2 * (50 + 100 + 1)
    for comp_id in TRADERS:
        reported = {report[17] for report in quickfix.all(comp_id) if 32 in report and 19 not in report}
        assert reported == {str(fill["id"]) for fill in fills if fill["order"].startswith(comp_id)}
        resent = [report[17] for report in quickfix.all(comp_id, t11=f"{comp_id}-1", t43="Y")]
        assert resent == [report[17] for report in quickfix.all(comp_id, t11=f"{comp_id}-1", t43=None)]
    for comp_id in COPIES:
        copied = [report[17] for report in quickfix.all(comp_id, t39="2", t19=None)]
        assert copied == [str(fill["id"]) for fill in fills if fill["firm"] == "FA"]
