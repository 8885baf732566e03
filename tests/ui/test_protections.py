"""Own limits, posts, halts, hours and unusual days, as the window offers them."""

from datetime import UTC, date, datetime

from msgspec.structs import replace

from terminal.floor import events as e
from terminal.floor.shared_state import OwnLimit
from terminal.rules.wheel import Amendment
from terminal.ui.wheel.card import WheelCard
from tests.support.floors import only, series


def test_an_own_limit_is_remembered_used_by_one_key_and_told(trading, open_window):
    window = open_window(trading, "A")
    window.press("Ctrl+Shift+F2")
    window.confirm({"Limit, contracts": 10, "Within seconds": 20})
    trading.order(50)
    window.sees("Your own limit of 10 contracts in 20 s has signed you off in XYZ.")
    window.settle()
    assert window.button("○ OFF · Sign on · 10 in 20 s")
    window.click("Sign on again in XYZ")
    assert "has signed you off" not in window.text()
    trading.do("close_day")
    trading.open("2026-03-17", signed_on="")
    window.settle()
    window.press("F2")
    assert trading.state.classes["XYZ"].today.own_limits == {"A": OwnLimit(10, 20)}
    window.become("B")
    assert window.client.board.last_limit("XYZ", "A") is None


def test_a_sign_on_at_another_post_offers_to_move(stored_floor, open_window):
    for symbol, post in {"AAA": "1", "BBB": "1", "CCC": "2"}.items():
        stored_floor.list_class(on=symbol, post=post)
    stored_floor.do("open_day", date="2026-03-16")
    window = open_window(stored_floor, "A")

    def on_in():
        return [symbol for symbol, listed in stored_floor.state.classes.items() if "A" in listed.today.signed_on]

    window.press("Shift+F2")
    assert on_in() == ["AAA", "BBB"]
    window.press("Ctrl+Up")
    window.press("F2")
    assert "off in AAA, BBB, and on in CCC" in window.text() and on_in() == ["AAA", "BBB"]
    window.confirm()
    assert on_in() == ["CCC"]


def test_the_header_and_the_ring_show_a_halt_and_a_countdown(stored_floor, open_window):
    stored_floor.list_class(disengage_size=20)
    stored_floor.open()
    window = open_window(stored_floor, "A")
    stored_floor.order(25)
    window.sees("AUTO-X back in 30 s")
    stored_floor.do("halt", "XYZ", reason="News pending", by="OFF1")
    window.sees("Halted by OFF1 at 10:00: News pending")
    assert window.named("AUTO-X").text() == "Halted" and "Stopped" in window.named("The wheel").accessibleDescription()


def test_the_table_and_the_ring_say_when_the_wedge_holds_a_holder_back(stored_floor, open_window):
    stored_floor.list_class(cap_percent=None)
    stored_floor.trades("S", [10] * 19)
    stored_floor.trades("A", [10])
    stored_floor.open(signed_on="A")
    window = open_window(stored_floor, "A")
    assert window.column("Holders", "Units")[:2] == ["95→50", "5"]
    assert window.named("State of the wheel").text() == "The wedge holds FS back: it turns with 50 units."


def test_the_hours_are_typed_as_people_say_them(trading, open_window):
    window = open_window(trading, "OFF1", page="Administration")
    window.click("Floor settings")
    window.fill({"Hours": "half past nine"})
    window.press("Return")
    assert window.named("Hours").property("wrong")
    window.confirm({"Hours": "9:30-16:00"})
    assert trading.state.hours == ("09:30", "16:00")


def test_a_trade_names_its_broker_is_pending_and_its_rejection_is_told(trading, open_window):
    recorded = []
    window = open_window(trading, "A")
    window.client.done_here.connect(recorded.extend)
    window.press("F3")
    window.type("25 bro")
    window.sees("Enter records as pending: 25 XYZ for A of FA, with broker BROKER")
    window.press("Return")
    window.sees("Pending for BROKER, ")
    (trade,) = only(recorded, e.TradeRecorded)
    assert (trade.broker, trade.pending) == ("BROKER", True)
    trading.do("reject_trade", id=trade.id, reason="Not seen", by="BROKER")
    window.sees("BROKER rejected your trade of 25 XYZ: Not seen")


def test_a_supervisor_opens_a_saturday_and_two_reopen_it(stored_floor, open_window):
    stored_floor.list_class()
    stored_floor.now = datetime(2026, 3, 21, 15, tzinfo=UTC)
    window = open_window(stored_floor, "OFF1")
    window.press("Ctrl+O")
    window.press("Return")
    assert "is a Saturday" in window.named("What is wrong").text()
    window.confirm({"Reason": "A mock session"})
    assert (stored_floor.state.day, stored_floor.state.is_open) == (date(2026, 3, 21), True)
    stored_floor.do("close_day")
    window.settle()
    window.menu("Reopen the last day")
    window.confirm({"Reason": "Closed too soon"})
    assert stored_floor.state.is_open


def test_the_ring_marks_and_explains_a_revolution_that_makes_up_a_gap(trading, open_window):
    window = open_window(trading, "A")
    card, view, ring = window.visible(WheelCard)[0], window.client.view, window.named("The wheel")
    plain = ring.grab().toImage()
    picture = replace(view.turns.picture, amendments=(Amendment(2, "passed_over", "FB", 120),))
    card.present(replace(view, turns=view.turns._replace(picture=picture)))
    assert window.named("State of the wheel").text() == "◆ FB is passed over, being ahead of its due"
    assert ring.grab().toImage() != plain


def test_f2_before_the_open_puts_a_member_on_at_the_open(stored_floor, open_window):
    stored_floor.list_class()
    window = open_window(stored_floor, "A")
    sign = window.named("Sign on or off")
    for start in ("◐ ON at the open", "○ OFF", "◐ ON at the open"):
        window.press("F2")
        assert sign.text().startswith(start)
    stored_floor.open(signed_on="")
    window.settle()
    assert sign.text().startswith("● ON") and list(stored_floor.state.classes["XYZ"].today.signed_on) == ["S", "A"]


def test_only_its_member_is_told_that_a_halt_or_a_self_trade_withdrew_a_quote(booked, open_window):
    window = open_window(booked, "A")
    booked.do(
        "book", id="OWN", series=series(), side="buy", price="1.20", contracts=50, account="market_maker", member="A"
    )
    window.sees("was withdrawn, since it would have traded with your own firm")
    window.become("C")
    booked.do("halt", "XYZ", reason="News", by="OBO")
    window.settle()
    assert "withdrawn" not in window.text()
    booked.do("resume", "XYZ", reason="Out", by="OBO")
    booked.do(
        "book", id="C", series=series(), side="buy", price="1.00", contracts=1, account="market_maker", member="C"
    )
    booked.do("halt", "XYZ", reason="More news", by="OBO")
    window.sees("The halt has withdrawn your quotes in XYZ.")
