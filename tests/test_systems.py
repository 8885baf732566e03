"""What differs between Linux, macOS and Windows: folders, code pages, fonts, shares, open files and being stopped."""

import os
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path, PurePosixPath, PureWindowsPath

import pytest
from PySide6.QtGui import QAction, QFontDatabase

from terminal import places
from terminal.errors import FloorFileError
from terminal.files.saving import saving
from terminal.host.engine import Engine
from terminal.journal.backup import back_up
from terminal.journal.place import beside, sqlite_uri
from terminal.journal.restore import restore
from terminal.permissions import is_writable, private_file, private_folder
from tests.support import systems
from tests.support.program import PROGRAM, ROOT, run_program
from tests.support.record import PASSPHRASE, call, contents, make_floor, verdict
from tests.support.systems import ON_WINDOWS, interrupt, is_private, only_on_windows
from tests.support.window import open_window as open_window

NOW = datetime(2026, 3, 20, tzinfo=UTC)


@pytest.fixture
def path(tmp_path):
    return make_floor(tmp_path / "floor.db")


def test_the_tests_have_folders_of_their_own(homes):
    assert places.default_floor().is_relative_to(homes)
    assert places.log_file().is_relative_to(homes)


def test_redirected_output_is_utf_8_whatever_the_code_page(path, tmp_path):
    copy = tmp_path / "Łódź 東京.db"
    done = run_program("backup", copy, "--db", path, env=os.environ | {"PYTHONIOENCODING": "cp1252"})
    assert (done.returncode, str(copy) in done.stdout) == (0, True)


def test_a_pdf_from_the_command_line_is_set_in_a_font(path, tmp_path):
    bare = {name: value for name, value in os.environ.items() if not name.startswith("QT_")}
    assert run_program("report", "review", "--db", path, "-o", tmp_path / "a.pdf", env=bare).returncode == 0
    assert b"/FontFile" in (tmp_path / "a.pdf").read_bytes()


def test_with_no_font_no_pdf_is_made(qapp, path, tmp_path, capsys, monkeypatch):
    monkeypatch.setenv("QT_QPA_PLATFORM", os.environ["QT_QPA_PLATFORM"])  # The command changes it.
    monkeypatch.setattr(QFontDatabase, "families", list)
    refused = call(capsys, "report", "review", "--db", path, "-o", tmp_path / "a.pdf")
    assert (refused.status, "no font" in refused.err, (tmp_path / "a.pdf").exists()) == (2, True, False)


@pytest.mark.parametrize(
    ("whole", "uri"),
    [
        (PureWindowsPath(r"\\booth\copies\a #1.db"), "file:////booth/copies/a%20%231.db"),
        (PureWindowsPath(r"C:\floors\a.db"), "file:///C:/floors/a.db"),
        (PurePosixPath("/floors/a?.db"), "file:///floors/a%3F.db"),
    ],
)
def test_sqlite_is_never_given_a_servers_name(whole, uri):
    assert sqlite_uri(whole) == uri


@only_on_windows
def test_a_backup_on_a_share_is_verified_and_restored(path, tmp_path, monkeypatch):
    if systems.ON_WINE:  # It would resolve the share to the drive that it is on.
        monkeypatch.setattr(Path, "resolve", lambda path, strict=False: path.absolute())
    share = Path(rf"\\localhost\{tmp_path.drive[0]}$", *tmp_path.parts[1:])
    if not os.access(share, os.R_OK):
        pytest.skip("Only an administrator can use this machine's own share.")
    back_up(path, share / "copy.db")
    assert verdict(share / "copy.db") == verdict(path)
    restore(share / "copy.db", tmp_path / "restored.db", NOW)
    assert verdict(tmp_path / "restored.db") == verdict(path)
    with pytest.raises(FloorFileError, match="network drive"):
        Engine(share / "copy.db")


@only_on_windows
def test_a_file_that_another_program_has_open_is_named_and_nothing_is_left(path, tmp_path):
    back_up(path, backup := tmp_path / "copy.db")
    (export := tmp_path / "fills.csv").write_text("old")
    before = contents(tmp_path)
    with closing(sqlite3.connect(path)) as other, pytest.raises(FloorFileError, match="open in another program"):
        other.execute("SELECT * FROM head").fetchall()
        restore(backup, path, NOW)
    with export.open(), pytest.raises(OSError, match=r"open in another program.*fills\.csv"), saving(export):
        pass
    assert contents(tmp_path) == before


@only_on_windows
def test_a_rename_is_written_through(tmp_path, monkeypatch):
    kernel, flags = systems.windows._kernel, []
    move = kernel.MoveFileExW
    monkeypatch.setattr(kernel, "MoveFileExW", lambda *given: flags.append(given[2]) or move(*given))
    with saving(tmp_path / "fills.csv") as stream:
        stream.write(b"id")
    assert ([each & 0x8 for each in flags], (tmp_path / "fills.csv").read_bytes()) == ([0x8], b"id")


@only_on_windows
def test_a_folder_is_read_only_by_what_windows_answers_and_not_by_its_mark(path, tmp_path, monkeypatch):
    def deny_folders(path, *how):
        if path.is_dir():
            raise OSError(0, "Access is denied", str(path), 5)

    tmp_path.chmod(0o555)
    assert is_writable(tmp_path)
    monkeypatch.setattr(systems.windows, "_open_and_close", deny_folders)
    with pytest.raises(FloorFileError, match="read-only"):
        Engine(path)


def test_what_is_made_private_is_so_and_what_was_there_is_kept(tmp_path):
    (usual := tmp_path / "usual").write_text("kept")
    usual.chmod(0o644)
    private_file(usual)
    private_file(tmp_path / "file")
    private_folder(tmp_path / "folder")
    assert (is_private(tmp_path / "file"), is_private(tmp_path / "folder"), usual.read_text()) == (True, True, "kept")
    assert not is_private(usual) or (ON_WINDOWS and not systems.ON_WINE)  # There it has its folder's list.


@only_on_windows
def test_a_copied_floor_is_made_private_with_its_log(path, tmp_path):
    (copy := tmp_path / "copy.db").write_bytes(path.read_bytes())
    with Engine(copy):
        assert all(is_private(beside(copy, suffix)) for suffix in ("", "-wal", "-shm"))


@pytest.mark.parametrize("how", ["CTRL_BREAK", "CONSOLE_CLOSED", "SHUTDOWN"] if ON_WINDOWS else ["SIGHUP"])
def test_serve_stops_cleanly_however_it_is_told_to(path, how):
    heeding = {} if ON_WINDOWS else {"preexec_fn": lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL)}
    with subprocess.Popen([*PROGRAM, "serve", "--db", path], cwd=ROOT, stdout=subprocess.PIPE, **heeding) as process:
        assert process.stdout.readline().startswith(b"Serving")
        interrupt(process, getattr(systems, how)) if ON_WINDOWS else process.send_signal(signal.SIGHUP)
        assert process.wait(60) == 0
    assert not beside(path, "-wal").exists()


def test_a_job_with_nothing_to_read_is_not_asked_for_a_passphrase(stored_floor):
    stored_floor.do("set_passphrase", member="OFF1", passphrase=PASSPHRASE)
    done = run_program("verify", "--db", stored_floor.path, "--user", "OFF1", stdin=subprocess.DEVNULL)
    assert (done.returncode, done.stderr.startswith("Error: There is no terminal")) == (2, True)


def test_on_macos_no_action_has_a_key_of_the_systems(floor, open_window, monkeypatch):
    monkeypatch.setattr("terminal.ui.kit.keys.sys", type(sys)("sys"))
    monkeypatch.setattr("terminal.ui.kit.keys.sys.platform", "darwin", raising=False)
    shell = open_window(floor).shell
    shell.add_action("Day", "Pause", print, "Ctrl+Space")
    keys = [key.toString() for action in shell.findChildren(QAction) for key in action.shortcuts()]
    assert not {"Ctrl+H", "Ctrl+M", "Ctrl+Space", "Ctrl+Tab", "Ctrl+`"} & set(keys)
    assert (keys.count("Ctrl+Shift+H"), keys.count("Ctrl+Shift+Space")) == (1, 1)
