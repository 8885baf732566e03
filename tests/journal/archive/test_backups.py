import shutil
from datetime import UTC, datetime

import pytest

from terminal.errors import FloorFileError
from terminal.host.engine import Engine
from terminal.host.local_desk import LocalDesk
from terminal.journal.archive.folder import backups_folder, own_folder
from terminal.journal.backup import back_up
from terminal.journal.backup_folder import choose_folder, chosen_folder, usual_folder
from terminal.journal.restore import KEY_LOST, restore
from tests.support.archives import archive, archive_files, flip_a_bit, whole_record
from tests.support.record import contents, make_floor, submit, verdict

NOW = datetime(2026, 3, 19, 21, tzinfo=UTC)


@pytest.fixture
def other_disk(tmp_path):
    (folder := tmp_path / "other disk").mkdir()
    return folder


def test_a_backup_restores_whole_when_the_floor_and_its_archives_are_gone(archived_week, weeks_record, other_disk):
    assert back_up(archived_week, other_disk / "backup.db") == []
    shutil.rmtree(archived_week.parent)
    archived_week.parent.mkdir()
    assert whole_record(other_disk / "backup.db") == weeks_record
    assert restore(other_disk / "backup.db", archived_week, NOW) == (None, [], [KEY_LOST])
    shutil.rmtree(other_disk)
    assert whole_record(archived_week) == weeks_record
    assert verdict(archived_week).problem is None


def test_backups_in_one_folder_copy_each_archive_once(archived_week, other_disk):
    def copies():
        return {file.name: file.stat().st_ino for file in backups_folder(other_disk / "any.db").iterdir()}

    back_up(archived_week, other_disk / "first.db")
    first = copies()
    archive(make_floor(archived_week, [{"do": "close_day"}]))
    back_up(archived_week, other_disk / "second.db")
    assert first.items() < copies().items()
    assert sorted(copies()) == [file.name for file in archive_files(archived_week)]


def test_a_damaged_archive_is_named_and_the_rest_is_backed_up_and_restored(archived_week, other_disk, tmp_path):
    flip_a_bit(archive_files(archived_week)[0])
    [lacking] = back_up(archived_week, other_disk / "backup.db")
    assert "The archive of 2026-03-16" in lacking
    assert "is damaged" in lacking
    [lacking] = restore(other_disk / "backup.db", tmp_path / "new.db", NOW).lacking
    assert "The archive of 2026-03-16" in lacking
    assert len(archive_files(tmp_path / "new.db")) == 2


def test_restore_takes_each_archive_from_wherever_it_is_sound(archived_week, weeks_record, other_disk):
    sound = contents(own_folder(archived_week))
    back_up(archived_week, other_disk / "backup.db")
    first, second, _ = archive_files(archived_week)
    flip_a_bit(first)
    flip_a_bit(backups_folder(other_disk / "backup.db") / second.name)
    set_aside, lacking, _ = restore(other_disk / "backup.db", archived_week, NOW)
    assert (lacking, contents(own_folder(archived_week))) == ([], sound)
    assert whole_record(set_aside) == weeks_record


def test_a_backup_from_before_archiving_can_be_restored_and_archived_again(week, weeks_record, other_disk):
    back_up(week, other_disk / "backup.db")
    archive(week)
    restore(other_disk / "backup.db", week, NOW)
    assert whole_record(week) == weeks_record
    assert len(archive(week)) == len(archive_files(week)) == 3
    assert verdict(week).problem is None


def close_the_day(path):
    with LocalDesk(Engine(path)) as desk:
        assert submit(desk, "close_day").entry
    return desk.engine.upkeep.failures


def test_each_close_can_be_backed_up_to_another_disk(archived_week, other_disk):
    folder = choose_folder(archived_week, other_disk)
    assert close_the_day(archived_week) == ()
    assert whole_record(folder / "close-2026-03-19.db") == whole_record(archived_week)
    assert folder.parent == other_disk
    assert not usual_folder(archived_week).exists()
    choose_folder(archived_week, archived_week.parent)
    assert chosen_folder(archived_week) == usual_folder(archived_week)


@pytest.mark.parametrize("leaves_its_mount_point", [False, True])
def test_without_that_disk_the_backup_stays_beside_the_floor_and_says_so(week, other_disk, leaves_its_mount_point):
    folder = choose_folder(week, other_disk)
    shutil.rmtree(folder if leaves_its_mount_point else other_disk)
    [failure] = close_the_day(week)
    assert str(other_disk) in failure
    assert verdict(usual_folder(week) / "close-2026-03-19.db") == verdict(week)
    with pytest.raises(FloorFileError, match="is not a folder"):
        choose_folder(week, folder)


def test_a_floor_of_the_same_name_cannot_take_anothers_folder(week, other_disk, tmp_path):
    folder = choose_folder(week, other_disk)
    close_the_day(week)
    with pytest.raises(FloorFileError, match="another floor's backups"):
        choose_folder(make_floor(tmp_path / week.name), other_disk)
    assert choose_folder(week, other_disk) == folder
