from tests.support.floors import SampleFloor


def closed_day(floor):
    floor.open(signed_on="A")
    floor.order(20)
    floor.do("close_day")


def test_a_statement_is_saved_checked_and_compared(window, floor, tmp_path, pick_file):
    floor.open(signed_on="A")
    window.become("A")
    floor.order(20)
    window.menu("Export")
    window.click("Export")
    pick_file(tmp_path / "fills.xlsx")
    floor.do("bust_fill", id=2, reason="Error", by="OFF1")
    floor.do("close_day")
    window.settle()
    window.menu("Signed statements")
    window.click("Save")
    assert pick_file(tmp_path / "day.txt") == "statement-FA-2026-03-16.txt"
    window.click("Check")
    pick_file(tmp_path / "day.txt")
    window.sees("opens the commitment that you saw at the open")
    window.click("Compare with an export")
    pick_file(tmp_path / "fills.xlsx")
    window.sees("Fill 2 has standing busted in the statement, but stands in your record")
    (tmp_path / "day.txt").write_bytes((tmp_path / "day.txt").read_bytes().replace(b"busted", b"stands"))
    window.click("Check")
    pick_file(tmp_path / "day.txt")
    window.sees("changed since it was signed")


def test_two_supervisors_replace_the_key_and_older_statements_still_check(window, floor, tmp_path, pick_file):
    closed_day(floor)
    window.become("CHAIR")
    former = floor.state.public_key
    window.menu("Signed statements")
    window.click("Save")
    pick_file(tmp_path / "day.txt")
    window.click("Close")
    floor.do("replace_key", reason="A backup was lost", approved_by=["CHAIR", "OFF1"], by="CHAIR")
    window.sees("The floor's key has changed")
    window.menu("Signed statements")
    window.click("Trust the new key")
    window.type("TRUST")
    window.click("Trust it")
    assert window.named("Check with the key").text() == floor.state.public_key != former
    window.click("Check")
    pick_file(tmp_path / "day.txt")
    window.sees("The signature is good")


def test_a_desk_warns_of_another_key_until_it_is_trusted(window, floor, open_window):
    closed_day(floor)
    window.settle()
    window.shell.settings.sync()
    with SampleFloor() as other:
        other.list_class("classic")
        closed_day(other)
        again = open_window(other, "OFF1")
        again.sees("The floor's key has changed")
        again.menu("Signed statements")
        assert again.named("Check with the key").text() == floor.state.public_key
        again.click("Trust the new key")
        again.type("TRUST")
        again.click("Trust it")
        assert again.named("Check with the key").text() == other.state.public_key
        assert "key has changed" not in again.text(again.shell.statusBar())
        again.shell.close()
