import pytest
from PySide6.QtWidgets import QApplication

from terminal.floor.commands import COMMANDS
from terminal.ui.frame.command_forms import FORMS


@pytest.fixture
def window(trading, open_window):
    window = open_window(trading, "CHAIR")
    window.page("Administration")
    return window


def test_a_setting_that_would_move_the_wheel_waits_for_the_next_open(window, trading):
    window.click("Settings")
    window.fill({"Guarantee": 10_001})
    window.press("Return")
    assert "10,000" in window.named("What is wrong").text()
    window.confirm({"Guarantee": 75, "Wedge, units": 5})
    listed = trading.state.classes["XYZ"]
    assert (listed.settings.wedge, listed.next_settings.wedge) == (10, 5)
    assert "A wedge of 5" in window.column("Listed classes", "From the next open")[0]


def test_a_form_offers_only_the_settings_of_its_method(window, trading):
    window.click("List")
    window.fill({"Choose the other settings now": True})
    window.fill({"Class": "abc", "Wedge, units": "nonsense", "Method": "ISE"})
    assert "Wedge, units" not in window.text()
    window.confirm({"Small order, up to": 3})
    assert trading.state.classes["ABC"].settings.small_order == 3


def test_members_join_change_are_assigned_and_leave(window, trading):
    window.click("Add")
    window.fill({"Badge id 1": "A", "Firm 1": "Plover"})
    window.press("Ctrl+Return")
    assert window.named("Badge id 1").property("wrong")
    window.fill({"Badge id 1": "NEW"})
    window.click("Add")
    window.click("Assign")
    window.confirm({"Member": "NEW"})
    window.click("Unassign")
    window.confirm({"Member": "C ·", "Type UNASSIGN": "unassign"})
    assert window.column("Listed classes", "Market makers") == ["A, B, NEW"]
    window.pick("Members", "Plover")
    window.click("Change")
    window.confirm({"Firm": "Avocet", "Role": "Market maker"})
    window.pick("Members", "Avocet")
    window.click("Leaves")
    window.confirm({"Reason": "Retired"})
    assert window.rows("Members")[-1][:4] == ["NEW", "", "Avocet", "Market maker (left)"]
    assert window.column("Listed classes", "Market makers") == ["A, B"]


def test_members_are_pasted_into_the_grid_and_stored_together_or_not_at_all(window, trading):
    window.click("Add")
    lines = [f"N{n}\tPlover\tmarket maker\tName {n}" for n in range(8)] + ["N3\tWren\tFloor broker"]
    QApplication.clipboard().setText("\r\n".join(lines))
    window.press("Ctrl+V")
    window.click("Add")
    assert window.named("What is wrong").text().startswith("Row 9:") and "N0" not in trading.state.members
    window.fill({"Badge id 9": "N8"})
    window.click("Add")
    window.sees("9 members added")
    assert (trading.state.members["N7"].name, trading.state.members["N8"].role) == ("Name 7", "floor_broker")


def test_the_specialist_is_changed_and_a_designee_named(window, trading):
    trading.do("add_member", id="S2", firm="Other", role="specialist")
    window.settle()
    window.click("Specialist")
    window.confirm({"Type CHANGE": "change"})
    window.menu("Name the chair's designee")
    window.confirm({"Type APPOINT": "appoint"})
    assert (trading.state.classes["XYZ"].specialist, trading.state.designee) == ("S2", "COM")


def test_every_command_can_be_entered_in_the_window(window):
    in_panels = {"trade", "order", "quote", "book", "unbook", "execute_order", "crowd_order", "allow_fix", "revoke_fix"}
    in_panels |= {"take_snapshot", "make_key", "start_practice", "move_clock"}
    for_programs = {"check_time", "feed_quotes", "withdraw_quotes"}
    assert COMMANDS.keys() - FORMS.keys() - in_panels - for_programs == {
        "show_units"
    }  # The Wheel page always shows them.


def test_a_long_list_of_classes_stays_where_it_was_scrolled_and_shows_whole_symbols(trading, open_window):
    for number in range(40):
        trading.list_class(on=f"ABCD{number:02}")
    window = open_window(trading, "A")
    side = window.named("Class list")
    assert side.columnWidth(0) >= side.fontMetrics().horizontalAdvance("ABCD00") + 12
    window.page("Administration")
    bar = window.named("Listed classes").verticalScrollBar()
    bar.setValue(20)
    trading.do("sign_on", "XYZ", member="C")
    window.settle()
    assert bar.value() == 20
    window.press("Shift+F2")
    assert window.shell.outcome.text() == "A signed on in 40 classes"


def test_a_refusal_is_scrolled_into_view_on_a_low_screen(trading, open_window):
    window = open_window(trading, "CHAIR")
    window.page("Administration")
    window.click("List")
    window.fill({"Choose the other settings now": True})
    window.fill({"Class": "ABC", "Crowd guarantee, %": "half"})
    window.dialog.setMaximumHeight(260)
    window.press("Return")
    problem = window.named("What is wrong")
    assert problem.visibleRegion().boundingRect() == problem.rect()


def test_a_form_with_nobody_to_offer_says_so(trading, open_window):
    window = open_window(trading, "CHAIR")
    window.page("Administration")
    window.click("Specialist")
    window.fill({"Type CHANGE": "change"})
    window.press("Return")
    assert window.named("What is wrong").text() == "There is nobody to choose from."


def test_a_form_that_grows_keeps_its_buttons_on_the_screen(stored_floor, open_window):
    stored_floor.list_class("rotation")
    window = open_window(stored_floor, "CHAIR")
    window.page("Administration")
    window.click("Settings")
    dialog, room = window.dialog, window.shell.screen().availableGeometry()
    dialog.move(0, room.bottom() - dialog.height() - 10)
    window.fill({"Method": "Phlx Model"})
    assert dialog.geometry().bottom() <= room.bottom()
