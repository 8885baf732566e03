from terminal.fix.order_state import OrderState
from terminal.floor import events as e
from tests.support.challenges import REVIEWED, challenge, rule
from tests.support.fix import PASSWORD, V42, fill_in_crowd, pick
from tests.support.floors import only, series


def allow(venue, firm, comp_id="COPY"):
    venue.floor.do("allow_fix", comp_id=comp_id, password=PASSWORD, drop_copy_for=firm)


def fill_ids(venue, firm, after=0):
    ids = [str(fill["id"]) for fill in venue.fills() if fill["firm"] == firm and fill["id"] > after]
    assert ids
    return ids


def received(client, count):
    """So many reports, and then no more."""
    reports = [client.receive() for _ in range(count)]
    assert client.answers() == []
    return reports


def test_a_firm_gets_its_own_fills_and_busts_and_nobody_elses(venue, version):
    allow(venue, "FA")
    copy = venue.logged_on("COPY", version)
    venue.floor.orders(2, 50)
    venue.logged_on().order("O1", 50)
    ours = [fill for fill in venue.fills() if fill["firm"] == "FA"]
    for id in (fill_ids(venue, "FB")[0], ours[0]["id"]):
        venue.floor.do("bust_fill", id=int(id), reason="Bad quote", by="OFF1")
    *reports, bust = received(copy, len(ours) + 1)
    for report, fill in zip(reports, ours, strict=True):
        size = str(fill["contracts"])
        assert pick(report, 17, 11, 32, 14, 38, 151) == (str(fill["id"]), fill["order"], size, size, size, "0")
        assert pick(report, 54, 31, 1, 76 if version == V42 else 448) == ("2", "1.20", "A", "FA")
        assert not {"FS", "FB", "FC"} & set(report.values())
    assert pick(bust, 19, 37, 14) == (reports[0][17], reports[0][37], "0")
    assert pick(bust, 20, 150) == (("1", "4") if version == V42 else (None, "H"))


def test_fills_made_with_no_gateway_running_come_at_the_first_logon(venue):
    venue.stop()
    venue.floor.orders(2, 50)
    before = venue.fills()[-1]["id"]
    allow(venue, "FA")
    venue.floor.orders(2, 50)
    allow(venue, "FA")  # As when the password is changed.
    venue.floor.orders(2, 50)
    venue.start()
    due = fill_ids(venue, "FA", before)
    assert [report[17] for report in received(venue.logged_on("COPY"), len(due))] == due


def test_a_logon_given_to_another_firm_sees_nothing_of_the_first(venue):
    allow(venue, "FA")
    copy = venue.logged_on("COPY")
    venue.floor.orders(2, 50)
    received(copy, len(fill_ids(venue, "FA")))
    venue.hang_up(copy)
    venue.floor.orders(2, 50)
    before = venue.fills()[-1]["id"]
    allow(venue, "FB")
    venue.floor.orders(2, 50)
    copy, due = venue.again(copy), fill_ids(venue, "FB", before)
    assert [report[17] for report in received(copy, len(due))] == due
    assert [message[17] for message in copy.ask("2", {7: 1, 16: 0}) if message[35] == "8"] == due


def test_a_ruling_moves_a_fill_from_one_firms_copy_to_anothers(venue):
    allow(venue, "FA")
    allow(venue, "FB", "COPY2")
    venue.floor.order(100, id="BIG")
    (ticket,) = only(fill_in_crowd(venue.floor, "BIG", 30, "A"), e.CrowdTicket)
    venue.floor.do("dispute_ticket", id=ticket.id, reason="I was first", by="B")
    responses = [{"member": "B", "contracts": 30}]
    venue.floor.do("rule_on_dispute", id=ticket.id, reason="So it was", responses=responses, by="OBO")
    first, second = received(venue.logged_on("COPY"), 2), received(venue.logged_on("COPY2"), 1)
    assert [pick(report, 1, 150, 14, 151) for report in first + second] == [
        ("A", "F", "30", "0"),
        ("A", "H", "0", "0"),
        ("B", "F", "30", "0"),
    ]


def test_each_correction_and_then_a_bust_refers_to_the_report_before_it(venue, version):
    floor = venue.floor
    allow(venue, "FA")
    floor.do("add_member", id="OFF3", firm="FOFF3", role="floor_official")
    buyer = venue.logged_on("BUYER", version)
    (waiting,) = buyer.order("BIG", 100)
    fill_in_crowd(floor, waiting[37], 30)
    for theoretical, judges in (("0.90", {}), ("0.80", REVIEWED)):
        challenge(floor, 1, "A")
        rule(floor, 1, theoretical=theoretical, **judges)
    floor.do("bust_fill", id=1, reason="Bad price", by="OFF1")
    for reports in received(venue.logged_on("COPY", version), 4), received(buyer, 4):
        assert [pick(report, 17, 19, 31, 14, 6) for report in reports] == [
            ("1", None, "1.20", "30", "1.2"),
            ("K1-1", "1", "0.90", "30", "0.9"),
            ("K2-1", "K1-1", "0.80", "30", "0.8"),
            ("B1", "K2-1", "0.80", "0", "0"),
        ]
    with floor.engine.records() as records:  # As for an order that the gateway no longer remembers.
        order = records.row("SELECT * FROM orders")
        entries = [entry for entry, _ in records.decisions(e.FillAdjusted)]
        averages = [OrderState.recorded(records, order, before).average_price for before in (*entries, entries[1] + 1)]
    assert averages == ["1.2", "0.9", "0.8"]


def test_a_drop_copy_logon_cannot_trade(venue):
    allow(venue, "FA")
    (refusal,) = venue.logged_on("COPY").order("O1", 1)
    assert pick(refusal, 35, 380, 379) == ("j", "6", "O1")
    assert venue.filled() == 0


def test_crowd_trades_are_copied_once_each_if_the_logon_asks_for_them(venue, version):
    allow(venue, "FA")
    venue.allow("TRADES", drop_copy_for="FA", drop_copy_trades=True)
    floor = venue.floor
    floor.do("trade", "XYZ", id="T1", member="A", contracts=7, series=series(), side="sell", price="1.10")
    floor.do("trade", "XYZ", id="T2", member="A", contracts=8)
    floor.do("trade", "XYZ", id="T3", member="B", contracts=9)
    floor.do("void_trade", id="T1", reason="A private matter")
    floor.order(100, id="BIG")
    fill_in_crowd(floor, "BIG", 30)
    floor.do("bust_fill", id=1, reason="Bad price", by="OFF1")
    reports = received(venue.logged_on("TRADES", version), 5)
    assert [pick(report, 17, 19, 54, 32, 31, 202, 14) for report in reports] == [
        ("TT1", None, "2", "7", "1.10", "50", "7"),
        (None,) * 7,
        ("BTT1", "TT1", "2", "7", "1.10", "50", "0"),
        ("1", None, "2", "30", "1.20", "50", "30"),
        ("B1", "1", "2", "30", "1.20", "50", "0"),
    ]
    assert pick(reports[1], 35, 148) == ("B", "Crowd trade: TT2")
    assert reports[1][58] == "A traded 8 XYZ on 2026-03-16, and gave no side."
    assert [report[17] for report in received(venue.logged_on("COPY", version), 2)] == ["1", "B1"]


def test_a_pending_trade_is_reported_as_filled_only_once_it_is_confirmed(venue, version):
    venue.allow("TRADES", drop_copy_for="FA", drop_copy_trades=True)
    floor = venue.floor
    for id in ("1", "2"):
        floor.do("trade", "XYZ", id=id, member="A", contracts=7, series=series(), side="sell", price="1.10", by="A")
    floor.do("confirm_trade", id="1", by="BROKER")
    floor.do("reject_trade", id="2", reason="Not so", by="BROKER")
    floor.do("void_trade", id="1", reason="A mistake")
    reports = received(venue.logged_on("TRADES", version), 5)
    assert [pick(report, 17, 19, 39, 32, 14, 151) for report in reports] == [
        ("NT1", None, "A", None, "0", "7"),
        ("NT2", None, "A", None, "0", "7"),
        ("T1", None, "2", "7", "7", "0"),
        ("CT2", None, "4", None, "0", "0"),
        ("BT1", "T1", "4", "7", "0", "0"),
    ]
    assert "awaits a witness" in reports[0][58]
