import shutil
import sys
import threading
from datetime import date
from types import SimpleNamespace

import pytest

from terminal.desk.controls import SendBackupsTo
from terminal.floor.refusal import Refusal
from terminal.host.local_desk import LocalDesk
from terminal.host.login import checker_for
from terminal.journal.archive import archiving
from terminal.journal.archive.folder import own_folder
from terminal.journal.backup_folder import chosen_folder, usual_folder
from terminal.views import queries as q
from tests.support.archives import archive_files
from tests.support.floors import TOMORROW
from tests.support.record import sql


@pytest.fixture
def window(trading, open_window):
    """Two closed days and an open one."""
    trading.do("set_floor", archive=False)
    for day in (TOMORROW, "2026-03-18"):
        trading.order(10)
        trading.do("close_day")
        trading.open(day)
    return open_window(trading, "OFF1")


def test_it_archives_the_closed_days_and_says_what_is_where(window, trading):
    window.menu("Archive and disk space")
    assert "holds 3 days in" in window.named("Space").text()
    assert "No day is archived." in window.named("Space").text()
    window.click("Archive")
    window.sees("Archived 2 days, 2026-03-16 to 2026-03-17, in")
    assert "The archives hold 2 days, to 2026-03-17" in window.named("Space").text()
    assert len(archive_files(trading.path)) == 2
    window.click("Archive")
    window.sees("No closed day before 2026-03-18 is left to archive.")


def test_orders_go_on_meanwhile_and_stop_leaves_the_later_days_live(window, trading, monkeypatch):
    go_on, write = threading.Event(), archiving.write_whole
    monkeypatch.setattr(archiving, "write_whole", lambda *arguments: go_on.wait(60) and write(*arguments))
    window.menu("Archive and disk space")
    window.click("Archive")
    window.sees("Archiving… 0 of 2 days")
    assert trading.order(5)
    window.click("Stop")
    go_on.set()
    window.sees("Archived 2026-03-16 in")


def test_a_failure_is_shown_in_place(window, trading):
    own_folder(trading.path).write_text("In the way.")
    window.menu("Archive and disk space")
    window.click("Archive")
    window.sees(f"Archiving failed: {own_folder(trading.path)} could not be used")


def test_the_setting_and_the_backups_folder_can_be_changed_there(window, trading, pick_file, tmp_path):
    (other := tmp_path / "other").mkdir()
    window.menu("Archive and disk space")
    window.button("After each close").setFocus()
    window.press("Space")
    assert trading.state.is_archiving
    window.click("Change")
    pick_file(other)
    assert chosen_folder(trading.path).parent == other
    assert str(other) in window.named("Backups").text()


def test_a_filling_disk_is_told_once_in_the_banner_and_stays_in_the_status_bar(window, monkeypatch):
    assert "Disk filling up" not in window.text()
    monkeypatch.setattr(shutil, "disk_usage", lambda folder: SimpleNamespace(free=400_000_000))
    window.become("S")
    window.sees("Only 400.0 MB is free on the floor's disk")
    window.click("Dismiss")
    warning = window.named("Storage warning")
    warning.look()
    window.settle()
    assert (warning.text(), "Only 400.0 MB" in window.text()) == ("Disk filling up", False)
    monkeypatch.undo()
    warning.look()
    window.wait(lambda: not warning.isVisible())


def test_a_desk_elsewhere_cannot_name_the_hosts_folders_and_a_member_there_is_not_told_them(trading, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda folder: SimpleNamespace(free=1))
    session = LocalDesk(trading.engine, checker_for(trading.engine), at_host=False, open_to_all=True)
    session.log_in("A", None)
    assert session.ask(q.GetStorageWarnings()) == []
    session.log_in("OFF1", None)
    assert [warning.title for warning in session.ask(q.GetStorageWarnings())] == ["Disk filling up"]
    with pytest.raises(Refusal, match="Only someone at the host"):
        session.control(SendBackupsTo(str(trading.path.parent)))


def test_supervisors_are_told_unasked_of_a_backup_that_does_not_check(window, trading):
    sql(trading.path, "UPDATE sign_ons SET member = 'C' WHERE n = 1")
    upkeep = trading.engine.upkeep
    upkeep.close_backups.make(date(2026, 3, 18), usual_folder(trading.path))
    upkeep._checker.submit(upkeep._check_latest)
    window.sees("Backup does not check")


@pytest.mark.skipif(sys.platform == "win32", reason="Windows lets nobody move an open file")
def test_a_floor_file_that_is_moved_is_told_of_before_the_next_order(window, trading):
    moved = trading.path.rename(trading.path.with_name("moved.db"))
    trading.engine.check_time()
    window.sees("The floor file has gone")
    moved.rename(trading.path)
