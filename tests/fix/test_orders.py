from datetime import UTC, datetime, timedelta
from itertools import accumulate

from terminal.floor import events as e
from tests.support.fix import TERMS, V42, V44, fill_in_crowd, order_fields, pick, utc_now
from tests.support.floors import TOMORROW, only, series

NO_TERMS = dict.fromkeys([*TERMS[V42], *TERMS[V44]])


def orders_of(venue):
    with venue.floor.engine.records() as records:
        return list(records.rows("SELECT * FROM orders ORDER BY entry"))


def test_each_fill_is_reported_with_running_totals_and_its_contra_party(venue, version):
    reports = venue.logged_on(version=version).order("O1", 25, {1: "ACCT7"})
    fills = venue.fills()
    totals = list(accumulate(fill["contracts"] for fill in fills))
    assert len(fills) >= 3 and totals[-1] == 25
    for report, fill, total in zip(reports, fills, totals, strict=True):
        assert pick(report, 17, 32, 375, 337) == (str(fill["id"]), str(fill["contracts"]), fill["firm"], fill["member"])
        assert pick(report, 14, 151, 39) == (str(total), str(25 - total), "2" if total == 25 else "1")
        assert pick(report, 35, 37, 11, 1, 54, 38, 31, 6) == ("8", "O1", "O1", "ACCT7", "1", "25", "1.20", "1.2")
        assert pick(report, 150, 20) == ((report[39], "0") if version == V42 else ("F", None))
        assert TERMS[version].items() <= report.items()


def test_every_spelling_of_a_series_names_the_same_one(venue, client):
    spellings = [
        TERMS[V42],
        TERMS[V44],
        {55: series()},
        {55: "XYZ   271217C00050000", 167: "OPT", 202: "50.000"},
        {55: "xyz", 48: series(), 22: 8},
        {55: "XYZ", 200: "20271217", 201: 1, 202: "50.0"},
    ]
    for number, terms in enumerate(spellings):
        (report,) = client.order(f"O{number}", "1.0", NO_TERMS | terms | {54: 2})
        assert pick(report, 39, 31, 55) == ("2", "1.00", terms[55])
    assert {order["series"] for order in orders_of(venue)} == {series()}


def test_a_suffix_a_dot_and_a_weekly_root_reach_their_own_series(venue, version):
    venue.floor.list_class(on="XYZB", roots=["XYZBW"])
    for root, ask in (("XYZB", "2.00"), ("XYZBW", "3.00")):
        venue.floor.do("quote", series=series(root), bid="1.00", ask=ask)
    client, weekly = venue.logged_on(version=version), {48: series("XYZBW")}
    cases = [({65: "B", 231: "100.0"}, "2.00"), ({55: "XYZ.B"}, "2.00"), ({55: "XYZ.B", 65: "B"}, "2.00")]
    cases += [({55: "XYZ.B"} | weekly, "3.00"), ({65: "B"} | weekly, "3.00"), ({55: "XYZBW"}, "3.00")]
    for number, (tags, price) in enumerate(cases):
        assert pick(client.order(f"O{number}", 1, tags)[0], 31, 55, 65) == (price, tags.get(55, "XYZ"), tags.get(65))
    client.order("BIG", 100, {55: "XYZB"} | weekly)
    assert client.ask("F", {11: "C1", 41: "BIG", 55: "XYZ"})[0][35] == "9"
    assert client.ask("F", {11: "C1", 41: "BIG", 55: "XYZB"})[0][39] == "4"


def test_only_a_customers_order_takes_the_wheel(client):
    customers = [{204: 0}, {528: "A"}, {528: "I"}, {}, {581: 1}, {582: 4}, {529: "1 7"}]
    others = [{204: 1}, {528: "P"}, {528: "G"}, {47: "P"}, {204: 0, 528: "R"}]
    others += [{581: 3}, {581: 2}, {582: 1}, {529: 5}, {528: "A", 529: "1 4"}]
    statuses = [client.order(f"O{number}", 1, tags)[0][39] for number, tags in enumerate(customers + others)]
    assert statuses == ["2"] * len(customers) + ["0"] * len(others)


def test_tags_and_groups_that_are_not_ours_are_passed_over(client):
    extra = [(453, 2), (448, "X"), (452, 1), (448, "Y"), (452, 3), (77, "O"), (9999, "?"), (354, 6), (355, "a\x0138=9")]
    (report,) = client.ask("D", order_fields(V44, "O1", 1, {50: "DESK", 59: 0}), extra=extra)
    assert pick(report, 39, 14) == ("2", "1")


def test_an_order_that_cannot_be_taken_is_rejected_with_its_cause(venue, version):
    client = venue.logged_on(version=version)
    cases = [
        ({55: "NOPE"}, "not listed"),
        (NO_TERMS | {55: "XYZ", 200: "202712", 201: 1, 202: 50}, "MaturityDay (205)"),
        (NO_TERMS | {55: "XYZ", 541: "20271217", 202: 50}, "PutOrCall (201)"),
        ({202: None}, "StrikePrice (202)"),
        ({202: "50.0001"}, "three decimals"),
        (NO_TERMS | {55: series(), 201: 0}, "contradicts"),
        (NO_TERMS | {55: "XYZ250117C00050000"}, "expired"),
        ({167: "FUT"}, "Only options"),
        ({231: 10}, "ContractMultiplier (231)"),
        ({206: 1}, "OptAttribute (206)"),
        ({947: "EUR"}, "StrikeCurrency (947)"),
        ({65: "B"}, "'XYZB' is not listed"),
        (NO_TERMS | {55: series(), 65: "B"}, "SymbolSfx (65)"),
        (NO_TERMS | {55: "XYZ", 48: series("ABC")}, "Symbol (55)"),
        ({38: 0}, "OrderQty (38) must be a whole number from 1"),
        ({38: "9" * 20}, "OrderQty (38) must be a whole number from 1"),
        ({38: "1.5"}, "whole number of contracts"),
        ({40: 2}, "Price (44)"),
        ({40: 2, 44: "-1"}, "Price (44)"),
        ({40: 3}, "OrdType (40)"),
        ({54: 8}, "Side (54)"),
        ({11: "X" * 101}, "ClOrdID (11)"),
    ]
    for changes, cause in cases:
        (report,) = client.order("O1", 5, changes)
        assert pick(report, 35, 150, 39, 14, 151) == ("8", "8", "8", "0", "0")
        assert cause in report[58]
    venue.floor.do("close_day")
    assert pick(client.order("O1", 5)[0], 39, 103) == ("8", "2")
    assert not orders_of(venue)


def test_a_repeated_clordid_fills_nothing_twice(venue, client):
    client.socket.sendall(b"".join(client.message("D", order_fields(V44, "O1", 1)) for _ in range(2)))
    first, second = client.answers()
    assert (first[39], pick(second, 150, 103)) == ("2", ("8", "6"))
    (status,) = client.order("O1", 1, {97: "Y"})
    assert pick(status, 150, 39, 14) == ("I", "2", "1")
    assert venue.filled() == 1
    venue.floor.do("close_day")
    venue.floor.open(TOMORROW)
    assert client.order("O1", 1)[0][39] == "2"


def test_a_clordid_that_another_source_used_is_qualified(venue, client):
    venue.floor.order(1, id="O1")
    other = venue.logged_on("OTHER")
    assert pick(client.order("O1", 1)[0], 11, 37, 39) == ("O1", "BUYER/O1", "2")
    assert pick(other.order("O1", 1)[0], 11, 37, 39) == ("O1", "OTHER/O1", "2")
    assert client.order("O1", 1)[0][103] == "6"
    assert venue.filled() == 3


def test_an_id_taken_at_the_last_moment_is_qualified_too(venue, client, monkeypatch):
    engine, apply = venue.floor.engine, venue.floor.engine.apply

    def overtaken(submission):
        if submission.requests:
            monkeypatch.setattr(engine, "apply", apply)
            venue.floor.order(1, id="O1")
        return apply(submission)

    monkeypatch.setattr(engine, "apply", overtaken)
    (report,) = client.order("O1", 1)
    assert pick(report, 37, 39) == ("BUYER/O1", "2")


def test_clients_trading_at_once_each_hear_of_their_own_fills(venue, client):
    clients, count = [client, venue.logged_on("OTHER", V42)], 100
    for number in range(count):
        for each in clients:
            each.send("D", order_fields(each.version, f"O{number}", 7))
    heard = {each.comp_id: [(int(report[17]), report[37]) for report in each.answers()] for each in clients}
    sources = {order["id"]: order["source"] for order in orders_of(venue)}
    for comp_id, reports in heard.items():
        assert reports == [(fill["id"], fill["order"]) for fill in venue.fills() if sources[fill["order"]] == comp_id]
    assert venue.filled() == 2 * count * 7


def test_a_manual_order_is_acknowledged_filled_in_parts_and_cancelled(venue, version):
    client = venue.logged_on(version=version)
    (ack,) = client.order("BIG", 100, {40: 2, 44: "1.25", 1: "ACCT7"})
    assert pick(ack, 150, 39, 14, 151, 44) == ("0", "0", "0", "100", "1.25")
    assert "over_guarantee" in ack[58]
    fill_in_crowd(venue.floor, "BIG", 10, "A", "1.15")
    fill_in_crowd(venue.floor, "BIG", 20, "B", "1.20")
    assert pick(client.receive(), 39, 14, 151, 6, 337, 1) == ("1", "10", "90", "1.15", "A", "ACCT7")
    assert pick(client.receive(), 39, 14, 151, 6, 337, 1) == ("1", "30", "70", "1.183333", "B", "ACCT7")
    (cancelled,) = client.cancel("C1", "BIG")
    assert pick(cancelled, 150, 39, 11, 41, 14, 151) == ("4", "4", "C1", "BIG", "30", "0")
    assert not venue.floor.state.manual_queue
    assert pick(client.cancel("C2", "BIG")[0], 35, 39, 102, 434) == ("9", "4", "0", "1")


def test_a_cancel_may_follow_its_order_in_one_packet(client):
    cancel = {11: "C1", 41: "BIG"}
    client.socket.sendall(client.message("D", order_fields(V44, "BIG", 100)) + client.message("F", cancel))
    assert [pick(report, 150, 11) for report in client.answers()] == [("0", "BIG"), ("4", "C1")]


def test_nobody_can_cancel_or_ask_about_anothers_order(venue, client):
    client.order("BIG", 100)
    other = venue.logged_on("OTHER")
    assert pick(other.cancel("C1", "BIG")[0], 35, 37, 102) == ("9", "NONE", "1")
    assert pick(other.ask("H", {11: "BIG", 55: "XYZ", 54: 1})[0], 39, 103) == ("8", "5")
    assert pick(client.ask("H", {11: "BIG", 55: "XYZ", 54: 1})[0], 150, 39, 151) == ("I", "0", "100")
    fill_in_crowd(venue.floor, "BIG", 100)
    assert client.receive()[39] == "2"
    assert other.answers() == []


def test_immediate_or_cancel_leaves_nothing_in_the_queue(venue, client):
    assert [report[150] for report in client.order("O1", 1, {59: 3})] == ["F"]
    for lasts in (3, 4):
        ack, cancelled = client.order(f"O{lasts}", 100, {59: lasts})
        assert (ack[150], cancelled[150]) == ("0", "4")
        assert ack[58] == "Over the guarantee. Not filled at once, so it is cancelled: over_guarantee"
    assert not venue.floor.state.manual_queue


def test_an_order_that_the_book_fills_in_part_is_acknowledged_first(venue, client):
    venue.floor.list_class("size_pro_rata", "ISE")
    venue.floor.do("book", id="B1", series=series("ISE"), side="sell", price="2.00", contracts=4, account="customer")
    ack, fill = client.order("O1", 10, {55: "ISE"})
    assert (pick(ack, 150, 151), pick(fill, 39, 14, 151, 375)) == (("0", "10"), ("1", "4", "6", "BOOK"))


def test_a_bust_takes_its_fill_out_of_the_totals(venue, version):
    client = venue.logged_on(version=version)
    first, second, *_ = client.order("O1", 25)
    left = 25
    for fill in (first, second):
        venue.floor.do("bust_fill", id=int(fill[17]), reason="A private matter", by="OFF1")
        bust, left = client.receive(), left - int(fill[32])
        assert pick(bust, 19, 32, 14, 151, 39) == (fill[17], fill[32], str(left), "0", "4")
        assert pick(bust, 20, 150) == (("1", "4") if version == V42 else (None, "H"))
        assert "private" not in bust[58]


def test_a_ruling_replaces_a_crowd_fill_and_leaves_the_rest_open(venue, client):
    client.order("BIG", 100)
    (ticket,) = only(fill_in_crowd(venue.floor, "BIG", 30), e.CrowdTicket)
    venue.floor.do("dispute_ticket", id=ticket.id, reason="I was first", by="B")
    responses = [{"member": "B", "contracts": 30}]
    venue.floor.do("rule_on_dispute", id=ticket.id, reason="So it was", responses=responses, by="OBO")
    assert [pick(client.receive(), 150, 337, 14, 151) for _ in range(3)] == [
        ("F", "A", "30", "70"),
        ("H", "A", "0", "70"),
        ("F", "B", "30", "70"),
    ]


def test_a_users_text_cannot_add_a_field(venue, client):
    client.order("BIG", 100)
    venue.floor.do("cancel_order", id="BIG", reason="No\x0114=99\nmore €", by="S")
    assert pick(client.receive(), 14, 58, 11, 41) == ("0", "No 14=99 more ?", "BIG", None)


def test_the_reject_of_a_repeat_carries_the_live_orders_state(venue, version):
    client = venue.logged_on(version=version)
    client.order("BIG", 100)
    fill_in_crowd(venue.floor, "BIG", 30)
    client.receive()
    for changes in ({}, {55: "NOPE"}, {18: 6}):  # Whatever else is wrong with it.
        (reject,) = client.order("BIG", 5, changes)
        assert pick(reject, 150, 103, 39, 38, 14, 151, 6) == ("8", "6", "1", "100", "30", "70", "1.2")
    assert venue.filled() == 30


def test_an_orders_own_fields_come_back_in_every_report(venue, version):
    client = venue.logged_on(version=version)
    own = {1: "ACCT7", 77: "C", 59: 0, 439: "CLR", 440: "0551"}
    reports = client.order("BIG", 100, own) + client.order("BAD", 1, own | {55: "NOPE"})
    fill_in_crowd(venue.floor, "BIG", 30)
    venue.floor.do("bust_fill", id=1, reason="Bad price", by="OFF1")
    reports += [*client.cancel("C1", "BIG"), client.status("BIG")]
    assert len(reports) == 6 and reports[2][375] == "FA"
    for report in reports:
        assert pick(report, 1, 77, 59) == ("ACCT7", "C", "0")
        assert pick(report, 439, 440, 448, 452, 523) == (
            ("CLR", "0551", None, None, None) if version == V42 else (None, None, "CLR", "4", "0551")
        )


def test_a_clearing_firm_may_be_given_as_a_party(client):
    parties = [{448: "ME", 447: "D", 452: 1}, {448: "CLR", 447: "D", 452: 4, 802: [{523: "0551", 803: 10}]}]
    (report,) = client.order("O1", 1, {453: parties})
    assert pick(report, 39, 448, 452, 523) == ("2", "CLR", "4", "0551")


def test_a_cancel_with_the_wrong_side_or_series_is_refused(venue, client):
    client.order("BIG", 100)
    for wrong, name in (({54: 2}, "Side"), ({202: 55}, "StrikePrice"), ({55: "ABC"}, "Symbol"), ({461: "OP"}, "CFI")):
        (reject,) = client.ask("F", {11: "C1", 41: "BIG", **TERMS[V44], 54: 1} | wrong)
        assert pick(reject, 35, 39, 102) == ("9", "0", "2") and name in reject[58]
    assert client.ask("F", {11: "C1", 41: "BIG", 55: "XYZ", 54: 1})[0][39] == "4"


def test_a_resent_order_from_an_earlier_day_is_stale(venue, client):
    def resend(id, flags):
        return pick(client.order(id, 1, flags)[0], 150, 103, 39)

    client.order("DONE", 1)
    venue.floor.now = datetime.now(UTC) - timedelta(days=1, seconds=10)
    venue.next_day()
    assert resend("O1", {43: "Y", 122: utc_now(days=-2)}) == ("8", "8", "8")
    assert resend("O1", {97: "Y", 60: utc_now(days=-2)}) == ("8", "8", "8")
    assert resend("DONE", {97: "Y", 60: utc_now(days=-2)}) == ("8", "8", "2")
    assert venue.filled() == 1
    assert resend("O1", {43: "Y", 122: utc_now()}) == ("F", None, "2")
    venue.next_day("2026-03-18")  # The floor closed ten seconds ago, by its clock.
    assert resend("O2", {43: "Y", 122: utc_now(seconds=-20)}) == ("8", "8", "8")


def test_a_day_ends_with_its_date_unless_it_was_opened_after_it(venue, client):
    venue.floor.now += timedelta(days=5)
    (reject,) = client.order("O1", 1)
    assert pick(reject, 39, 103) == ("8", "2") and "2026-03-16 is over" in reject[58]
    venue.next_day()
    assert pick(client.order("O1", 1)[0], 39, 75) == ("2", "20260317")


def test_an_order_that_waits_is_told_why_in_words_and_by_name(venue, client):
    client.quote("0.05", "20.00")
    assert client.order("O1", 1)[0][58] == "The market is too wide. In the manual queue until the close: wide_market"
