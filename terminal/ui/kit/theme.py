"""Colours and fonts. Painted widgets ask for `colors()` each time they paint, and so follow a change of theme."""

import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from string import Template
from typing import Literal

import msgspec
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QFont, QPalette
from PySide6.QtWidgets import QApplication

from terminal.places import resource

THEMES = ("dark", "light")
Tone = Literal["text", "muted", "faint", "accent", "good", "warn", "bad", "buy", "sell"]


class Colors(msgspec.Struct, frozen=True):
    window: str
    panel: str
    stripe: str
    raised: str
    field: str
    line: str
    text: str
    muted: str
    faint: str
    accent: str
    action: str
    selection: str
    good: str
    good_wash: str
    warn: str
    warn_wash: str
    bad: str
    bad_wash: str
    buy: str
    sell: str
    buy_wash: str
    sell_wash: str
    on_holder: str
    holders: tuple[str, ...]

    def tone(self, tone: Tone) -> QColor:
        return QColor(getattr(self, tone))

    def holder(self, index: int) -> QColor:
        """No two are the same. Past the theme's own, hues step round by the golden angle."""
        if index < len(self.holders):
            return QColor(self.holders[index])
        return QColor.fromHslF(index * 0.381966 % 1, 0.55, 0.6 + index % 3 / 10)


_applied: str | None = None


def theme_name() -> str:
    return _applied or THEMES[0]


@cache
def colors_of(name: str) -> Colors:
    return msgspec.convert(tomllib.loads(resource(f"themes/{name}.toml").read_text("utf-8")), Colors)


def colors() -> Colors:
    return colors_of(theme_name())


def font(scale: float = 1.0, *, bold: bool = False) -> QFont:
    """The system's font, with figures of equal width."""
    sized = QApplication.font()
    sized.setFeature(QFont.Tag("tnum"), 1)
    sized.setPointSizeF(sized.pointSizeF() * scale)
    sized.setBold(bold)
    return sized


def apply_theme(name: str) -> None:
    global _applied
    application = QApplication.instance()
    assert isinstance(application, QApplication)
    if name == _applied:
        return
    if _applied is None:
        application.setStyle("Fusion")
        # A system's own file dialog would keep the sign-off keys from the window, and stay open when it locks.
        application.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
        application.setFont(font())
    _applied = name
    sheet = resource("themes/style.qss")
    values = {**msgspec.structs.asdict(colors()), "folder": sheet.parent.as_posix()}
    application.setStyleSheet("")  # Going straight from one sheet to another takes Qt five times as long.
    application.setPalette(_palette(colors()))
    application.setStyleSheet(Template(sheet.read_text("utf-8")).substitute(values))


@contextmanager
def styled_afterwards() -> Iterator[None]:
    """Under a style sheet, Qt styles a widget again each time it gets a new ancestor, which doubles a window's cost."""
    application = QApplication.instance()
    assert isinstance(application, QApplication)
    if any(window.isVisible() for window in application.topLevelWidgets()):
        yield
        return
    sheet = application.styleSheet()
    application.setStyleSheet("")
    try:
        yield
    finally:
        application.setStyleSheet(sheet)


def _palette(theme: Colors) -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(QColor(theme.raised), QColor(theme.window))
    for roles, color in {
        (role.WindowText, role.Text, role.ButtonText, role.ToolTipText, role.HighlightedText): theme.text,
        (role.Base, role.ToolTipBase): theme.panel,
        (role.AlternateBase,): theme.stripe,
        (role.Highlight,): theme.selection,
        (role.PlaceholderText,): theme.faint,
        (role.Link, role.Accent): theme.accent,
    }.items():
        for each in roles:
            palette.setColor(each, QColor(color))
    for each in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(theme.faint))
    return palette
