import sqlite3
from contextlib import closing
from hashlib import sha256
from io import BytesIO
from zipfile import ZipFile

import pytest
import zstandard

from terminal.journal.archive.folder import Archive, own_folder
from terminal.journal.records import reading
from terminal.journal.verify import ARCHIVES_ALONE, verify, verify_file
from tests.support.archives import DAYS, SET_UP, archive, archive_files, bust, closed, trading
from tests.support.record import make_floor, order, sql, verdict


def forge(path, date, member, change):
    """Edit a file inside an archive, and make its digest good in the live file."""
    listed = Archive(*sql(path, "SELECT * FROM archives WHERE date = ?", date)[0])
    with ZipFile(own_folder(path) / listed.file) as old, ZipFile(forged := BytesIO(), "w") as new:
        for name in old.namelist():
            data = zstandard.decompress(old.read(name))
            new.writestr(name, zstandard.compress(change(data) if name.startswith(member) else data))
    listed = listed._replace(digest=sha256(forged.getvalue()).hexdigest())
    (own_folder(path) / listed.file).write_bytes(forged.getvalue())
    sql(path, "UPDATE archives SET digest = ? WHERE date = ?", listed.digest, date)


def with_a_larger_fill(tables):
    with closing(sqlite3.connect(":memory:", isolation_level=None)) as db:
        db.deserialize(tables)
        db.execute("UPDATE fills SET contracts = 99")
        return db.serialize()


@pytest.mark.parametrize(
    ("member", "change", "message"),
    [
        ("tables", with_a_larger_fill, "has contracts 99, but the journal gives 1 (in the archive of 2026-03-17)"),
        ("journal", lambda lines: lines.replace(b"withdrew", b"dropped", 1), "but the rules give"),
        ("snapshots", lambda state: state.replace(b"New_York", b"Chicago"), "the snapshot taken after it is not"),
        ("about", lambda about: about + b" ", "the archive of 2026-03-18 does not follow the one before it"),
    ],
)
def test_a_forged_archive_with_its_digest_made_good(archived_week, member, change, message):
    forge(archived_week, "2026-03-17", member, change)
    assert message in verdict(archived_week).problem.message


@pytest.mark.parametrize(
    "change",
    [
        "DELETE FROM archives WHERE date = '2026-03-17'",
        "DELETE FROM archives WHERE date = '2026-03-18'",
        "UPDATE archives SET close_hash = last_hash",
        "UPDATE archives SET last_fill = last_fill - 1",
        "UPDATE archives SET last_keys = '{}'",
        "INSERT INTO carried_orders VALUES (NULL, '2026-03-17', '2026-03-16', 'O1')",
        "UPDATE trades SET contracts = 99 WHERE id = 'T2026-03-17'",
        "UPDATE decisions SET reason = 'Edited.' WHERE kind = 'fill_busted'",
        "UPDATE snapshots SET state = replace(state, 'New_York', 'Chicago')",
        "UPDATE secrets SET value = '5'",
    ],
)
def test_an_edit_to_what_the_live_file_keeps_about_archived_days(archived_week, change):
    sql(archived_week, change)
    assert verdict(archived_week).problem not in (None, ARCHIVES_ALONE)


def test_a_fault_after_a_missing_archive_is_found_too(archived_week):
    archive_files(archived_week)[0].unlink()
    sql(archived_week, "UPDATE fills SET contracts = 99")
    missing, wrong = verdict(archived_week).sentence.splitlines()
    assert "The archive of 2026-03-16" in missing
    assert "has contracts 99" in wrong


@pytest.mark.parametrize("archived_days", range(4))
def test_it_can_start_between_any_two_days(week, weeks_record, archived_days):
    archive(week, DAYS[archived_days])
    with reading(week) as records:
        for day in weeks_record["days"][1:]:
            assert verify(records, start=day.entry - 1)[:3] == verdict(week)[:3] == (*records.head(), None)


def only_new(path):
    with reading(path) as records:
        return verify_file(records, path, only_new=True)


@pytest.mark.parametrize("is_archiving", [False, True])
def test_only_what_is_new_since_the_last_run(tmp_path, is_archiving):
    path = make_floor(tmp_path / "floor.db", [*SET_UP, *closed(DAYS[0])])
    first = only_new(path)
    assert first.sentence.startswith(f"All {first.entries} entries agree.")
    assert "\nThere is nothing new." in only_new(path).sentence
    make_floor(path, trading(DAYS[1]))
    if is_archiving:
        archive(path)
    second = only_new(path)
    assert second.sentence.startswith(
        f"Entries 1 to {first.entries} agreed at the last run, and were not checked again.\n"
        f"All {second.entries - first.entries} entries since then agree."
    )
    make_floor(path, [order(99), bust(1)])
    assert only_new(path)[2:5:2] == (None, first.entries), "a day that was open is checked from its start"
    sql(path, "UPDATE fills SET contracts = 99 WHERE \"order\" = 'O99'")
    assert "has contracts 99" in only_new(path).sentence
    assert only_new(path).trusted_entries == 0


def test_only_new_sees_a_new_bust_taken_off_an_old_fill(tmp_path):
    path = make_floor(tmp_path / "floor.db", [*SET_UP, *closed(DAYS[0])])
    only_new(path)
    make_floor(path, [bust(1)])
    sql(path, "UPDATE fills SET bust_entry = NULL, bust_reason = NULL")
    assert only_new(path).problem.message == "row 1 of fills is not marked with its bust"


def test_only_new_names_an_older_archive_that_has_gone(archived_week):
    assert only_new(archived_week).problem is None
    archive_files(archived_week)[0].unlink()
    assert only_new(archived_week).sentence.startswith("The archive of 2026-03-16")


@pytest.mark.parametrize("note", ["", "[5]", '[5, "another hash"]', '[99999, ""]'])
def test_a_note_that_does_not_fit_the_file_means_checking_everything(week, note):
    week.with_name("floor.db.verified").write_text(note)
    assert only_new(week) == verdict(week)
