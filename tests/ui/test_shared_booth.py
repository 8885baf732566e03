"""Nothing of one member's is left for the next, and nobody sees another firm's fills."""

from terminal.floor.events import Fill
from tests.support.floors import TOMORROW, only


def test_half_typed_tickets_and_outcomes_go_with_their_member(trading, open_window):
    trading.order(80, id="BIG")
    window = open_window(trading, "S")
    window.press("F7")
    window.pick("Manual queue", "BIG")
    window.click("Against the book")
    assert window.named("Manual queue: outcome").text()
    window.fill({"Order's side": "Sell", "Contracts": 40, "Limit": "1.05"})
    window.become("OBO")
    assert [window.named(name).text() for name in ("Contracts", "Limit")] == ["", ""]
    assert "Nothing is booked" not in window.text()
    assert window.named("Order's side").currentText() == "Buy"


def test_a_quote_for_the_book_starts_with_the_member_at_the_booth(trading, open_window):
    window = open_window(trading, "A")
    window.page("Orders")
    window.named("Tickets").setCurrentIndex(2)
    for member in ("A", "B"):
        window.become(member)
        window.fill({"Account": "Market maker"})
        assert window.named("Member").currentText() == member


def test_the_last_members_arithmetic_is_gone_before_the_past_is_read_again(trading, open_window):
    window = open_window(trading, "A")
    window.page("Past")
    arithmetic = window.named("Arithmetic in force")
    assert "30 contracts" in arithmetic.text()
    window.page("Log")
    window.become("B")
    assert arithmetic.text() == ""
    window.page("Past")
    assert "20 contracts" in arithmetic.text()


def test_a_refusal_in_the_banner_goes_with_its_member(trading, open_window):
    window = open_window(trading, "A")
    window.client.submit(window.shell, {"do": "close_day"})
    window.sees("may not do this")
    window.become("B")
    assert "may not do this" not in window.text()


def test_the_last_split_names_only_ones_own_firm(booked, open_window):
    booked.order(10)
    window = open_window(booked, "S")
    assert window.column("Last split", "To") == ["booked P", "A", "B"]
    window.become("B")
    assert window.column("Last split", "To") == ["Others", "B"]


def test_a_broker_learns_how_many_were_filled_but_not_by_whom(trading, open_window):
    window = open_window(trading, "BROKER")
    window.press("F7")
    window.fill({"Contracts": 30})
    window.press("Return")
    assert window.named("Send the order: outcome").text() == "Filled 30 at 1.20: other firms 30."


def test_the_log_says_whose_fills_it_can_show_in_this_class(trading, open_window):
    trading.do("add_member", id="S2", firm="FS2", role="specialist")
    trading.list_class(on="ABC", specialist="S2")
    window = open_window(trading, "S")
    assert window.named("Fills of member").currentText() == "Everyone"
    window.press("Ctrl+Down")
    assert window.named("Fills of member").currentText() == "My firm"


def test_each_member_finds_their_last_fill_of_the_day_and_hears_of_its_bust(trading, open_window):
    fills = only(trading.orders(2, 50), Fill)
    last = {fill.member: fill for fill in fills}
    window = open_window(trading, "A")
    for member in ("A", "B"):
        window.become(member)
        whole = sum(fill.contracts for fill in fills if (fill.member, fill.order) == (member, last[member].order))
        assert window.named("Your last fill").text().startswith(f"You sold {whole} XYZ")
    trading.do("bust_fill", id=last["A"].id, reason="A bad quote", by="OFF1")
    window.settle()
    assert "Busted" not in window.text()
    trading.do("bust_fill", id=last["B"].id, reason="A bad quote", by="OFF1")
    window.settle()
    assert window.named("Your last fill").text().startswith("Busted: you sold")
    window.become("C")
    assert "XYZ 17Dec27" not in window.text()
    window.become("B")
    assert window.named("Your last fill").text().startswith("Busted: you sold")
    trading.do("close_day")
    trading.open(TOMORROW)
    window.settle()
    assert "XYZ 17Dec27" not in window.text()
