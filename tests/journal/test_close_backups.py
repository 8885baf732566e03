"""Each close's backup: whose it is, whether it is good, and when it may go."""

import shutil
from datetime import UTC, date, datetime, timedelta

import pytest

from terminal.host.engine import Engine
from terminal.host.local_desk import LocalDesk
from terminal.journal import backup, close_backups, upkeep
from terminal.journal.archive.folder import backups_folder
from terminal.journal.backup import Trusted, back_up, check_backup
from terminal.journal.backup_folder import choose_folder, ready_folder, usual_folder
from terminal.journal.close_backups import CloseBackups
from terminal.journal.records import reading
from terminal.journal.restore import restore
from terminal.views import queries as q
from tests.support.archives import archive, archive_files, copy_floor, flip_a_bit
from tests.support.record import call, contents, make_floor, sql, submit, verdict

NOW = datetime(2026, 3, 19, 21, tzinfo=UTC)
DAYS = [date(2026, 3, 23) + timedelta(days=n) for n in range(5)]


@pytest.fixture(autouse=True)
def _two_are_kept(monkeypatch):
    monkeypatch.setattr(close_backups, "KEPT_CLOSES", 2)


@pytest.fixture
def path(tmp_path):
    (tmp_path / "floor").mkdir()
    return make_floor(tmp_path / "floor" / "floor.db")


@pytest.fixture
def other_disk(tmp_path):
    (folder := tmp_path / "other disk").mkdir()
    return folder


def back_up_days(path, days):
    for day in days:
        CloseBackups(path).make(day, ready_folder(path))


def names(folder):
    return sorted(file.name for file in folder.glob("*.db"))


def close_and_open(path, day):
    """Returns the supervisors' warnings about backups."""
    with LocalDesk(Engine(path)) as desk:
        assert submit(desk, "close_day").entry
        desk.engine.upkeep.wait_for_check()
        assert submit(desk, "open_day", date=str(day)).entry
        return [each.sentence for each in desk.ask(q.GetStorageWarnings()) if each.title.startswith("Backup")]


def test_the_latest_are_kept_with_the_oldest_while_none_is_known_to_be_good(path):
    back_up_days(path, DAYS)
    assert names(usual_folder(path)) == [f"close-{DAYS[n]}.db" for n in (0, 3, 4)]
    assert "before it had checked" in CloseBackups(path).warning()


def test_only_the_latest_are_kept_while_they_are_good(path):
    assert [close_and_open(path, day) for day in DAYS[:4]] == [[]] * 4
    assert names(usual_folder(path)) == [f"close-{day}.db" for day in DAYS[1:3]]


def test_damage_is_told_at_the_next_close_and_the_last_good_backup_outlasts_the_rest(path, caplog):
    assert [close_and_open(path, day) for day in DAYS[:2]] == [[], []]
    sql(path, "UPDATE sign_ons SET member = 'C' WHERE n = 2")
    good = usual_folder(path) / f"close-{DAYS[0]}.db"
    for day in DAYS[2:]:
        [warning] = close_and_open(path, day)
        assert "row 2 of sign_ons has member 'C'" in warning
        assert f"The last good one, {good}, is kept" in warning
        assert warning in caplog.text
    assert names(good.parent) == [f"close-{DAYS[n]}.db" for n in (0, 2, 3)]
    restore(good, path, NOW)
    make_floor(path, [{"do": "open_day", "date": "2026-03-30"}])
    assert close_and_open(path, "2026-03-31") == []


def test_a_serving_host_checks_what_was_left_in_another_process_and_tells_its_desks(path, monkeypatch):
    monkeypatch.setattr(upkeep, "SMALL_BYTES", 0)
    sql(path, "UPDATE trades SET contracts = 1")
    back_up_days(path, DAYS[:1])
    monkeypatch.setattr(upkeep, "check_backup", None)  # The other process has its own.
    with LocalDesk(Engine(path, serving=True)) as desk:
        subscription = desk.subscribe()
        desk.engine.upkeep.wait_for_check()
        assert q.topic("storage") in subscription.take().topics
        assert "Backup does not check" in {each.title for each in desk.ask(q.GetStorageWarnings())}


@pytest.mark.parametrize(
    "damage",
    [
        "UPDATE trades SET contracts = 1 WHERE n = 1",
        "DELETE FROM sign_ons WHERE n = 1",
        "UPDATE secrets SET value = '7' || value WHERE name = 'seed:2026-03-16'",
        "UPDATE archives SET last_fill = 1 WHERE date = '2026-03-16'",
        "UPDATE fills SET contracts = 99",
    ],
)
def test_a_check_that_trusts_archived_days_still_sees_damage_to_their_rows(archived_week, other_disk, damage):
    back_up(archived_week, other_disk / "first.db")
    fault, trusted = check_backup(archived_week, other_disk / "first.db", Trusted())
    assert (fault, trusted.through > 0) == (None, True)
    sql(archived_week, damage)
    back_up(archived_week, other_disk / "second.db")
    assert " is wrong: " in check_backup(archived_week, other_disk / "second.db", trusted).fault


def test_a_check_replays_only_the_days_since_the_last_good_one(week, other_disk, monkeypatch):
    archive(week, date(2026, 3, 18))
    back_up(week, other_disk / "first.db")
    trusted = check_backup(week, other_disk / "first.db", Trusted()).trusted
    archive(make_floor(week, [{"do": "void_trade", "id": "A", "reason": "Late news", "by": "OFF1"}]))
    back_up(week, other_disk / "second.db")
    starts, verify = [], backup.verify
    monkeypatch.setattr(backup, "verify", lambda *given: starts.append(given[2]) or verify(*given))
    assert check_backup(week, other_disk / "second.db", trusted).fault is None
    assert starts == [trusted.through] != [0]


def test_a_shared_archive_is_mended_from_the_floors_or_else_named(archived_week, other_disk):
    back_up(archived_week, copy := other_disk / "backup.db")
    trusted, own = check_backup(archived_week, copy, Trusted()).trusted, archive_files(archived_week)[0]
    flip_a_bit(shared := backups_folder(copy) / own.name)
    assert check_backup(archived_week, copy, trusted).fault is None
    assert shared.read_bytes() == own.read_bytes()
    for file in (shared, own):
        flip_a_bit(file)
    assert "The archive of 2026-03-16" in check_backup(archived_week, copy, trusted).fault


def test_a_backup_that_is_asked_for_is_checked_too(path, tmp_path, capsys):
    sql(path, "UPDATE trades SET contracts = 1")
    status, out, _ = call(capsys, "backup", tmp_path / "copy.db", "--db", path)
    assert (status, "The copy does not check" in out) == (1, True)


@pytest.mark.parametrize("is_elsewhere", [False, True])
def test_a_copy_of_the_folder_touches_none_of_the_floors_backups(path, other_disk, tmp_path, is_elsewhere):
    folder = choose_folder(path, other_disk) if is_elsewhere else usual_folder(path)
    back_up_days(path, DAYS[1:3])
    before = contents(folder)
    back_up_days(copy := copy_floor(path, tmp_path / "copy"), DAYS)
    assert contents(folder) == before
    assert len(CloseBackups(copy).listed()) == 3
    assert (ready_folder(copy).parent == other_disk) == is_elsewhere


def test_a_new_floor_at_the_same_path_deletes_and_renames_none_of_the_old_ones(path, other_disk):
    folder = choose_folder(path, other_disk)
    back_up_days(path, DAYS[1:3])
    before = contents(folder)
    shutil.rmtree(path.parent)
    path.parent.mkdir()
    choose_folder(make_floor(path), other_disk)
    back_up_days(path, DAYS)
    assert before.items() < contents(folder).items()


def test_another_floor_that_is_copied_over_the_file_does_not_inherit_its_backups(path, live_week):
    make_floor(path, [{"do": "set_floor", "idle_lock_minutes": 5}])
    back_up_days(path, DAYS[:1])
    shutil.copyfile(live_week, path)
    assert CloseBackups(path).listed() == []


def test_a_backup_that_someone_has_traded_on_is_no_longer_the_floors_to_delete(path):
    back_up_days(path, DAYS[:2])
    used = make_floor(usual_folder(path) / f"close-{DAYS[1]}.db", [{"do": "close_day"}])
    back_up_days(path, DAYS[2:])
    assert verdict(used).problem is None


def test_closes_from_before_a_restore_are_set_aside_and_what_a_kill_left_is_cleared(path):
    folder = usual_folder(path)
    back_up_days(path, DAYS[:3])
    (folder / "close-2026-03-29.db.partial").touch()
    restore(folder / f"close-{DAYS[0]}.db", path, NOW)
    back_up_days(path, DAYS[1:2])
    assert [name[:27] for name in sorted(contents(folder))] == [
        *(f"close-{day}.db" for day in DAYS[:2]),
        *(f"superseded-close-{day}" for day in DAYS[1:3]),
    ]


def test_reading_a_backup_makes_no_log_and_one_that_is_left_stops_no_later_backup(path):
    back_up_days(path, DAYS[:1])
    with reading(usual_folder(path) / f"close-{DAYS[0]}.db"):
        assert list(contents(usual_folder(path))) == [f"close-{DAYS[0]}.db"]
    (usual_folder(path) / f"close-{DAYS[1]}.db-wal").touch()
    back_up_days(path, DAYS[1:2])
    assert names(usual_folder(path))[-1] == f"close-{DAYS[1]}-2.db"
