"""A floor file of each format, as its release made it from `format-N.jsonl`. From 2 on, each has archives."""

import shutil
from datetime import UTC, datetime, timedelta
from hashlib import sha256
from zipfile import ZipFile

import msgspec
import pytest
import zstandard

from terminal.api import open_floor
from terminal.journal.records import reading
from terminal.journal.schema import READABLE_TABLES
from terminal.journal.verify import ARCHIVES_ALONE
from tests.support.archives import archive, archive_files, whole_record
from tests.support.floors import series
from tests.support.record import FORMATS, PASSPHRASE, call, make_floor, sql, verdict

SCHEMA = "SELECT type, name, sql FROM sqlite_master WHERE name NOT LIKE '%sqlite%' ORDER BY name"
IN_ITS_OPEN_DAY = datetime(2026, 3, 17, 16, tzinfo=UTC)
ENTRIES = {1: 91, 2: 175, 3: 197}
ARCHIVED_ENTRY = tuple[int, str, str, str | None, msgspec.Raw, msgspec.Raw]


@pytest.fixture(params=ENTRIES)
def version(request):
    return request.param


@pytest.fixture
def path(version, tmp_path):
    if version > 1:
        shutil.copytree(FORMATS / f"format-{version}.db.archive", tmp_path / "floor.db.archive")
    return shutil.copyfile(FORMATS / f"format-{version}.db", tmp_path / "floor.db")


def test_it_is_whole(version, path):
    assert sql(path, "PRAGMA user_version") == [(version,)]
    entries, _, problem, *_ = verdict(path)
    assert (entries, problem) == (ENTRIES[version], None)


def test_once_opened_it_has_the_tables_of_a_new_file(path, tmp_path):
    open_floor(path, user="CHAIR", passphrase=PASSPHRASE).close()
    assert sql(path, SCHEMA) == sql(make_floor(tmp_path / "new.db"), SCHEMA)


@pytest.mark.parametrize("snapshots", ["kept", "outdated"])
def test_its_open_day_goes_on_into_the_next(path, snapshots):
    if snapshots == "outdated":
        assert sql(path, "UPDATE snapshots SET version = 0 RETURNING entry")
    fills = sql(path, "SELECT * FROM fills")
    with open_floor(path, user="CHAIR", passphrase=PASSPHRASE) as floor:
        floor._desk.engine.clock = lambda: IN_ITS_OPEN_DAY
        for symbol in ("CLA", "MOD", "SPO", "ROT", "PRO"):
            events = floor.submit(
                {"do": "order", "id": symbol, "series": series(symbol), "side": "buy", "contracts": 9}
            )
            assert sum(event["contracts"] for event in events if event["event"] == "fill") == 9
        floor.submit({"do": "close_day"})
        floor._desk.engine.clock = lambda: IN_ITS_OPEN_DAY + timedelta(days=1)
        floor.submit({"do": "open_day", "date": "2026-03-18"})
        assert floor.submit({"do": "show_units", "class": "CLA"})[0]["method"] == "model"
    kept = whole_record(path)["fills rows"]
    assert [tuple(row.values())[: len(fills[0])] for row in kept[fills[0][0] - 1 : fills[-1][0]]] == fills
    assert verdict(path).problem is None


def test_its_hashes_can_be_checked_from_the_manual_alone(path):
    previous = ""
    for values in archived_entries(path):
        previous = hashed(previous, values)
    for digest, *values in sql(path, "SELECT hash, entry, at, recorded_at, request, command, events FROM journal"):
        assert digest == hashed(previous, values)
        previous = digest
    assert previous == verdict(path).last_hash != ""


def hashed(previous, values):
    return sha256("\n".join(str(value or "") for value in [previous, *values]).encode()).hexdigest()


def archived_entries(path):
    for file in sorted(path.parent.glob("floor.db.archive/*.zip")):
        with ZipFile(file) as archived:
            for name in sorted(name for name in archived.namelist() if name.startswith("journal/")):
                for line in zstandard.decompress(archived.read(name)).splitlines():
                    *values, command, events = msgspec.json.decode(line, type=ARCHIVED_ENTRY)
                    yield *values, bytes(command).decode(), bytes(events).decode()


def test_its_other_days_can_be_archived_and_read_as_before(path):
    before = whole_record(path)
    assert [each.date for each in archive(path)] == ["2026-03-16"]
    assert whole_record(path) == before
    assert verdict(path).problem is None


@pytest.mark.parametrize("version", [2, 3])
def test_it_has_archived_days_and_rows_in_every_table(path):
    with reading(path) as records:
        assert [each.date for each in records.archives.listed()] == ["2026-03-11", "2026-03-12", "2026-03-14"]
    whole = whole_record(path)
    assert [table for table in READABLE_TABLES if not whole[f"{table} rows"]] == []
    assert sql(path, "SELECT * FROM carried_orders")


@pytest.mark.parametrize("version", [2, 3])
def test_a_statement_that_it_signed_still_checks_and_is_what_it_gives_now(version, path, capsys, monkeypatch):
    monkeypatch.setenv("WHEEL_TERMINAL_PASSPHRASE", PASSPHRASE)
    signed, key = FORMATS / f"format-{version}.statement", call(capsys, "key", "--db", path).out.strip()
    assert call(capsys, "check-statement", signed, "--key", key).status == 0
    again = call(capsys, "statement", "--db", path, "--firm", "FA", "--date", "2026-03-11", "--user", "CHAIR").out

    def facts(note):
        return [line for line in note.splitlines() if not line.startswith(("Made at:", "— "))]

    assert facts(again) == facts(signed.read_text("utf-8"))


@pytest.mark.parametrize("version", [2])
@pytest.mark.parametrize("lost", range(3))
def test_it_is_upgraded_though_an_archive_is_missing_and_verifies_once_that_is_back(path, tmp_path, lost):
    file = archive_files(path)[lost]
    file.rename(tmp_path / "away.zip")
    with open_floor(path, user="CHAIR", passphrase=PASSPHRASE) as floor:
        floor.submit({"do": "close_day"})
    assert (verdict(path).problem, len(verdict(path).unreadable)) == (ARCHIVES_ALONE, 1)
    (tmp_path / "away.zip").rename(file)
    assert verdict(path).problem is None
