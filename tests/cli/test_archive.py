import pytest

from terminal.host.engine import Engine
from terminal.journal.archive.folder import own_folder
from tests.support.archives import DAYS, SET_UP, archive_files, closed, flip_a_bit, trading
from tests.support.record import PASSPHRASE, call, contents, make_floor, make_full_floor, sql


@pytest.fixture
def path(tmp_path):
    days = [*closed(DAYS[0], orders=200), *closed(DAYS[1]), *trading(DAYS[2])]
    return make_floor(tmp_path / "floor.db", [*SET_UP, {"do": "set_floor", "archive": False}, *days])


def test_it_archives_closed_days_and_gives_their_space_back(path, capsys):
    size = path.stat().st_size
    status, out, _ = call(capsys, "archive", "--db", path, "--before", "2027-01-01")
    assert (status, out.partition(" (")[0]) == (0, f"Archived 2 days, 2026-03-16 to 2026-03-17, in {own_folder(path)}")
    assert path.stat().st_size < size - 200 * 800
    again = call(capsys, "archive", "--db", path, "--before", "2027-01-01")
    assert again[:2] == (0, "No closed day before 2027-01-01 is left to archive.\n")


def test_what_it_refuses(path, tmp_path, capsys):
    before = contents(tmp_path)
    for db, day, message in ((tmp_path / "typo.db", "2027-01-01", "no floor file"), (path, "16 March", "--before")):
        status, _, error = call(capsys, "archive", "--db", db, "--before", day)
        assert (status, message in error) == (2, True)
    assert contents(tmp_path) == before
    with Engine(path):
        assert "in use" in call(capsys, "archive", "--db", path, "--before", "2027-01-01").err


def test_a_floor_with_passphrases_asks_for_a_supervisor(tmp_path, capsys, monkeypatch):
    monkeypatch.setenv("WHEEL_TERMINAL_PASSPHRASE", PASSPHRASE)
    arguments = ("archive", "--db", make_full_floor(tmp_path / "full.db"), "--before", "2027-01-01")
    assert "Log in first" in call(capsys, *arguments).err
    assert call(capsys, *arguments, "--user", "CHAIR").out.startswith("Archived 2026-03-16 in")


def test_verify_finds_a_kept_hash_in_an_archive_and_can_check_only_what_is_new(path, capsys):
    kept = sql(path, "SELECT entry, hash FROM journal WHERE entry = 30 OR entry IN (SELECT close_entry FROM days)")
    call(capsys, "archive", "--db", path, "--before", "2027-01-01")
    for entry, digest in kept:
        assert f"Nothing up to entry {entry} has changed" in call(capsys, "verify", "--db", path, "--hash", digest).out
    status, out, _ = call(capsys, "verify", "--db", path, "--new")
    assert (status, out.partition(",")[0]) == (0, f"Entries 1 to {entry} agreed at the last run")
    assert call(capsys, "verify", "--db", path, "--new", "--hash", digest).status == 2


def test_a_damaged_archive_is_named_by_verify_backup_and_restore(path, tmp_path, capsys):
    call(capsys, "archive", "--db", path, "--before", "2027-01-01")
    flip_a_bit(file := archive_files(path)[0])
    for arguments in (("verify",), ("backup", tmp_path / "copy.db"), ("restore", tmp_path / "copy.db")):
        status, out, _ = call(capsys, *arguments, "--db", path)
        assert (status, f"{file}, is damaged" in out) == (1, True)


def test_each_closes_backup_can_be_sent_to_another_folder(path, tmp_path, capsys):
    (other := tmp_path / "other").mkdir()
    assert str(other) in call(capsys, "backup", other, "--each-close", "--db", path).out
    (tmp_path / "close.jsonl").write_text('{"do": "close_day"}')
    call(capsys, "run", tmp_path / "close.jsonl", "--db", path)
    assert call(capsys, "verify", "--db", other / "floor.db.backups" / "close-2026-03-18.db").status == 0
