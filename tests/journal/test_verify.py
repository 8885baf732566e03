import json
import shutil
import sqlite3
from contextlib import closing

import pytest

from terminal.host.engine import Engine
from terminal.journal.entries import entry_hash
from terminal.journal.errors import DamagedFile
from terminal.journal.schema import READABLE_TABLES
from terminal.journal.snapshots import snapshot_digest
from tests.support.record import FORMATS, FULL_STREAM, call, make_floor, make_full_floor, sql, verdict

RARER_TABLES = ("editions", "replacements", "price_snapshots", "cancellations")
TABLES = [table for table in READABLE_TABLES if table not in RARER_TABLES]
"""Those in which the stream makes two rows."""
ENTRIES = len(FULL_STREAM.read_bytes().splitlines())


@pytest.fixture(scope="module")
def untouched(tmp_path_factory):
    return make_full_floor(tmp_path_factory.mktemp("full") / "floor.db")


@pytest.fixture
def path(untouched, tmp_path):
    return shutil.copy(untouched, tmp_path / "floor.db")


def first_two(path, table):
    """Each row's key and entry."""
    rows = sql(path, f"SELECT rowid, entry FROM {table} ORDER BY rowid LIMIT 2")
    assert len(rows) == 2, f"the stream needs two rows in {table}"
    return rows


def rehash(path):
    """What a forger who has read the manual would do."""
    digest = ""
    for entry, *cells in sql(path, "SELECT entry, at, recorded_at, request, command, events FROM journal ORDER BY 1"):
        digest = entry_hash(digest, entry, *cells)
        sql(path, "UPDATE journal SET hash = ? WHERE entry = ?", digest, entry)
    sql(path, "UPDATE head SET hash = ?", digest)


def test_an_untouched_floor_agrees(path):
    assert verdict(path)[:4] == (ENTRIES, sql(path, "SELECT hash FROM head")[0][0], None, 0)


@pytest.mark.parametrize("column", ["at", "recorded_at", "request", "hash", "command", "events"])
def test_an_edit_in_any_column_of_the_journal(path, column):
    sql(path, f"UPDATE journal SET {column} = coalesce({column}, '') || ' ' WHERE entry = 40")
    assert verdict(path).problem == (40, "its hash does not match: it was edited or moved")


@pytest.mark.parametrize("entry", [1, 40, ENTRIES])
def test_an_entry_removed(path, entry):
    sql(path, "DELETE FROM journal WHERE entry = ?", entry)
    assert verdict(path).problem.entry == entry


@pytest.mark.parametrize("table", ["journal", *TABLES])
def test_two_rows_reordered(path, table):
    (first, entry), (second, _) = first_two(path, table)
    for old, new in ((first, -1), (second, first), (-1, second)):
        sql(path, f"UPDATE {table} SET rowid = ? WHERE rowid = ?", new, old)
    assert verdict(path).problem.entry == entry


@pytest.mark.parametrize("table", TABLES)
def test_a_row_removed(path, table):
    key, entry = first_two(path, table)[0]
    sql(path, f"DELETE FROM {table} WHERE rowid = ?", key)
    assert verdict(path).problem == (entry, f"row {key} of {table} is missing")


@pytest.mark.parametrize("table", TABLES)
def test_a_row_edited(path, table):
    key, entry = first_two(path, table)[1]
    column = sql(path, f"PRAGMA table_info({table})")[-1][1]
    sql(path, f"UPDATE {table} SET \"{column}\" = 'edited' WHERE rowid = ?", key)
    problem = verdict(path).problem
    assert problem.entry == entry
    assert problem.message.startswith(f"row {key} of {table} has {column} 'edited', but the journal gives ")


@pytest.mark.parametrize("table", RARER_TABLES)
def test_a_row_removed_from_a_table_that_only_the_latest_sample_fills(tmp_path, table):
    commands = map(json.loads, (FORMATS / "format-3.jsonl").read_text("utf-8").splitlines())
    path = make_floor(tmp_path / "floor.db", [each for each in commands if not each.get("archive")])
    assert verdict(path).problem is None
    [(key, entry)] = sql(path, f"DELETE FROM {table} WHERE rowid = 1 RETURNING rowid, entry")
    assert verdict(path).problem == (entry, f"row {key} of {table} is missing")


@pytest.mark.parametrize("key", [0, 9999])
def test_a_row_added_at_either_end(path, key):
    sql(path, "INSERT INTO fills (id, entry, member, contracts) VALUES (?, 50, 'A', 10)", key)
    assert verdict(path).problem == (50, f"row {key} of fills is not in the journal")


def test_a_column_renamed(path):
    sql(path, "ALTER TABLE fills RENAME COLUMN firm TO company")
    assert verdict(path).problem == (0, "the columns of fills were changed")


def test_of_several_wrong_rows_the_earliest_entry_is_named(path):
    sql(path, "UPDATE fills SET contracts = 99")
    sql(path, "UPDATE trades SET contracts = 99")
    assert verdict(path).problem.entry == first_two(path, "trades")[0][1]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("events = replace(events, '\"buy\",', '\"buy\",1')", "but the rules give"),
        ("command = replace(command, 'CLA', 'ZZZ')", "the rules refuse its command"),
        ("at = '2026-03-16T13:00:00.000Z'", "but the rules give"),
        ("events = 'nonsense'", "it cannot be read"),
    ],
)
def test_a_forgery_with_its_hashes_made_good(path, change, message):
    entry = first_two(path, "orders")[0][1]
    sql(path, f"UPDATE journal SET {change} WHERE entry = ?", entry)
    rehash(path)
    problem = verdict(path).problem
    assert problem.entry == entry
    assert message in problem.message


def test_a_forged_time_on_an_entry_whose_events_have_their_own(path):
    entry = first_two(path, "sign_ons")[0][1]
    sql(path, "UPDATE journal SET at = '2026-03-16T13:00:00.000Z' WHERE entry = ?", entry)
    rehash(path)
    assert verdict(path).sentence.startswith(f"Entry {entry} is wrong: it is timed")


def test_a_forgery_that_the_floor_cannot_even_follow(path, capsys):
    entry = sql(path, "SELECT max(entry) FROM orders")[0][0]
    sql(path, "DELETE FROM snapshots")
    sql(path, "UPDATE journal SET events = replace(events, 'MOD', 'ZZZ') WHERE entry >= ?", entry - 3)
    rehash(path)
    with pytest.raises(DamagedFile, match=f"entry {entry - 3} makes no sense"):
        Engine(path)
    assert call(capsys, "verify", "--db", path).out.startswith(f"Entry {entry - 3} is wrong")


@pytest.mark.parametrize("name", ["seed:2026-03-16", "seed:2026-03-17", "passphrase:CHAIR", "fix:FEED"])
@pytest.mark.parametrize(
    "change",
    [
        "UPDATE secrets SET value = '5'",
        "UPDATE secrets SET value = x'ff'",
        "UPDATE secrets SET name = 'passphrase:A'",
        "DELETE FROM secrets",
    ],
)
def test_a_secret_swapped_renamed_or_removed(path, name, change):
    [(entry,)] = sql(path, "SELECT entry FROM secrets WHERE name = ?", name)
    sql(path, f"{change} WHERE entry = ?", entry)
    assert verdict(path).problem.entry == entry


@pytest.mark.parametrize("entry", [3, 9999])
def test_a_secret_added(path, entry):
    sql(path, "INSERT INTO secrets VALUES (?, 'passphrase:CHAIR', 'mine')", entry)
    assert verdict(path).problem.entry == entry


def test_a_forged_snapshot(path):
    entry, state, digest = sql(path, "SELECT entry, state, hash FROM snapshots JOIN journal USING (entry)")[0]
    forged = state.replace('"market_maker"', '"floor_official"')
    sql(
        path,
        "UPDATE snapshots SET state = ?, digest = ? WHERE entry = ?",
        forged,
        snapshot_digest(digest, forged),
        entry,
    )
    assert verdict(path).problem == (entry, "the snapshot taken after it is not what the journal gives")


def test_an_index_that_does_not_match_its_table(path):
    other = "CREATE INDEX idx_secrets_name ON secrets (value)"
    with closing(sqlite3.connect(path, isolation_level=None)) as db:
        db.execute("PRAGMA writable_schema = ON")
        db.execute("UPDATE sqlite_master SET sql = ? WHERE name = 'idx_secrets_name'", [other])
    assert "SQLite finds the file damaged" in verdict(path).problem.message
