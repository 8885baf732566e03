from pathlib import Path

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QLineEdit, QListWidget

from terminal.rules.settings import Settings
from terminal.ui.roster.class_settings import settings_fields
from terminal.views import queries as q
from tests.support.floors import series

FORMAT_1 = Path(__file__).parents[1] / "journal/formats/format-1-faults.db"


@pytest.fixture
def window(trading, open_window):
    return open_window(trading, "CHAIR", page="Administration")


def test_every_setting_has_a_field(qtbot):
    fields = settings_fields(Settings(method="model", guarantee=50))
    assert {field.key for field in fields} == set(Settings.__struct_fields__)


def test_listing_a_class_asks_four_questions_and_turns_book_match_on(window, trading):
    window.click("List")
    asked = [each.accessibleName() for kind in (QLineEdit, QComboBox, QListWidget) for each in window.visible(kind)]
    assert sorted(asked) == ["Class", "Market makers", "Method", "Specialist"]
    window.confirm({"Class": "abc"})
    assert trading.state.classes["ABC"].settings == Settings(
        method="model", guarantee=50, book_match=True, ticks="all_penny"
    )


def test_the_protections_are_set_and_taken_off_again(window, trading):
    window.click("Settings")
    window.fill({"Show the protections": True})
    typed = {"Quotes last, seconds": 20, "Disengage at, contracts": 200, "Post": "North", "Other roots": "xyz1, xyzw"}
    window.confirm(typed | {"Ticks": "0.05", "Crowd rule": "Parity"})
    was = {"ticks": "standard", "quote_seconds": 20, "disengage_size": 200, "post": "North", "crowd_rule": "parity"}
    was["roots"] = ("XYZ1", "XYZW")
    assert {key: getattr(trading.state.classes["XYZ"].settings, key) for key in was} == was
    window.sees("the other roots XYZ1, XYZW")
    window.click("Settings")
    window.confirm(dict.fromkeys(typed, "") | {"Ticks": "Whole cents", "Crowd rule": "Any"})
    assert [each for key in was if (each := getattr(trading.state.classes["XYZ"].settings, key))] == ["all_penny"]


def test_a_larger_portion_names_who_asked_and_nobody_is_named_unasked(stored_floor, open_window):
    stored_floor.list_class("classic", guarantee=10)
    window = open_window(stored_floor, "CHAIR", page="Administration")
    window.click("Settings")
    window.fill({"Portion": 5})
    window.press("Return")
    window.sees("must name who asked for a larger portion")
    for place in (0, 1):
        window.named("Asked for by").item(place).setCheckState(Qt.CheckState.Checked)
    window.confirm()
    assert stored_floor.state.classes["XYZ"].settings.portion == 5


def test_an_exclusion_says_that_the_specialist_asked_only_if_someone_says_so(window, trading):
    trading.do("quote", series=series(), market="WEST", bid="1.05", ask="1.15", firm=False)
    window.page("Decisions")
    window.pick("Inbox", "WEST's quote is not firm")
    window.click("Exclude")
    window.fill({"Reason": "A fast market"})
    window.press("Return")
    window.sees("only at the specialist's request")
    assert not trading.state.exclusions
    window.confirm({"S has asked for this": True})
    (exclusion,) = trading.state.exclusions.values()
    assert (exclusion.record.requested_by, exclusion.record.series) == ("S", series())


def test_the_committee_records_a_review_of_a_classic_class(stored_floor, open_window):
    stored_floor.list_class("classic")
    window = open_window(stored_floor, "COM", page="Decisions")
    window.click("Review")
    window.confirm({"Reason": "It works as intended"})
    assert stored_floor.desk.ask(q.SearchDecisions())[0].reason == "It works as intended"
