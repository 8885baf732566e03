"""Write a document as a PDF."""

import errno
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF
from PySide6.QtGui import QFontDatabase, QGuiApplication, QPageSize, QPainter, QPdfWriter

from terminal.files.saving import saving
from terminal.ui.answers.pagination import paginate
from terminal.ui.answers.paper import DOTS_PER_INCH, PAPERS, Paper
from terminal.version import __version__
from terminal.views.document import Document

_MARKS_AT_A_TIME = 60


def save_pdf(document: Document, paper: Paper, path: Path, pause: Callable[[], None] = lambda: None) -> None:
    """By way of memory, because Qt does not say why a file could not be written. `pause` is as `paginate`'s."""
    if not QFontDatabase.families():  # Qt would draw a box for each letter.
        raise OSError(errno.ENOENT, "This system has no font. Install one, such as DejaVu Sans", str(path))
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setTitle(document.title)
    writer.setCreator(f"Wheel Terminal {__version__}")
    writer.setPageSize(QPageSize(paper.size))
    writer.setPageMargins(QMarginsF())
    writer.setResolution(DOTS_PER_INCH)
    with QPainter(writer) as painter:
        for number, page in enumerate(paginate(document, paper, pause)):
            if number:
                writer.newPage()
            for place, mark in enumerate(page):
                if not place % _MARKS_AT_A_TIME:
                    pause()
                mark.paint(painter)
            page.clear()  # Freeing them all at the end would be one long stall.
    with saving(path) as stream:
        stream.write(buffer.data().data())


def save_pdf_without_window(document: Document, paper: str, path: Path) -> None:
    if QGuiApplication.instance() is None:
        QGuiApplication([])  # Fonts need one, and PySide keeps it until the program ends.
    save_pdf(document, PAPERS[paper], path)
