import pytest
from PySide6.QtWidgets import QFileDialog, QLineEdit


@pytest.fixture
def window(floor, open_window):
    floor.list_class("classic")
    return open_window(floor, "OFF1")


@pytest.fixture
def pick_file(window):
    """Answer the file chooser that is open. Returns the name that it had suggested."""

    def pick(path):
        chooser = window.dialog
        assert isinstance(chooser, QFileDialog)
        name = chooser.findChild(QLineEdit, "fileNameEdit")
        suggested = name.text()
        name.setText(str(path))
        chooser.accept()
        window.settle()
        return suggested

    return pick
