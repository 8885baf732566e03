import json
import re
import shutil
import sqlite3
from contextlib import closing
from datetime import datetime
from zipfile import ZipFile

import pytest
import zstandard

from terminal.floor.parsing import parse_fields
from terminal.host.engine import Engine
from terminal.host.local_desk import LocalDesk
from terminal.journal.archive import contents as archive_contents
from terminal.journal.archive.folder import own_folder
from terminal.journal.entries import encode
from terminal.journal.errors import ArchiveError, DamagedFile
from terminal.journal.records import reading
from terminal.journal.recovery import recover
from terminal.journal.schema import DAY_TABLES
from tests.support.archives import (
    APPROVED,
    DAYS,
    NEVER,
    SET_UP,
    archive,
    archive_files,
    bust,
    closed,
    copy_floor,
    flip_a_bit,
    trading,
    whole_record,
)
from tests.support.floors import series
from tests.support.record import FORMATS, contents, make_floor, order, sql, submit, verdict
from tests.support.systems import is_private

CLOSE = {"do": "close_day"}
NEXT_DAY = DAYS[-1].replace(day=20)


def test_closed_days_before_the_date_leave_the_live_file_and_read_as_before(week, weeks_record):
    assert [each.date for each in archive(week, DAYS[1])] == ["2026-03-16"]
    written = contents(own_folder(week))
    assert [each.date for each in archive(week)] == ["2026-03-17", "2026-03-18"], "the open day stays"
    assert archive(week) == []
    assert written.items() < contents(own_folder(week)).items()
    for table in DAY_TABLES:
        assert sql(week, f"SELECT * FROM {table} WHERE day < '2026-03-19'") == []
    assert sql(week, "SELECT min(entry) FROM journal") == sql(week, "SELECT max(entry) FROM days")
    assert whole_record(week) == weeks_record
    assert verdict(week).problem is None
    assert all(is_private(file) for file in (own_folder(week), *archive_files(week)))


def test_every_look_up_gives_what_it_gave(week, monkeypatch):
    def look_ups():
        with reading(week) as records:
            entries, fills = range(-1, records.head()[0] + 2), range(-1, records.last_fill_id() + 2)
            joined = "SELECT count(*), max(seed) FROM fills JOIN days ON date = day JOIN journal ON journal.entry = "
            return (
                [(records.entry(n), records.time_of(n), records.hash_of(n)) for n in entries],
                [list(records.entries(n, n + 9)) for n in entries],
                [records.entry_with_hash(records.hash_of(n) or "none") for n in entries[::7]],
                [encode(recover(records, through=n).floor.state) for n in entries[2:-1:5]],
                [records.fill(id) for id in fills],
                [records.fills_of_order(day, id) for day in DAYS for id in ("O3", "BIG", "MET", "WOKEN", "NONE")],
                [records.of_day(day).row(f"{joined} fills.entry WHERE day = ?", str(day)) for day in DAYS],
                [records.of_day(DAYS[0]).fill(id) for id in fills[::9]],
            )

    before = look_ups()
    monkeypatch.setattr(archive_contents, "BLOCK_ENTRIES", 7)
    archive(week)
    assert look_ups() == before


def test_the_floor_goes_on_just_as_if_nothing_were_archived(week, tmp_path, monkeypatch):
    monkeypatch.setattr("terminal.journal.keys.token_hex", lambda size: "00" * size)  # The same salt for both.
    make_floor(week, [CLOSE])
    twin = copy_floor(week, tmp_path / "twin")
    archive(week)
    assert sql(week, "SELECT count(*) FROM journal") == sql(week, "SELECT count(*) FROM fills") == [(0,)]
    assert verdict(week) == verdict(twin)
    old_trade = {"do": "trade", "id": f"T{DAYS[1]}", "class": "XYZ", "member": "A", "contracts": 1}
    commands = [bust(4), bust(4), bust(1), bust(10**6), *trading(NEXT_DAY), old_trade, order(1), CLOSE]
    for path in (week, twin):
        with LocalDesk(Engine(path, lambda: datetime.fromisoformat("2026-03-20T15:00Z"), backups=False)) as desk:
            refusals = [each.refusal.reason for each in desk.submit_all([*map(parse_fields, commands)]) if each.refusal]
        assert refusals == ["already_busted", "already_busted", "unknown_fill", "duplicate_id", "duplicate_id"]
    assert whole_record(week) == whole_record(twin)
    assert verdict(week) == verdict(twin)
    assert verdict(week).problem is None


def test_an_archived_day_lets_go_of_the_floor_file_with_its_reader(archived_week):
    """Or Windows would refuse to restore over the file, or to set aside a backup that had been checked."""
    with reading(archived_week) as records:
        day = next(records.parts())
        assert day.db is not records.db and day.value("SELECT count(*) FROM decisions")
    with pytest.raises(sqlite3.ProgrammingError, match="closed"):
        day.value("SELECT count(*) FROM decisions")


def test_an_order_that_rested_for_days_is_found_without_opening_the_days_between(archived_week):
    archive_files(archived_week)[1].unlink()
    with reading(archived_week) as records:
        assert {record.fill.day for record in records.fills_of_order(DAYS[0], "WOKEN")} == {DAYS[2]}
        with pytest.raises(ArchiveError, match="2026-03-17"):
            records.fills_of_order(DAYS[0], "MET")


@pytest.mark.parametrize(
    "commands",
    [
        [{"do": "reopen_day", "reason": "Too early.", **APPROVED}, order(1), order(99, limit="0.50"), CLOSE],
        [{"do": "cancel_order", "id": "LATE", "reason": "After the close."}],
    ],
)
def test_the_latest_day_comes_back_from_its_archive_if_it_gains_anything(week, tmp_path, commands):
    make_floor(week, [order(0, id="LATE", limit="0.50", good_till_cancelled=True), CLOSE])
    twin = copy_floor(week, tmp_path / "twin")
    archive(week)
    with LocalDesk(Engine(week, backups=False)) as desk, Engine(twin, backups=False) as follower:
        desk.engine.ledger.replicate = follower.absorb
        refusals = [each.refusal.reason for each in desk.submit_all([*map(parse_fields, commands)]) if each.refusal]
    assert refusals == ["duplicate_id"] * (order(1) in commands)
    assert sql(week, "SELECT max(date) FROM archives") == [("2026-03-18",)]
    assert whole_record(week) == whole_record(twin)
    assert len(archive(week)) == 1
    assert whole_record(week) == whole_record(twin)
    assert verdict(week).problem is None


def test_a_floor_of_release_1_0_is_archived_and_keeps_its_hashes(tmp_path):
    path = shutil.copyfile(FORMATS / "format-1.db", tmp_path / "floor.db")
    before, agreed = whole_record(path), verdict(path)
    assert len(archive(path)) == 1
    assert (whole_record(path), verdict(path)) == (before, agreed)


def test_an_upgrade_that_outdates_every_snapshot_reads_through_the_archives(archived_week, weeks_record, monkeypatch):
    for module in ("archive.contents", "records", "snapshots"):
        monkeypatch.setattr(f"terminal.journal.{module}.SNAPSHOT_VERSION", 999)
    with Engine(archived_week) as engine:
        assert encode(engine.ledger.floor.state) == weeks_record["state"]


@pytest.mark.parametrize(("spoil", "fault"), [(lambda file: file.unlink(), "is missing"), (flip_a_bit, "is damaged")])
def test_an_archive_that_cannot_be_read_is_named_and_stops_nothing_else(archived_week, weeks_record, spoil, fault):
    first, second, third, _ = weeks_record["days"]
    with reading(archived_week) as records:
        assert records.fill(second.first_fill), "and it is kept in memory for a while"
    spoil(file := archive_files(archived_week)[1])
    named = f"The archive of 2026-03-17, {file}, {fault}"
    with reading(archived_week) as records:
        with pytest.raises(ArchiveError, match=re.escape(named)):
            records.fill(second.first_fill)
        assert records.days() == weeks_record["days"]
        for day in (first, third):
            assert recover(records, through=records.fill(day.first_fill).entry).floor.state.day == day.date
    ticket = {"id": "K2", "date": second.date, "reason": "The wrong class.", "by": "OFF1"}
    with LocalDesk(Engine(archived_week)) as desk:
        assert not submit(desk, "feed_quotes", quotes=[[series(), "1.00", "1.15"]]).refusal
        busted, voided, ordered = desk.submit_all(
            [parse_fields(each) for each in (bust(second.first_fill), {"do": "void_ticket", **ticket}, order(99))]
        )
        for refusal in (busted.refusal, voided.refusal):
            assert (refusal.reason, refusal.message.startswith(named)) == ("archive_unreadable", True)
        assert str(ordered.events[-1].price) == "1.15"
        assert submit(desk, **CLOSE).entry
        assert len(desk.engine.upkeep.archive(NEVER)) == 1
    assert verdict(archived_week).sentence.startswith(named)
    assert "\nThe other days agree." in verdict(archived_week).sentence


@pytest.mark.parametrize(
    "change", ["UPDATE journal SET command = command || ' ' WHERE entry = 20", "DELETE FROM journal WHERE entry = 20"]
)
def test_an_edited_day_is_not_archived(week, change):
    sql(week, change)
    with pytest.raises(DamagedFile, match="entry 20 is missing or was changed"):
        archive(week)
    assert not own_folder(week).exists()


def test_an_archive_can_be_read_with_ordinary_tools_as_the_manual_says(archived_week, weeks_record, tmp_path):
    with ZipFile(archive_files(archived_week)[0]) as zipped:
        files = {name: zstandard.decompress(zipped.read(name)) for name in zipped.namelist()}
    lines = [json.loads(line) for line in files["journal/000000000001.jsonl.zst"].splitlines()]
    assert lines == [[*entry[:4], *map(json.loads, entry[5:])] for entry in weeks_record["journal"][: len(lines)]]
    assert json.loads(files["about.json.zst"])["last_hash"] == weeks_record["journal"][len(lines) - 1].hash
    (tmp_path / "tables.db").write_bytes(files["tables.db.zst"])
    with closing(sqlite3.connect(tmp_path / "tables.db")) as db:
        assert db.execute("SELECT max(id) FROM fills").fetchone() == (weeks_record["days"][0].last_fill,)


def test_with_the_setting_each_close_archives_the_days_before_it_and_the_file_stops_growing(tmp_path):
    path, pages = make_floor(tmp_path / "floor.db", [*SET_UP, {"do": "set_floor", "archive": True}]), []
    with LocalDesk(Engine(path)) as desk:
        assert submit(desk, "set_floor", idle_lock_minutes=5).entry, "which leaves archiving on"
        for day in (*DAYS, NEXT_DAY):
            desk.submit_all([parse_fields(command) for command in closed(day, orders=300)])
            desk.engine.upkeep.wait()
            assert sql(path, "SELECT DISTINCT day FROM fills") == [(str(day),)]
            pages += sql(path, "PRAGMA page_count")[0]
        assert desk.engine.upkeep.failures == ()
    assert pages[-1] - pages[1] < (pages[1] - pages[0]) / 5


def test_without_the_setting_nothing_is_archived(week):
    with LocalDesk(Engine(week)) as desk:
        submit(desk, **CLOSE)
    assert not own_folder(week).exists()


def test_a_standby_archives_for_itself_and_holds_the_same_record(tmp_path):
    with LocalDesk(Engine(tmp_path / "active.db", backups=False)) as desk, Engine(tmp_path / "standby.db") as standby:
        desk.engine.ledger.replicate = standby.absorb
        for commands in ([*SET_UP, {"do": "set_floor", "archive": True}], *map(closed, DAYS[:3]), [bust(1)]):
            assert all(outcome.entry for outcome in desk.submit_all([*map(parse_fields, commands)]))
    assert len(archive_files(standby.path)) == 2
    assert whole_record(standby.path) == whole_record(desk.engine.path)
