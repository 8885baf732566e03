"""The window as a screen reader is told it, and as it looks without colour."""

import re
from itertools import combinations
from math import dist

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QAccessible, QColor
from PySide6.QtWidgets import QAbstractButton, QAbstractScrollArea, QComboBox, QFileDialog, QLabel, QTabWidget, QWidget

from terminal.ui.alerts.speaker import Speaker
from terminal.ui.kit.speech import tooltip
from terminal.ui.kit.theme import THEMES, colors_of
from terminal.ui.kit.widgets import Button, Label
from tests.support.floors import series

Text = QAccessible.Text


def spoken(widget):
    face = QAccessible.queryAccessibleInterface(widget)
    return [face.text(part) for part in (Text.Name, Text.Description, Text.Value)]


def words(text):
    return set(re.findall(r"\w+", text.replace("&", "")))


def faults_of(widget):
    name, description, value = said = spoken(widget)
    takes_focus = widget.focusPolicy() & Qt.FocusPolicy.TabFocus and not widget.focusProxy()
    if isinstance(widget, QComboBox):
        name = widget.accessibleName() if widget.accessibleName() in f"{name} {description}" else ""
    if takes_focus and not words(name) and not isinstance(widget, QTabWidget):
        yield "has no name"
    if isinstance(widget, QLabel | QAbstractButton) and not words(widget.text()) <= words(name):
        yield f"does not say {widget.text()!r}"
    is_painted = "paintEvent" in vars(type(widget)) and type(widget).__module__.startswith("terminal")
    if is_painted and not isinstance(widget, QLabel | QAbstractScrollArea) and not (description or value):
        yield "does not say what it shows"
    if any(re.search(r"</?[a-z]+[ >]|&\w+;", each) for each in said):
        yield "holds markup"


def faults_in(window):
    shown = (each for each in window.findChildren(QWidget) if each.isVisible())
    return {f"{type(each).__name__} {spoken(each)} {fault}" for each in shown for fault in faults_of(each)}


def test_the_check_finds_a_nameless_a_stateless_and_a_marked_up_control(qtbot):
    nameless, stateless, marked_up = Button("↗"), QLabel("On"), Label("Size")
    stateless.setAccessibleName("AUTO-X")
    marked_up.setToolTip(tooltip("Contracts"))
    found = [list(faults_of(each)) for each in (nameless, stateless, marked_up)]
    assert found == [["has no name"], ["does not say 'On'"], ["holds markup"]]


@pytest.mark.parametrize("user", ["S", "CHAIR"])
def test_every_control_on_every_page_and_in_the_menus_dialogs_has_a_name_and_says_its_state(trading, open_window, user):
    trading.orders(2, 50)
    trading.order(80)
    trading.do("book", id="P", series=series(), side="buy", price="0.50", contracts=2, account="customer")
    window, faults = open_window(trading, user), set()
    pages = window.shell.pages
    for name, destination in pages.destinations.items():
        if pages.is_offered(destination.page):
            window.page(name)
            faults |= faults_in(window.front)
            for tabs in window.visible(QTabWidget):
                for index in range(tabs.count()):
                    tabs.setCurrentIndex(index)
                    faults |= faults_in(tabs)
    for action in window.shell.homes:
        if action.isEnabled() and action.text().endswith("…") and user == "CHAIR":
            window.menu(action.text().replace("&", ""))
            faults |= set() if isinstance(window.front, QFileDialog) else faults_in(window.front)
            window.shell.close_dialogs()
    assert not faults, "\n".join(sorted(faults))


@pytest.fixture
def announced(monkeypatch):
    heard = []
    urgent = QAccessible.AnnouncementPoliteness.Assertive
    monkeypatch.setattr(
        QAccessible, "updateAccessibility", lambda event: heard.append((event.message(), event.politeness() == urgent))
    )
    return heard


def test_fills_are_announced_in_sums_and_a_sign_off_does_not_wait_for_them(trading, open_window, announced):
    window = open_window(trading, "A")
    rest = window.shell.findChild(Speaker).rest
    trading.orders(2, 50)
    window.wait(lambda: announced)
    rest.start(600_000)  # However slow the machine is, the burst falls within one rest.
    for _ in range(3):
        trading.orders(2, 50)
        window.settle()
    assert len(announced) == 1 and announced[0][0].startswith("You sold ") and not announced[0][1]
    trading.do("sign_off", "XYZ", member="A", by="OFF1", reason="Not in the crowd")
    window.wait(lambda: len(announced) == 2)
    assert announced[1][0].startswith("You were signed off in XYZ by OFF1: Not in the crowd. You sold ")
    assert announced[1][1]
    counts = re.findall(r"(?:sold |\+)(\d+)", announced[0][0] + announced[1][0])
    assert sum(map(int, counts)) == 120

    window.wait(lambda: "OFF, Sign on" in spoken(window.named("Sign on or off"))[0])
    window.press("F2")
    assert announced[2:] == [("A signed on in XYZ", False)]
    assert "ON, Sign off" in spoken(window.named("Sign on or off"))[0]


def test_the_ring_takes_the_focus_and_says_its_position_and_a_stopped_class_says_so(trading, open_window):
    window = open_window(trading, "C", page="Trades")
    window.press("Ctrl+1")
    ring = window.named("The wheel")
    assert not ring.hasFocus()
    assert any(window.press("Tab") or ring.hasFocus() for _ in range(30))
    assert re.fullmatch(r"Now, F\w, \w, 1 of \d+, Next F\w\. You are off\.", spoken(ring)[1])
    trading.order(1)
    window.wait(lambda: "2 of" in spoken(ring)[1])
    ring.rest.start(600_000)
    trading.do("disengage", "XYZ", reason="News", by="S")
    window.settle()
    assert spoken(ring)[1].startswith("Now") and window.column("Class list", "On") == ["STOP"]
    ring.rest.start(0)
    window.wait(lambda: spoken(ring)[1].startswith("Stopped"))
    trading.do("halt", "XYZ", reason="News", by="OFF1")
    window.wait(lambda: window.column("Class list", "On") == ["HALT"])


# Machado, Oliveira and Fernandes (2009), at full severity, on linear RGB.
VISIONS = {
    "usual": ((1, 0, 0), (0, 1, 0), (0, 0, 1)),
    "protanopia": ((0.1523, 1.0526, -0.2049), (0.1145, 0.7863, 0.0992), (-0.0039, -0.0481, 1.0520)),
    "deuteranopia": ((0.3673, 0.8606, -0.2280), (0.2801, 0.6725, 0.0474), (-0.0118, 0.0429, 0.9689)),
    "tritanopia": ((1.2555, -0.0767, -0.1788), (-0.0784, 0.9308, 0.1476), (0.0047, 0.6914, 0.3039)),
}
# Ottosson's Oklab, in which a distance of about 0.02 can just be seen.
TO_CONES = ((0.4122, 0.5363, 0.0514), (0.2119, 0.6807, 0.1074), (0.0883, 0.2817, 0.6300))
TO_OKLAB = ((0.2105, 0.7936, -0.0041), (1.9780, -2.4286, 0.4506), (0.0259, 0.7828, -0.8087))
LEAST_APART = {6: 0.10, 12: 0.075, 40: 0.03}
"""By the number of holders."""


def times(matrix, vector):
    return [sum(a * b for a, b in zip(row, vector, strict=True)) for row in matrix]


def linear(color):
    return [c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in QColor(color).getRgbF()[:3]]


def as_seen(color, vision):
    seen = [min(1, max(0, each)) for each in times(vision, linear(color))]
    return times(TO_OKLAB, [each ** (1 / 3) for each in times(TO_CONES, seen)])


@pytest.mark.parametrize("theme", THEMES)
@pytest.mark.parametrize("vision", VISIONS)
def test_holders_colours_stay_apart(theme, vision):
    seen = [as_seen(color, VISIONS[vision]) for color in colors_of(theme).holders]
    for holders, least in LEAST_APART.items():
        assert min(dist(a, b) for a, b in combinations(seen[:holders], 2)) >= least, holders


@pytest.mark.parametrize("theme", THEMES)
def test_a_holders_name_can_be_read_on_its_colour(theme):
    def light(color):
        return times([(0.2126, 0.7152, 0.0722)], linear(color))[0] + 0.05

    assert min(map(light, colors_of(theme).holders)) / light(colors_of(theme).on_holder) >= 4.5
