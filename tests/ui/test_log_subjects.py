from terminal.floor import events as e
from tests.support.floors import only

LOG = "Log of decisions"


def test_a_line_of_the_log_leads_to_what_it_is_about(trading, open_window):
    trading.list_class(on="ABC")
    fill = only(trading.order(5), e.Fill)[0]
    trading.do("bust_fill", id=fill.id, reason="A bad quote", by="OFF1")
    trading.do("void_trade", id="N1", reason="It never took place", by="OFF1")
    responses = [{"member": "A", "contracts": 5}]
    trading.do("crowd_order", "XYZ", id="K", contracts=5, rule="parity", responses=responses, by="S")
    trading.do("dispute_ticket", id="K", reason="I was first", by="A")
    trading.do("unassign_member", "ABC", member="C", reason="Moved", by="COM")
    trading.do("review_finding", finding="seed/by=operator", reason="A drill", by="OFF2")
    window = open_window(trading, "OFF1", page="Log")
    titles = {"busted": f"Why fill {fill.id}?", "voided": "What happened to trade N1?", "disputed": "ticket K split?"}
    for line, title in titles.items():
        window.pick(LOG, line)
        window.press("Return")
        window.sees(title)
        window.press("Esc")
    window.pick(LOG, "unassigned")
    window.press("Return")
    assert window.named("Members").current().id == "C"
    window.page("Log")
    window.click("Class ABC")
    assert (window.shell.pages.current, window.client.symbol) == ("Wheel", "ABC")
    window.page("Log")
    window.pick(LOG, "reviewed")
    window.press("Return")
    window.wait(lambda: window.named("Findings").current())
    assert window.named("Findings").current().id == "seed/by=operator"
