"""What may be opened, and that what may not is left exactly as it was."""

import shutil

import pytest
from sqlite_utils import Migrations

from terminal.errors import FloorFileError
from terminal.host.engine import Engine
from terminal.journal import connection, migrations, schema
from terminal.journal.connection import beside
from terminal.journal.errors import DamagedFile
from terminal.journal.records import reading
from tests.support.floors import TOMORROW
from tests.support.record import OPENING, as_lines, call, contents, make_floor, sql, verdict
from tests.support.systems import ON_WINDOWS, is_private, not_on_windows, not_on_wine, read_only


def floor_then(statement):
    return lambda path: sql(make_floor(path), statement)


def other_database(path):
    sql(path, "PRAGMA journal_mode = WAL")
    sql(path, "CREATE TABLE recipes (name)")


def cut_short(path):
    whole = make_floor(path).read_bytes()
    path.write_bytes(whole[: len(whole) // 2])


def page_overwritten(path):
    [(page, size)] = sql(
        make_floor(path), "SELECT rootpage, page_size FROM sqlite_master, pragma_page_size WHERE name = 'trades'"
    )
    with path.open("r+b") as file:
        file.seek((page - 1) * size)
        file.write(b"\xff" * size)


def table_name_garbled(path):
    path.write_bytes(make_floor(path).read_bytes().replace(b"tablefillsfills", b"tablef\xffllsfills"))


UNUSABLE = {
    "text": (lambda path: path.write_text("id,firm\nA,FA\n" * 100), "not a floor file"),
    "one byte": (lambda path: path.write_text("\n"), "not a floor file"),
    "zeros": (lambda path: path.write_bytes(bytes(8192)), "not a floor file"),
    "another program's": (other_database, "another program's database"),
    "newer": (floor_then("PRAGMA user_version = 99"), "newer wheel-terminal .format 99"),
    "no version": (floor_then("PRAGMA user_version = 0"), "damaged"),
    "table dropped": (floor_then("DROP TABLE fills"), "damaged .its table fills is missing"),
    "cut short": (cut_short, "damaged"),
    "table name garbled": (table_name_garbled, "damaged"),
}
DAMAGED_INSIDE = {
    "page overwritten": (page_overwritten, "damaged"),
    "entry edited": (
        floor_then("UPDATE journal SET events = '[]' WHERE entry = 3"),
        "entry 3 is missing or was changed",
    ),
    "entry removed": (floor_then("DELETE FROM journal WHERE entry = 3"), "entry 3 is missing or was changed"),
    "end removed": (floor_then("DELETE FROM journal WHERE entry > 5"), f"should end at {len(OPENING)}"),
    "not UTF-8": (floor_then("UPDATE journal SET events = CAST(x'ff' AS TEXT)"), "damaged .it holds text that is not"),
}


@pytest.mark.parametrize("case", UNUSABLE)
def test_an_unusable_file_is_refused_with_nothing_made_or_changed(case, tmp_path):
    make, message = UNUSABLE[case]
    make(path := tmp_path / "floor.db")
    beside(path, ".lock").unlink(missing_ok=True)
    before = contents(tmp_path)
    with pytest.raises(FloorFileError, match=message):
        Engine(path)
    with pytest.raises(FloorFileError, match=message), reading(path):
        pass
    assert contents(tmp_path) == before


@pytest.mark.parametrize("case", DAMAGED_INSIDE)
def test_a_file_that_is_damaged_inside_is_not_written_to(case, tmp_path):
    make, message = DAMAGED_INSIDE[case]
    make(path := tmp_path / "floor.db")
    before = contents(tmp_path)
    for _ in range(2):  # The second time shows that the lock was let go.
        with pytest.raises(DamagedFile, match=message):
            Engine(path)
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("DELETE FROM secrets", "the seed of 2026-03-16"),
        ("UPDATE secrets SET value = x'ff'", "the seed of 2026-03-16"),
        ("UPDATE trades SET contracts = 'many'", "a row of trades in XYZ"),
        ("UPDATE trades SET firm = NULL WHERE id = 'A'", "a row of trades in XYZ"),
    ],
)
def test_damage_that_a_command_meets_is_named_and_nothing_is_stored(change, message, tmp_path, capsys):
    sql(path := make_floor(tmp_path / "floor.db"), change)
    (file := tmp_path / "next.jsonl").write_text(as_lines([{"do": "close_day"}, {"do": "open_day", "date": TOMORROW}]))
    status, out, err = call(capsys, "run", file, "--db", path)
    assert (status, out, sql(path, "SELECT max(entry) FROM journal")) == (2, "", [(len(OPENING),)])
    assert f"damaged ({message}" in err


def test_another_files_fault_is_not_blamed_on_the_floor_that_is_being_read(tmp_path, capsys):
    path, output = make_floor(tmp_path / "floor.db"), tmp_path / "nowhere" / "fills.csv"
    status, _, err = call(capsys, "export", "fills", "--db", path, "--output", output)
    assert (status, str(output) in err, str(path) in err) == (2, True, False)


@pytest.mark.parametrize("what", ["file", pytest.param("folder", marks=not_on_wine("Wine's icacls does nothing."))])
def test_a_read_only_floor_can_be_read_but_not_written(what, tmp_path):
    path = make_floor(tmp_path / "floor.db")
    before = contents(tmp_path)
    with read_only(path if what == "file" else tmp_path):
        with pytest.raises(FloorFileError, match="read-only"):
            Engine(path)
        assert verdict(path).problem is None
    assert contents(tmp_path) == before


def test_a_wrong_path_says_what_is_wrong_with_it(tmp_path):
    with pytest.raises(FloorFileError, match="does not exist"):
        Engine(tmp_path / "nowhere" / "floor.db")
    with pytest.raises(FloorFileError, match="is a folder"):
        Engine(tmp_path)
    with pytest.raises(FloorFileError, match="There is no floor file"), reading(tmp_path / "floor.db"):
        pass
    assert list(tmp_path.iterdir()) == []


def test_an_empty_file_is_nothing_to_read_but_can_become_a_floor(tmp_path):
    (path := tmp_path / "floor.db").touch()
    with pytest.raises(FloorFileError, match="is empty"), reading(path):
        pass
    assert verdict(make_floor(path)).entries == len(OPENING)


def test_a_new_file_is_private_and_durable_whatever_its_name(tmp_path):
    with Engine(path := tmp_path / ("50% é&mode=ro#.db" if ON_WINDOWS else "50% é?mode=ro#.db")) as engine:
        settings = engine.ledger.journal.execute("SELECT * FROM pragma_journal_mode, pragma_synchronous").fetchone()
    assert settings == ("wal", 2)
    assert is_private(path)


@not_on_windows("A symbolic link needs a privilege there.")
def test_a_new_file_never_has_a_rollback_journal_that_a_kill_could_leave(tmp_path):
    (tmp_path / "floor.db-journal").symlink_to(tmp_path / "nowhere" / "at all")  # So that making one fails.
    assert verdict(make_floor(tmp_path / "floor.db")).problem is None


def test_a_second_writer_is_refused_by_any_path_until_the_first_closes(tmp_path):
    path, link = tmp_path / "floor.db", tmp_path / "link.db"
    if ON_WINDOWS:  # A link needs a privilege there, but each file has names in both cases.
        link = tmp_path / "FLOOR.DB"
    else:
        link.symlink_to(path)
    with Engine(path):
        for each in (path, link):
            with pytest.raises(FloorFileError, match="is in use"):
                Engine(each)
    Engine(link).close()


def test_a_reader_sees_the_moment_at_which_it_began_and_cannot_write(stored_floor):
    with reading(stored_floor.path) as records:
        stored_floor.list_class()
        assert records.head()[0] == stored_floor.engine.ledger.journal.last_entry - 1
    with pytest.raises(FloorFileError, match="readonly"), reading(stored_floor.path) as records:
        records.execute("DELETE FROM journal")


def test_damage_in_a_file_too_large_to_scan_is_left_to_verify(tmp_path, monkeypatch):
    monkeypatch.setattr(connection, "SCANNED_ON_OPEN_BYTES", 0)
    page_overwritten(path := tmp_path / "floor.db")
    Engine(path).close()
    with pytest.raises(DamagedFile):
        verdict(path)


@pytest.fixture
def older_floor(tmp_path, monkeypatch):
    """Today's floor, as it will look to a release that has one more format."""
    path, newer = make_floor(tmp_path / "floor.db"), Migrations(migrations.migrations.name)
    newer(name="format_1")(migrations.format_1)
    newer(name="format_2")(migrations.format_2)
    newer(name="format_3")(migrations.format_3)
    monkeypatch.setattr(migrations, "migrations", newer)
    monkeypatch.setattr(schema, "FORMAT_VERSION", 4)
    return path


def test_a_reader_sees_an_older_file_migrated_and_only_the_writer_changes_it(older_floor, tmp_path):
    @migrations.migrations()
    def format_4(db):
        db.table("fills").add_column("venue", str)
        db.execute("PRAGMA user_version = 4")

    before = contents(tmp_path)
    assert verdict(older_floor).problem is None
    assert contents(tmp_path) == before
    Engine(older_floor).close()
    assert sql(older_floor, "SELECT count(venue), (SELECT * FROM pragma_user_version) FROM fills") == [(0, 4)]


def test_an_older_files_archives_are_read_with_the_newer_columns(archived_week, older_floor):
    @migrations.migrations()
    def format_4(db):
        db.table("fills").add_column("venue", str)
        db.execute("PRAGMA user_version = 4")

    assert verdict(archived_week).problem is None
    with reading(archived_week) as records:
        assert records.of_fill(1).row("SELECT id, venue FROM fills") == {"id": 1, "venue": None}


def test_a_migration_that_fails_leaves_the_older_format_whole(older_floor, tmp_path):
    @migrations.migrations()
    def format_4(db):
        db.table("fills").add_column("venue", str)
        db.execute("SELECT * FROM no_such_table")

    copy = shutil.copy(older_floor, tmp_path / "copy")
    with pytest.raises(FloorFileError):
        Engine(older_floor)
    assert older_floor.read_bytes() == copy.read_bytes()
