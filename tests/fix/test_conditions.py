from datetime import timedelta

from tests.support.fix import V42, fix_time, pick
from tests.support.floors import series

LIMIT = {40: 2, 44: "1.05"}


def lower_the_ask(venue):
    venue.floor.do("quote", series=series(), bid="1.00", ask="1.05")


def test_a_condition_that_cannot_be_kept_is_refused(venue, version):
    client, now = venue.logged_on(version=version), venue.floor.now
    past, future = fix_time(now - timedelta(seconds=1)), fix_time(now + timedelta(hours=1))
    cases = [
        ({59: 6, 126: past}, "ExpireTime"),
        ({126: past}, "ExpireTime"),
        ({59: 6, 432: "20260313"}, "ExpireDate"),
        ({59: 6}, "ExpireDate"),
        ({168: future}, "EffectiveTime"),
        ({18: 6}, "ExecInst"),
        ({18: "1 M"}, "ExecInst"),
        ({18: "Q"}, "ExecInst"),
        ({59: 2}, "TimeInForce"),
        ({99: "1.50"}, "StopPx"),
        ({111: 2}, "MaxFloor"),
        ({210: 2}, "MaxShow"),
        ({211: "0.05"}, "PegOffset"),
        ({388: 0, 389: "0.05"}, "Discretion"),
        ({15: "EUR"}, "Currency"),
        ({63: 4}, "SettlType"),
        ({110: 6}, "MinQty"),
        ({110: "1.5"}, "MinQty"),
    ]
    for changes, cause in cases:
        (report,) = client.order("O1", 5, changes)
        assert pick(report, 150, 39) == ("8", "8") and cause in report[58], changes
    assert venue.filled() == 0
    harmless = {18: "1 B", 168: past, 126: future, 99: 0, 111: 5, 210: 0, 15: "USD", 63: 0, 110: 5}
    assert client.order("O1", 5, harmless)[-1][39] == "2"


def test_fill_or_kill_and_a_minimum_fill_enough_or_nothing(venue, version):
    client = venue.logged_on(version=version)
    venue.floor.list_class("size_pro_rata", "ISE")
    venue.floor.do("book", id="B1", series=series("ISE"), side="sell", price="2.00", contracts=6, account="customer")

    def outcome(id, contracts, changes):
        return pick(client.order(id, contracts, {55: "ISE", 40: 2, 44: "2.00"} | changes)[-1], 39, 14, 151)

    assert outcome("FOK", 7, {59: 4}) == ("4", "0", "0")
    assert outcome("MIN", 9, {59: 3, 110: 7}) == ("4", "0", "0")
    assert outcome("FITS", 2, {59: 4}) == ("2", "2", "0")
    assert outcome("ENOUGH", 9, {59: 3, 110: 4}) == ("4", "4", "0")
    assert not venue.floor.state.manual_queue


def test_an_all_or_none_order_waits_until_it_can_have_all(venue, client):
    (ack,) = client.order("AON", 25, LIMIT | {18: "G"})
    assert pick(ack, 39, 18) == ("0", "G")
    crowd = {"id": "T1", "rule": "collective", "price": "1.05", "by": "S", "order": "AON", "contracts": 25}
    assert venue.floor.refusal("crowd_order", "XYZ", responses=[{"member": "A", "contracts": 10}], **crowd)
    lower_the_ask(venue)
    assert pick(client.ask("H", {11: "AON", 54: 1})[-1], 39, 14) == ("2", "25")


def test_good_till_orders_outlast_the_close_and_expire_at_their_date_or_time(venue, version):
    client = venue.logged_on(version=version)
    tomorrow = venue.floor.now + timedelta(days=1, hours=1)
    terms = {"DAY": {}, "GTC": {59: 1}, "DATE": {59: 6, 432: "20260317"}, "TIME": {59: 6, 126: fix_time(tomorrow)}}
    terms["DAY_WITH_TIME"] = {59: 0, 126: fix_time(tomorrow)}
    for id, changes in terms.items():
        assert client.order(id, 5, LIMIT | changes)[0][39] == "0"
    venue.next_day()
    assert [pick(client.receive(), 11, 150, 39) for _ in range(2)] == [("DAY", "4", "4"), ("DAY_WITH_TIME", "4", "4")]
    assert pick(client.order("GTC", 1)[0], 103, 39, 151) == ("6", "0", "5")
    venue.floor.now += timedelta(hours=2)
    venue.floor.do("check_time")
    assert pick(client.receive(), 11, 150, 39, 151, 126) == ("TIME", "C", "C", "0", f"{fix_time(tomorrow)}.000")
    venue.next_day("2026-03-18")
    assert pick(client.receive(), 11, 150, 39, 432) == ("DATE", "C", "C", "20260317")
    lower_the_ask(venue)
    assert pick(client.receive(), 11, 59, 31, 75) == ("GTC", "1", "1.05", "20260318")


def test_a_market_order_that_is_good_till_cancelled_still_fills(venue):
    assert venue.logged_on(version=V42).order("O1", 1, {59: 1})[0][39] == "2"
