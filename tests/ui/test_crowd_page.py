import pytest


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
    assert (window.named("Who 1").text(), window.shell.focusWidget()) == ("MM77", window.named("Public 1"))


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
