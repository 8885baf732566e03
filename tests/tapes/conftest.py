from datetime import date

import pytest

from terminal.files.importing.choices import Choices
from terminal.files.importing.table import open_table
from terminal.tapes.layout import TAPE
from terminal.tapes.reading import read_tape


@pytest.fixture
def read(tmp_path):
    def read_one(data, **chosen):
        path, choices = tmp_path / "tape", Choices(**chosen)
        path.write_bytes(data.encode() if isinstance(data, str) else data)
        return read_tape("tape.csv", open_table(path, TAPE, choices), choices, "America/New_York", date(2026, 3, 16))

    return read_one
