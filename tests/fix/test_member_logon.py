from datetime import timedelta

import pytest

from terminal.floor import events as e
from tests.support.fix import TERMS, V42, fix_time, pick
from tests.support.floors import only, series

SIZED = {55: "ISE", 134: 10, 135: 20}


@pytest.fixture
def maker(venue, version):
    venue.floor.list_class("size_pro_rata", "ISE")
    venue.allow("MAKER", may=[], member="A")
    return venue.logged_on("MAKER", version)


def book(venue):
    return sorted(
        (each.member, each.side, str(each.limit), each.contracts) for each in venue.floor.state.bookings.values()
    )


def test_a_members_sized_quote_rests_in_the_book_trades_and_is_replaced(venue, maker):
    assert maker.quote("2.00", "2.10", SIZED) == []
    assert book(venue) == [("A", "buy", "2.00", 10), ("A", "sell", "2.10", 20)]
    (fill,) = only(venue.floor.order(4, "ISE", id="SECRET"), e.Fill)
    report = maker.receive()
    assert pick(report, 17, 11, 54, 32, 31, 1) == (f"M{fill.id}", "Q", "2", "4", "2.10", "A")
    assert maker.mass_quote([(50, "2.15", "2.25", {135: 7})], {293: 5, 294: 6}, "ISE") == []
    assert book(venue) == [("A", "buy", "2.15", 5), ("A", "sell", "2.25", 7)]
    maker.quote("2.15", "2.25", SIZED | {134: 0})
    assert book(venue) == [("A", "sell", "2.25", 20)]
    maker.ask("Z", {117: "Z", 298: 1, 295: [TERMS[maker.version] | {55: "ISE"}]})
    assert book(venue) == []


def test_a_side_that_does_not_change_keeps_its_place(venue, maker):
    maker.quote("2.00", "2.10", SIZED)
    offer = {"series": series("ISE"), "side": "sell", "price": "2.10", "account": "market_maker"}
    venue.floor.do("book", id="B1", member="B", contracts=20, **offer)
    maker.quote("1.95", "2.10", SIZED)
    assert [fill.member for fill in only(venue.floor.order(1, "ISE"), e.Fill)] == ["A"]


def test_a_bad_quote_takes_the_last_one_out_of_the_book(venue, maker):
    cases = [({135: None}, "OfferSize"), ({134: "1.5"}, "BidSize"), ({132: "3.00"}, "above"), ({537: 0}, "firm")]
    for changes, cause in [*cases, ({132: "two"}, "decimal")]:
        maker.quote("2.00", "2.10", SIZED)
        assert cause in maker.quote("2.05", "2.15", SIZED | changes)[0][58]
        assert book(venue) == []
    maker.mass_quote([(50, "1.00", "1.10", SIZED), (50, "2.00", "2.10", SIZED)], root="ISE")
    for elsewhere in ({55: "XYZ"}, {207: "CBOE"}):
        assert "may not" in maker.quote("2.05", "2.15", SIZED | elsewhere)[0][58]
    assert book(venue) == [("A", "buy", "2.00", 10), ("A", "sell", "2.10", 20)]


def test_a_members_quotes_lapse_at_their_time_and_with_the_connection(venue, maker):
    own = {"series": series("ISE"), "side": "buy", "price": "1.50", "account": "market_maker", "member": "A"}
    venue.floor.do("book", id="BY_HAND", contracts=3, **own)
    maker.quote("2.00", "2.10", SIZED | {62: fix_time(venue.floor.now + timedelta(seconds=5))})
    maker.quote("3.00", None, SIZED | {202: 55})
    venue.floor.now += timedelta(seconds=6)
    assert venue.price(50, "ISE") == "no_quote"
    assert book(venue) == [("A", "buy", "1.50", 3), ("A", "buy", "3.00", 10)]
    venue.hang_up(maker)
    assert book(venue) == [("A", "buy", "1.50", 3)]


def test_a_quote_that_meets_a_resting_order_trades_and_both_are_told(venue, maker, client):
    venue.allow("COPY", drop_copy_for="FA")
    client.order("O1", 4, {55: "ISE", 40: 2, 44: "2.10"})
    (report,) = maker.quote("2.00", "2.10", SIZED)
    assert pick(report, 11, 54, 32, 31) == ("Q", "2", "4", "2.10")
    assert pick(client.receive(), 11, 54, 39, 31, 375, 337) == ("O1", "1", "2", "2.10", "FA", "A")
    assert pick(venue.logged_on("COPY").receive(), 1, 54, 32) == ("A", "2", "4")


def test_a_member_signs_off_and_on_and_hears_of_wheel_fills_and_of_others_changes(venue, maker):
    signed_on = venue.floor.state.classes["XYZ"].today.signed_on
    assert pick(maker.ask("f", {55: "XYZ", 326: 18})[0], 35, 55, 326, 325) == ("f", "XYZ", "18", "N")
    assert "A" not in signed_on
    for _ in range(2):
        assert pick(maker.ask("f", {55: "XYZ", 326: 17})[0], 326, 325) == ("17", "N")
    own = [fill for fill in only(venue.floor.orders(2, 50), e.Fill) if fill.member == "A"]
    assert own and [maker.receive()[17] for _ in own] == [f"M{fill.id}" for fill in own]
    venue.floor.do("sign_off", "XYZ", member="A", by="OFF1")
    assert pick(maker.receive(), 326, 325) == ("18", "Y")
    assert "not listed" in maker.ask("f", {55: "NOPE", 326: 17})[0][58]
    assert pick(maker.ask("f", {55: "XYZ", 326: 2})[0], 35, 372) == ("j", "f")


def test_a_member_signs_on_with_a_limit(venue, maker):
    maker.ask("f", {55: "XYZ", 326: 17, 7002: 1, 7003: 30})
    venue.floor.orders(2, 50)
    assert next(message for message in iter(maker.receive, None) if message[35] == "f")[326] == "18"


def test_only_a_members_logon_signs_on(client):
    assert pick(client.ask("f", {55: "XYZ", 326: 18})[0], 35, 380) == ("j", "6")


def test_a_market_makers_logon_cannot_reach_the_wheel_or_set_our_quote(venue):
    for member in "AS":
        venue.allow(member, may=["orders", "our_quotes"], member=member)
    maker, specialist = venue.logged_on("A"), venue.logged_on("S")
    assert "only XYZ's specialist" in maker.quote(None, "0.01")[0][58]
    assert "only XYZ's specialist" in maker.mass_quote([(50, None, "0.01")])[0][58]
    assert "not_customer" in maker.order("O1", 5, {204: 0, 40: 2, 44: "1.20"})[0][58]
    assert maker.replace("O2", "O1", 4, "1.20", {204: 0})[0][150] == "5"
    assert not venue.fills()
    maker.cancel("C1", "O2")
    assert specialist.quote("1.00", "1.15") == []
    assert pick(specialist.order("O1", 1)[0], 39, 31) == ("2", "1.15")


def test_a_logon_ends_when_its_member_leaves_the_floor(venue):
    venue.allow("MAKER", may=["orders"], member="A")
    maker = venue.logged_on("MAKER")
    venue.floor.do("remove_member", member="A", reason="Retired", by="OFF1")
    assert "revoked" in maker.until_closed()[-1][58]
    assert venue.connect("MAKER").log_on()[35] == "5"


def test_a_compid_that_is_given_to_another_member_does_not_quote_for_the_first(venue, maker):
    maker.quote("2.00", "2.10", SIZED)
    maker.log_out()
    venue.allow("MAKER", may=[], member="B")
    venue.again(maker).quote("2.00", "2.10", SIZED)
    assert book(venue) == [("B", "buy", "2.00", 10), ("B", "sell", "2.10", 20)]


def test_a_class_is_cancelled_by_its_dotted_name(venue, maker, client):
    maker.quote("2.00", "2.10", SIZED)
    client.order("O1", 1, {55: "ISE", 40: 2, 44: "1.00"})
    maker.ask("Z", {117: "Z", 298: 1, 295: [{55: "IS.E"}]})
    assert book(venue) == []
    assert client.ask("q", {11: "ALL", 530: 2, 311: "IS.E"})[-1][533] == "1"


def test_a_logon_that_sends_no_quotes_cannot_make_the_floor_search_for_them(venue):
    venue.allow("ROUTER", may=["orders"])
    assert pick(venue.logged_on("ROUTER").ask("Z", {117: "Z", 298: 4})[0], 35, 380) == ("j", "6")


def test_a_member_is_told_when_a_halt_withdraws_their_quote(venue, maker, version):
    maker.quote("2.00", None, SIZED)
    venue.floor.do("halt", "ISE", reason="News pending", by="OFF1")
    told = maker.receive()
    assert pick(told, 35, 117, 297) == (("b", "Q", "1") if version == V42 else ("AI", "Q", "6"))
    assert "halted" in told[58] and series("ISE") in told[58]


def test_a_sign_on_before_the_open_is_answered(venue, maker):
    venue.floor.do("close_day")
    assert pick(maker.ask("f", {55: "XYZ", 326: 17})[0], 35, 326, 325) == ("f", "17", "N")
