import pytest

from terminal.fix.order_state import OrderState
from tests.support.fix import TERMS, V42, V44, fill_in_crowd, order_fields, pick, utc_now
from tests.support.floors import series

LIMIT = {40: 2, 44: "1.05"}
IN_ISE = {55: "ISE", 40: 2, 44: "2.00"}


def open_size(venue, id):
    return venue.floor.state.manual_queue[id].contracts


def test_both_sides_of_a_match_are_told_and_so_is_a_bust(venue, version):
    venue.floor.list_class("size_pro_rata", "ISE")
    seller, buyer = venue.logged_on(version=version), venue.logged_on("OTHER", version)
    seller.order("S1", 10, IN_ISE | {54: 2, 1: "MINE"})
    (bought,) = buyer.order("B1", 4, IN_ISE)
    sold = seller.receive()
    assert pick(bought, 11, 54, 39, 32, 17, 1) == ("B1", "1", "2", "4", "1", None)
    assert pick(sold, 11, 54, 39, 32, 31, 14, 151, 17, 1) == ("S1", "2", "1", "4", "2.00", "4", "6", "P1", "MINE")
    assert not {"B1", "OTHER"} & set(sold.values()) and not {"S1", "BUYER"} & set(bought.values())
    venue.floor.do("bust_fill", id=1, reason="Bad price", by="OFF1")
    assert pick(seller.receive(), 19, 14, 151) == ("P1", "0", "6")
    assert pick(buyer.receive(), 19, 14, 151) == ("1", "0", "0")


def test_a_client_that_trades_with_itself_gets_a_report_for_each_side(venue, client):
    venue.floor.list_class("size_pro_rata", "ISE")
    client.order("S1", 4, IN_ISE | {54: 2})
    assert [pick(report, 11, 17, 39) for report in client.order("B1", 4, IN_ISE)] == [
        ("B1", "1", "2"),
        ("S1", "P1", "2"),
    ]


def test_a_booking_with_the_same_id_is_not_taken_for_the_clients_order(venue, client):
    venue.floor.list_class("size_pro_rata", "ISE")
    client.order("X", 1)
    venue.floor.do("book", id="X", series=series("ISE"), side="sell", price="2.00", contracts=4, account="customer")
    venue.floor.order(2, "ISE")
    venue.floor.do("book", id="Y", series=series(), side="buy", price="1.05", contracts=4, account="customer")
    assert pick(client.status("X"), 14, 39) == ("1", "2")


def test_a_resting_order_is_reported_across_days_and_restarts(venue, client):
    venue.floor.list_class("size_pro_rata", "ISE")
    client.order("GTC", 10, IN_ISE | {54: 2, 59: 1})
    client.replace("GTC2", "GTC", 12, "2.10", {55: "ISE", 54: 2, 59: 1})
    venue.stop()
    venue.floor.order(3, "ISE")
    venue.next_day()
    venue.floor.order(4, "ISE")
    venue.start()
    client = venue.again(client)
    assert [pick(client.receive(), 11, 37, 14, 151, 75) for _ in range(2)] == [
        ("GTC2", "GTC", "3", "9", "20260316"),
        ("GTC2", "GTC", "7", "5", "20260317"),
    ]
    assert pick(client.ask("F", {11: "C1", 41: "GTC2"})[0], 39, 41, 38, 14, 6) == ("4", "GTC2", "12", "7", "2.1")


def test_a_replace_gives_a_new_total_and_any_clordid_of_the_chain_finds_the_order(venue, version):
    client = venue.logged_on(version=version)
    client.order("O1", 100, LIMIT | {1: "OLD"})
    (first,) = client.replace("O2", "O1", 80, "1.10", {1: "NEW"})
    assert pick(first, 150, 39) == ("5", "5" if version == V42 else "0")
    assert pick(first, 37, 11, 41, 38, 44, 151, 1) == ("O1", "O2", "O1", "80", "1.10", "80", "NEW")
    fill_in_crowd(venue.floor, "O1", 30, price="1.10")
    fill, second = client.replace("O3", "O2", 90, "1.10")
    assert pick(fill, 11, 14, 151) == ("O2", "30", "50")
    assert pick(second, 150, 39, 11, 41, 38, 14, 151) == ("5", "1", "O3", "O2", "90", "30", "60")
    assert open_size(venue, "O1") == 60
    assert pick(client.order("O2", 1)[0], 103, 39, 14) == ("6", "1", "30")
    assert pick(client.cancel("C1", "O3")[0], 11, 41, 39) == ("C1", "O3", "4")
    for id in ("O1", "O2", "O3", "C1"):
        assert pick(client.status(id), 37, 39, 38, 14) == ("O1", "4", "90", "30")


def test_a_replace_with_the_same_total_does_not_put_a_large_orders_rest_on_the_wheel(venue, client):
    client.order("O1", 100, LIMIT)
    fill_in_crowd(venue.floor, "O1", 90, price="1.05")
    assert [pick(each, 150, 151) for each in client.replace("O2", "O1", 100, "1.20")] == [("F", "10"), ("5", "10")]
    assert open_size(venue, "O1") == 10


def test_a_replace_that_reaches_the_quote_is_confirmed_and_then_filled(client):
    client.order("O1", 1, LIMIT)
    assert [pick(each, 150, 11, 31) for each in client.replace("O2", "O1", 1, "1.20")] == [
        ("5", "O2", None),
        ("F", "O2", "1.20"),
    ]
    assert pick(client.replace("O3", "O2", 5, "1.20")[0], 35, 434, 102, 39) == ("9", "2", "0", "2")


def test_a_fill_that_overtakes_a_replace_never_overfills_the_order(venue, client, monkeypatch):
    client.order("O1", 100, LIMIT)
    engine, apply = venue.floor.engine, venue.floor.engine.apply

    def overtaken(submission):
        if submission.requests:
            monkeypatch.setattr(engine, "apply", apply)
            fill_in_crowd(venue.floor, "O1", 30, price="1.05")
        return apply(submission)

    monkeypatch.setattr(engine, "apply", overtaken)
    assert [pick(each, 150, 38, 151) for each in client.replace("O2", "O1", 80, "1.05")] == [
        ("F", "100", "70"),
        ("5", "80", "50"),
    ]
    assert open_size(venue, "O1") == 50


@pytest.mark.parametrize("total", [30, 20])
def test_a_replace_down_to_what_has_traded_leaves_the_order_replaced_and_filled(venue, version, total):
    client = venue.logged_on(version=version)
    client.order("O1", 100, LIMIT)
    fill_in_crowd(venue.floor, "O1", 30, price="1.05")
    _, replaced = client.replace("O2", "O1", total, "1.05")
    assert pick(replaced, 150, 39, 11, 41, 38, 14, 151) == ("5", "2", "O2", "O1", "30", "30", "0")
    assert pick(client.status("O2"), 39, 38) == ("2", "30") and not venue.floor.state.manual_queue
    with venue.floor.engine.records() as records:
        assert OrderState.recorded(records, records.row("SELECT * FROM orders WHERE id = 'O1'")).status == "2"


def test_a_replace_that_leaves_a_condition_out_is_refused(client):
    for number, conditions in enumerate(({59: 1}, {59: 6, 432: "20260318"}, {18: "G"}, {110: 5})):
        client.order(f"O{number}", 100, LIMIT | conditions)
        for tag in conditions:
            (reject,) = client.replace(f"R{number}", f"O{number}", 90, "1.05", conditions | {tag: None})
            assert reject[35] == "9" and f"({tag}) is left out" in reject[58]
        assert client.replace(f"R{number}", f"O{number}", 90, "1.05", conditions)[0][150] == "5"


def test_a_mass_cancel_of_what_does_not_trade_here_is_refused(venue, version):
    client = venue.logged_on(version=version)
    client.order("O1", 5, LIMIT)
    cases = [({530: 2, 311: "XZY"}, "not listed"), ({530: 1, 55: series("XZY")}, "not listed")]
    cases += [({530: 2, 55: "XYZ", 167: "FUT"}, "Only options"), ({530: 2, 311: "XYZ", 312: "B"}, "not listed")]
    for fields, cause in cases:
        (refusal,) = client.ask("q", {11: "M"} | fields)
        assert pick(refusal, 35, 531, 532) == (("9", None, None) if version == V42 else ("r", "0", str(fields[530])))
        assert cause in refusal[58]
    assert open_size(venue, "O1") == 5


def test_a_replace_that_changes_anything_else_is_refused_and_the_order_stands(venue, client):
    client.order("O1", 100, LIMIT)
    cases = [{54: 2}, {202: 55}, {59: 1}, {18: "G"}, {18: 6}, {110: 5}, {528: "P"}, {40: 1}, {38: 0}, {44: "-1"}]
    for changes in cases:
        (reject,) = client.replace("O2", "O1", 90, "1.10", changes)
        assert pick(reject, 35, 434, 102, 39) == ("9", "2", "2", "0"), changes
        assert f"({next(iter(changes))})" in reject[58]
    assert client.replace("O1", "O1", 90, "1.10")[0][102] == "6"
    assert client.replace("O2", "NEVER", 90, "1.10")[0][102] == "1"
    assert open_size(venue, "O1") == 100


def test_an_order_its_replace_and_its_cancel_may_share_a_packet(client):
    messages = [("D", order_fields(V44, "O1", 5, LIMIT)), ("G", order_fields(V44, "O2", 6, LIMIT | {41: "O1"}))]
    messages += [("G", {97: "Y"} | messages[1][1]), ("F", {11: "C1", 41: "O2"})]
    client.socket.sendall(b"".join(client.message(*message) for message in messages))
    assert [pick(report, 150, 11) for report in client.answers()] == [
        ("0", "O1"),
        ("5", "O2"),
        ("I", "O2"),
        ("4", "C1"),
    ]


def test_a_change_made_on_the_floor_restates_the_order(venue, client):
    client.order("O1", 100, LIMIT)
    venue.floor.do("replace_order", id="O1", contracts=60, by="OBO")
    assert pick(client.receive(), 150, 378, 11, 38, 151) == ("D", "4", "O1", "60", "60")


def test_a_mass_cancel_takes_only_the_clients_own_orders_in_its_scope(venue, version):
    venue.floor.list_class(on="ABC")
    client = venue.logged_on(version=version)
    venue.logged_on("OTHER").order("THEIRS", 5, LIMIT)
    orders = {"50": {}, "55": {202: 55}, "SELL": {54: 2, 44: "1.15"}, "ABC": {55: "ABC"}, "GTC": {55: "ABC", 59: 1}}
    for id, changes in orders.items():
        client.order(id, 5, LIMIT | changes)

    def cancelled(kind, fields):
        answers = client.ask("q", {11: "M", 530: kind, 60: utc_now()} | fields)
        if version == V44:
            *answers, summary = answers
            assert pick(summary, 35, 11, 531, 533) == ("r", "M", str(kind), str(len(answers)))
        return [report[11] for report in answers if report[39] == "4"]

    assert cancelled(1, TERMS[version] | {54: 1}) == ["50"]
    assert cancelled(2, {311: "XYZ"}) == ["55", "SELL"]
    assert cancelled(7, {}) == ["ABC", "GTC"]
    assert cancelled(7, {}) == [] and list(venue.floor.state.manual_queue) == ["THEIRS"]
    (refusal,) = client.ask("q", {11: "M", 530: 6})
    assert pick(refusal, 35, 531, 532) == (("9", None, None) if version == V42 else ("r", "0", "0"))


@pytest.mark.parametrize("logs_out", [False, True])
def test_cancel_on_disconnect_takes_the_day_orders_and_reports_them_at_the_next_logon(venue, client, logs_out):
    venue.allow("CAREFUL", cancel_on_disconnect=True)
    careful = venue.logged_on("CAREFUL")
    careful.order("DAY", 5, LIMIT | {18: "Q"})
    careful.order("GTC", 5, LIMIT | {59: 1})
    client.order("STAYS", 5, LIMIT)
    for each in (careful, client):
        if logs_out:
            each.log_out()
        venue.hang_up(each)
    assert list(venue.floor.state.manual_queue) == ["GTC", "STAYS"]
    assert pick(venue.again(careful).receive(), 11, 39, 58) == ("DAY", "4", "CAREFUL disconnected.")


def test_a_compid_that_was_a_drop_copy_for_a_while_cannot_cancel_a_later_order_of_the_same_id(venue, client):
    client.order("O1", 5, LIMIT)
    client.log_out()
    venue.allow("BUYER", drop_copy_for="FA")
    client = venue.again(client)
    client.log_out()
    venue.next_day()
    venue.floor.order(7, id="O1", limit="1.05")
    venue.allow("BUYER")
    assert venue.again(client).cancel("C1", "O1")[0][35] == "9"
    assert open_size(venue, "O1") == 7
