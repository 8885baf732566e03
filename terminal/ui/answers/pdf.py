"""Write pages as a PDF."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF
from PySide6.QtGui import QPageSize, QPainter, QPdfWriter

from terminal.files.saving import saving
from terminal.ui.answers.paper import DOTS_PER_INCH, Page
from terminal.version import __version__


def save_pdf(title: str, pages: Sequence[Page], path: Path) -> None:
    """By way of memory, because Qt does not say why a file could not be written."""
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setTitle(title)
    writer.setCreator(f"Wheel Terminal {__version__}")
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.Letter))
    writer.setPageMargins(QMarginsF())
    writer.setResolution(DOTS_PER_INCH)
    with QPainter(writer) as painter:
        for number, page in enumerate(pages):
            if number:
                writer.newPage()
            for mark in page:
                mark.paint(painter)
    with saving(path) as stream:
        stream.write(buffer.data().data())
