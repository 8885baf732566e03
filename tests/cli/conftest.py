import pytest

from terminal.cli.main import exit_status


@pytest.fixture
def call(capsysbinary, tmp_path):
    """The exit status and all that was printed, on the floor file in tmp_path."""

    def call_one(*arguments):
        status = exit_status([*map(str, arguments), "--db", str(tmp_path / "floor.db")])
        return status, b"".join(capsysbinary.readouterr()).decode()

    return call_one
