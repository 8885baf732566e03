"""What a screen reader is told."""

from html import escape

from PySide6.QtGui import QAccessible, QAccessibleAnnouncementEvent
from PySide6.QtWidgets import QWidget

SPOKEN_GAP_MS = 5000
"""About as long as a fill takes to say. What changes more often is spoken this often."""
_ORNAMENTS = str.maketrans("·", ",", "●○◐◆▸↗")


def tooltip(text: str) -> str:
    """Qt reads a tooltip as rich text if it looks like it, so it is always escaped."""
    return f"<p style='white-space:pre-wrap'>{escape(text)}</p>" if text else ""


def set_tip(widget: QWidget, text: str) -> None:
    """Without a description of its own, Qt would give a screen reader the tooltip's markup."""
    widget.setToolTip(tooltip(text))
    widget.setAccessibleDescription(text)


def name_with_text(widget: QWidget, text: str) -> None:
    """Qt gives a screen reader a widget's name in place of its text, so the name holds both."""
    if purpose := widget.property("purpose"):
        words = " ".join(text.translate(_ORNAMENTS).split()).replace(" ,", ",")
        QWidget.setAccessibleName(widget, f"{purpose}: {words}" if words else purpose)


def announce(widget: QWidget, text: str, *, urgent: bool = False) -> None:
    """Have it spoken wherever the focus is. What is urgent interrupts."""
    if text:
        event, politeness = QAccessibleAnnouncementEvent(widget, text), QAccessible.AnnouncementPoliteness
        event.setPoliteness(politeness.Assertive if urgent else politeness.Polite)
        QAccessible.updateAccessibility(event)
