from datetime import timedelta

import pytest

from terminal.ui.frame.command_forms import CommandButton
from terminal.views import queries as q
from tests.support.floors import TOMORROW, series


@pytest.fixture
def window(trading, open_window):
    window = open_window(trading, "S")
    window.press("F4")
    return window


def answer(window, size, *responses):
    window.fill({"Order size": size})
    for number, (who, contracts) in enumerate(responses, 1):
        window.fill({f"Who {number}": who, f"For {number}": contracts})


def shares(window, lines):
    return [window.named(f"Gets {number}").text() for number in range(1, lines + 1)]


def test_the_split_follows_the_typing_and_only_confirming_records_it(window, trading):
    entries = trading.engine.ledger.journal.last_entry
    answer(window, 100, ("a", 70), ("b", 70))
    assert shares(window, 2) == ["70", "30"]
    window.fill({"Place 2": 1})
    assert shares(window, 2) == ["50", "50"]
    window.fill({"Booked ahead": 20})
    window.sees("Of 100: 20 to the book, 80 to the crowd.")
    assert trading.engine.ledger.journal.last_entry == entries
    window.press("Ctrl+Return")
    window.sees("A 40, B 40.")
    window.press("Ctrl+Return")
    assert trading.engine.ledger.journal.last_entry == entries + 1
    window.page("Wheel")
    assert [cell[:1] for cell in window.column("Holders", "Next")[:3]] == ["▼", "▲", "▲"]


def test_a_ticket_is_entered_by_the_keyboard_alone(window):
    window.type("10")
    for _ in range(4):
        window.press("Return")
    window.type("A")
    window.press("Return")
    window.press("Return")
    window.type("10")
    window.press("Ctrl+Return")
    window.sees("Recorded. Of 10: 10 to the crowd. A 10.")


def test_a_collective_response_and_parity(window):
    answer(window, 30, ("S", 100), ("A", 100), ("B", 100))
    for rule in ("Collective", "Parity"):
        window.fill({"Rule": rule})
        assert shares(window, 3) == ["10", "10", "10"]


def test_the_specialist_waives_or_directs_its_guarantee(window):
    answer(window, 100, ("S", 100), ("A", 100))
    window.fill({"Place 2": 1, "Public 3": True, "Who 3": "Client", "For 3": 20})
    window.fill({"Directed contracts": 20})
    assert shares(window, 3)[2] == "20"
    window.sees("20 directed")
    window.fill({"Directed contracts": "", "Waives 2": 100})
    window.sees("A can waive at most the 50 that are its share.")
    window.fill({"Waives 2": 30})
    assert shares(window, 3) == ["60", "20", "20"]


@pytest.mark.parametrize(("second", "cause"), [("a", "twice"), ("zz", "zz")])
def test_a_bad_response_is_refused_in_place(window, trading, second, cause):
    entries = trading.engine.ledger.journal.last_entry
    answer(window, 10, ("A", 5), (second, 5))
    window.press("Ctrl+Return")
    assert cause in window.named("Split").text()
    assert window.named("Who 2").property("wrong")
    assert trading.engine.ledger.journal.last_entry == entries


def test_a_disputed_ticket_is_ruled_on_from_the_inbox(window):
    answer(window, 10, ("A", 10), ("B", 10))
    window.press("Ctrl+Return")
    window.become("B")
    window.pick("Tickets", "A 10")
    window.click("Dispute")
    window.confirm({"Reason": "I was first"})
    assert window.column("Tickets", "Standing") == ["Disputed"]
    window.become("OBO")
    window.page("Decisions")
    window.pick("Inbox", "is disputed")
    window.click("Rule")
    window.fill({"Ruling": "The ticket is void"})
    window.fill({"Place 1": 2, "Place 2": 1})
    assert shares(window, 2) == ["0", "10"]
    window.confirm({"Reason": "The broker heard B"})
    assert window.rows("Inbox") == []
    window.page("Trades")
    newest = list(zip(window.column("Trades", "Member"), window.column("Trades", "Standing"), strict=True))[:2]
    assert [(member, standing[:4]) for member, standing in newest] == [("B", "Coun"), ("A", "Void")]


def test_one_enter_takes_a_completed_badge_and_moves_on(window, trading):
    trading.do("add_member", id="MM77", firm="FM", role="market_maker")
    trading.do("assign_member", "XYZ", member="MM77", by="OFF1")
    window.settle()
    window.fill({"Order size": 10, "Who 1": "m"})
    window.press("Return")
    assert (window.named("Who 1").text(), window.shell.focusWidget()) == ("MM77", window.named("For 1"))


def test_enter_alone_never_clears_or_confirms_a_ticket(window, trading):
    entries = trading.engine.ledger.journal.last_entry
    answer(window, 10, ("A", 10))
    for _ in range(25):
        window.press("Return")
    assert (shares(window, 1), trading.engine.ledger.journal.last_entry) == (["10"], entries)


def test_only_the_field_at_fault_is_marked(window):
    answer(window, 10, ("A", ""))
    assert [bool(window.named(name).property("wrong")) for name in ("Who 1", "For 1")] == [False, False]
    window.fill({"For 1": "ten"})
    assert [bool(window.named(name).property("wrong")) for name in ("Who 1", "For 1")] == [False, True]


def enter(window, *typed):
    for text in typed:
        window.type(text)
        window.press("Return")


def last_ticket(floor):
    return floor.desk.ask(q.ListTickets("XYZ"))[0]


def test_badge_enter_size_keeps_the_size_line_after_line(window, trading):
    enter(window, "30", "s", "dec 50", "1.05", "a", "20", "b", "20")
    assert shares(window, 2) == ["20", "10"]
    window.press("Ctrl+Return")
    ticket = last_ticket(trading).ticket
    assert (ticket.series, ticket.side, str(ticket.price), len(ticket.fills)) == (series(), "sell", "1.05", 2)
    assert window.column("Tickets", "Order's side") == ["▼ Sell"]


def test_the_market_is_beside_the_price_and_the_specialist_is_listed_at_our_quote(window, trading):
    trading.do("quote", series=series(), market="WEST", bid="1.05", ask="1.25")
    trading.do("book", id="K", series=series(), side="sell", contracts=4, price="1.20", account="customer")
    window.become("BROKER")
    answer(window, 84, ("A", 84))
    window.fill({"Series": "17Dec27 50 C"})
    beside = [window.named(name).text() for name in ("Price", "Our quote", "National best", "Book")]
    assert beside == ["1.20", "1.00 – 1.20", "WEST 1.05 – 1.20", "4× 1.20 offered"]
    assert [window.named(name).text() for name in ("Who 0", "For 0", "Gets 0", "Gets 1")] == ["S", "50", "40", "40"]
    window.fill({"Price": "1.15"})
    assert shares(window, 1) == ["84"] and "at our quote" not in window.text()
    window.fill({"Price": "1.20", "Who 2": "s", "For 2": 10})
    assert shares(window, 2) == ["70", "10"] and "at our quote" not in window.text()


def test_a_snapshot_is_taken_by_itself_and_holds_the_price_for_30_seconds(window, trading):
    answer(window, 10, ("A", 10))
    window.fill({"Series": "17Dec27 50 C", "Price": "1.15"})
    window.sees("Snapshot 30 s")
    trading.do("quote", series=series(), bid="0.80", ask="1.00")
    trading.now += timedelta(seconds=21)
    window.sees("Snapshot 9 s")
    assert shares(window, 1) == ["10"]
    trading.now += timedelta(seconds=10)
    window.sees("1.15 is above our offer of 1.00")
    window.sees("Snapshot ran out")
    assert window.named("Price").property("wrong")
    trading.do("quote", series=series(), bid="1.00", ask="1.20")
    window.click("New snapshot")
    trading.do("quote", series=series(), bid="0.80", ask="1.00")
    window.press("Ctrl+Return")
    assert last_ticket(trading).ticket.snapshot


def test_a_floor_official_approves_a_trade_through_on_the_ticket(trading, open_window):
    trading.do("quote", series=series(), market="WEST", bid="0.90", ask="1.10")
    for member in ("OFF1", "BROKER"):
        trading.do("set_passphrase", member=member, passphrase=f"{member} knows it")
    window = open_window(trading, "BROKER", "BROKER knows it", page="Crowd")
    answer(window, 10, ("A", 10))
    window.fill({"Series": "17Dec27 50 C", "Price": "1.15"})
    window.sees("Price 1.15 is above WEST's offer of 1.10")
    window.fill({"Floor Official": "OFF1", "The official's passphrase": "a guess", "Reason for the approval": "Stale"})
    window.press("Ctrl+Return")
    window.sees("That is not the passphrase for OFF1")
    window.type("OFF1 knows it")
    window.press("Ctrl+Return")
    window.sees("Recorded.")
    assert "Approved by" not in window.text()
    assert any(line.reason == "Stale" for line in trading.desk.ask(q.SearchDecisions()))


def test_a_spread_is_split_in_packages(window, trading):
    trading.do("quote", series="XYZ271217C00055000", bid="0.40", ask="0.60")
    enter(window, "10", "b", "17Dec27 50 C", "1.10")
    window.press("Alt+L")
    enter(window, "", "2", "55", "0.70", "a", "10")
    window.sees("Leg 2: the price 0.70 is above our offer of 0.60")
    assert window.named("Price 2").property("wrong")
    window.fill({"Price 2": "0.50", "Kind": "Between"})
    window.sees("Of 10 packages at 0.10 debit")
    window.press("Ctrl+Return")
    ticket = last_ticket(trading).ticket
    assert ([(leg.side, leg.ratio) for leg in ticket.legs], ticket.kind) == ([("buy", 1), ("sell", 2)], "market_maker")
    assert window.column("Tickets", "Series") == ["XYZ buy 17Dec27 50 C, sell 2× 17Dec27 55 C"]


def test_only_the_rules_that_the_class_allows_are_offered(window, trading):
    trading.do("change_class", "XYZ", crowd_rule="parity", by="CHAIR")
    window.settle()
    rule = window.named("Rule")
    assert [rule.itemText(n).split()[0] for n in range(rule.count())] == ["Parity", "Collective"]


def test_a_huge_ticket_must_be_typed_twice(window, trading):
    answer(window, 1000, ("A", 1000))
    window.press("Ctrl+Return")
    window.press("Return")
    assert trading.desk.ask(q.ListTickets("XYZ")) == []


def test_a_supervisor_voids_a_ticket(window, trading):
    answer(window, 10, ("A", 10))
    window.press("Ctrl+Return")
    window.pick("Tickets", "A 10")
    assert "Void…" not in [button.text() for button in window.visible(CommandButton)]
    window.become("OFF1")
    window.pick("Tickets", "A 10")
    window.click("Void")
    window.confirm({"Reason": "Never traded"})
    assert window.column("Tickets", "Standing") == ["Void: Never traded"]
    assert not window.button("Dispute").isEnabled()


def test_a_ruling_on_an_earlier_day_may_name_one_who_has_left(window, trading):
    answer(window, 10, ("A", 10))
    window.press("Ctrl+Return")
    ticket = last_ticket(trading).ticket
    trading.do("close_day")
    trading.do("unassign_member", "XYZ", member="C", by="OFF1")
    trading.do("remove_member", member="C", reason="Retired", by="OFF1")
    trading.open(TOMORROW)
    trading.do("dispute_ticket", id=ticket.id, date=str(ticket.date), reason="It was C's", by="B")
    window.become("OBO")
    window.pick("Tickets", "A 10")
    window.click("Rule")
    window.fill({"Ruling": "The ticket is void"})
    window.confirm({"Who 1": "c", "Reason": "The broker heard C"})
    assert window.column("Tickets", "Who answered") == ["C 10", "A 10"]


def test_a_ticket_confirmed_before_its_prices_are_read_still_lists_the_specialist(window, trading):
    answer(window, 10, ("A", 10))
    window.named("Series").setText("17Dec27 50 C")
    window.named("Price").setText("1.20")
    window.button("Confirm").click()
    window.sees("A 5, S 5")
