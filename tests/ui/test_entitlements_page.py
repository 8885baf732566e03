from fractions import Fraction

import pytest

from terminal.rules.settings import Settings
from terminal.ui.entitlements.day_chart import scale_steps
from terminal.ui.entitlements.page import gap_verdict
from terminal.views.queries import Seat
from tests.support.floors import TOMORROW


def row_of(window, symbol):
    return next(row for row in window.rows("Entitlements") if row[0] == symbol)


def chart(window, name):
    assert not window.named(name).grab().isNull()
    return window.named(name).accessibleDescription().split("; ")


def test_all_my_classes_with_the_charts_of_the_chosen_one(trading, open_window):
    trading.orders(2, 50)
    trading.list_class("size_pro_rata", on="ISE")
    trading.trades("A", [10] * 10, date=None)
    trading.do("close_day")
    trading.open(TOMORROW, signed_on="AB")
    window = open_window(trading, "A", page="Entitlements")
    trading.orders(2, 50)
    window.wait(lambda: row_of(window, "XYZ")[-2] == "95")
    assert row_of(window, "XYZ")[2:] == ["FA", "● on", "65%", "65", "65", "65.0", "65", "0.0", "95.0", "95", "0.0"]
    window.sees("FA is level with its due in XYZ for the day. That is within the rule's promise of three wedges, or 30")
    assert chart(window, "Chart of units") == [
        "Mon 16 Mar 2026: 30 units",
        "Tue 17 Mar 2026: 65 units",
        "Next period, as things stand: 65 units",
    ]
    days = ["Mon 16 Mar 2026: due 30.00, got 30", "Tue 17 Mar 2026: due 65.00, got 65"]
    assert chart(window, "Chart of got against due") == days
    trading.do("close_day")
    window.settle()
    assert chart(window, "Chart of got against due") == days
    window.press("Down")
    assert chart(window, "Chart of got against due") == ["ISE has no wheel, so nothing is due."]
    window.press("Return")
    assert (window.shell.pages.current, window.client.symbol) == ("Wheel", "ISE")


def test_the_operator_chooses_a_member_and_a_member_sees_their_own(trading, open_window):
    window = open_window(trading, page="Entitlements")
    window.fill({"Whose entitlements": "B"})
    assert row_of(window, "XYZ")[2:6] == ["FB", "● on", "20%", "20"]
    window.become("C")
    assert row_of(window, "XYZ")[2:6] == ["FC", "○ off", "", "0"]


@pytest.mark.parametrize(
    ("method", "due", "got", "words"),
    [
        ("model", 40, 70, "30.0 contracts ahead of its due in XYZ for the day. That is within"),
        ("spoke", Fraction(141, 2), 40, "30.5 contracts behind its due in XYZ for the day. That is beyond"),
        ("classic", 0, 90, "sets no limit"),
    ],
)
def test_the_gap_is_judged_by_three_wedges_of_units_where_the_rule_promises_that(method, due, got, words):
    seat = Seat("XYZ", method, "FA", True, None, None, None, Fraction(due), got)
    assert words in gap_verdict(seat, Settings(method=method, guarantee=50, wedge=5, unit_contracts=2))[0]


@pytest.mark.parametrize(
    ("largest", "steps"),
    [(0, [0, 1]), (3.2, [0, 1, 2, 3, 4]), (48, [0, 20, 40, 60]), (2000, [0, 500, 1000, 1500, 2000])],
)
def test_a_charts_scale_is_round_and_holds_the_largest(largest, steps):
    assert scale_steps(largest) == steps
