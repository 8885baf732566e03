"""Write a document as a PDF."""

import errno
from pathlib import Path

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF
from PySide6.QtGui import QFontDatabase, QGuiApplication, QPageSize, QPainter, QPdfWriter

from terminal.files.saving import saving
from terminal.ui.answers.pagination import paginate
from terminal.ui.answers.paper import DOTS_PER_INCH, PAPERS, Paper
from terminal.version import __version__
from terminal.views.document import Document


def save_pdf(document: Document, paper: Paper, path: Path) -> None:
    """By way of memory, because Qt does not say why a file could not be written."""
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
        for number, page in enumerate(paginate(document, paper)):
            if number:
                writer.newPage()
            for mark in page:
                mark.paint(painter)
    with saving(path) as stream:
        stream.write(buffer.data().data())


def save_pdf_without_window(document: Document, paper: str, path: Path) -> None:
    if QGuiApplication.instance() is None:
        QGuiApplication([])  # Fonts need one, and PySide keeps it until the program ends.
    save_pdf(document, PAPERS[paper], path)
