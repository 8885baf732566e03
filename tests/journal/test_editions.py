"""Each stretch of the journal is judged by the edition of the rules, and the calendar, that it ran under."""

import shutil
from datetime import UTC, date, datetime, timedelta

import pytest

from terminal.api import Refusal, open_floor
from terminal.cli.common import PASSPHRASE_VARIABLE
from terminal.errors import FloorFileError
from terminal.floor import calendar
from terminal.floor.entry_notes import EDITION
from terminal.journal.entries import entry_hash
from terminal.journal.restore import restore
from tests.support.archives import archive
from tests.support.floors import SampleFloor, series
from tests.support.record import FORMATS, OPENING, PASSPHRASE, call, make_floor, order, sql, verdict

OLD_ENTRIES = len((FORMATS / "format-1.jsonl").read_bytes().splitlines())


@pytest.fixture
def old(tmp_path):
    return shutil.copyfile(FORMATS / "format-1.db", tmp_path / "floor.db")


def as_chair(path):
    return open_floor(path, user="CHAIR", passphrase=PASSPHRASE)


def rewrite(path, entry, old_text, new_text):
    """Edit an entry and mend the chain after it, as someone who knows the format could."""
    assert sql(path, "SELECT instr(events, ?) FROM journal WHERE entry = ?", old_text, entry)[0][0]
    sql(path, "UPDATE journal SET events = replace(events, ?, ?) WHERE entry = ?", old_text, new_text, entry)
    previous = ""
    for row in sql(path, "SELECT entry, at, recorded_at, request, command, events FROM journal"):
        previous = entry_hash(previous, *row)
        sql(path, "UPDATE journal SET hash = ? WHERE entry = ?", previous, row[0])
    sql(path, "UPDATE head SET hash = ?", previous)
    sql(path, "DELETE FROM snapshots")


def test_a_new_floor_is_under_todays_rules_from_its_first_entry(tmp_path):
    path = make_floor(tmp_path / "new.db")
    assert sql(path, "SELECT * FROM editions") == [(1, EDITION)]
    assert verdict(path).earlier_entries == 0


def test_verify_says_which_entries_it_did_not_work_out_again(old, capsys, monkeypatch):
    monkeypatch.setenv(PASSPHRASE_VARIABLE, PASSPHRASE)
    status, out, _ = call(capsys, "verify", "--db", old, "--user", "CHAIR")
    assert status == 0
    assert f"Entries 1 to {OLD_ENTRIES} ran under an earlier edition" in out
    assert out.splitlines()[-1].startswith(f"All {OLD_ENTRIES} entries agree. Last hash: ")


def test_the_first_write_starts_a_stretch_in_mid_day_and_nothing_else_does(old):
    with as_chair(old) as floor:
        floor._desk.engine.clock = lambda: datetime(2026, 3, 17, 16, tzinfo=UTC)
        floor.submit({"do": "show_units", "class": "MOD"})
        with pytest.raises(Refusal):
            floor.submit({"do": "sign_on", "class": "MOD", "member": "nobody"})
        assert sql(old, "SELECT * FROM editions") == []
        events = floor.submit(order(1, id="after", series=series("MOD")))
        floor.submit(order(2, id="later", series=series("MOD")))
    assert events[0]["event"] == "order_received"
    assert sql(old, "SELECT * FROM editions") == [(OLD_ENTRIES + 1, EDITION)]
    assert verdict(old)[2:4] == (None, OLD_ENTRIES)


def test_an_upgrade_keeps_a_snapshot_of_each_old_close(old):
    as_chair(old).close()
    closes = sql(old, "SELECT close_entry FROM days WHERE close_entry")
    assert closes and sql(old, "SELECT entry FROM snapshots WHERE version > 1") == closes
    assert verdict(old).problem is None


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("UPDATE fills SET contracts = contracts + 1 WHERE id = 1", "row 1 of fills has contracts"),
        ("UPDATE tickets SET details = replace(details, '\"book\":', '\"book\":1') WHERE n = 1", "has details"),
        ("UPDATE secrets SET value = '77' WHERE name LIKE 'seed:%'", "does not agree with the row in secrets"),
        ("UPDATE secrets SET value = 'x' WHERE name LIKE 'passphrase:%'", "does not agree with the row in secrets"),
        ("UPDATE journal SET at = 'x' WHERE entry = 5", "its hash does not match"),
    ],
)
def test_an_earlier_stretch_is_still_checked(old, change, message):
    sql(old, change)
    assert message in verdict(old).problem.message


def test_rules_from_a_newer_release_are_not_followed(tmp_path):
    path = make_floor(tmp_path / "new.db", OPENING[:2])
    rewrite(path, 1, f'"edition":{EDITION}', f'"edition":{EDITION + 1}')
    assert verdict(path).problem.entry == 1
    with pytest.raises(FloorFileError, match="newer rules"):
        open_floor(path)


@pytest.mark.parametrize("later_calendar", [{}, {date(2026, 4, 2): "a day of mourning", date(2026, 4, 6): "snow"}])
def test_a_later_calendar_makes_no_past_day_wrong(tmp_path, monkeypatch, later_calendar):
    with SampleFloor(tmp_path / "floor.db") as floor:
        floor.list_class(review_days=1, trading_days=1)
        floor.open("2026-04-02")
        floor.trades("A", [10], date="2026-04-02")
        floor.do("close_day")
        floor.open("2026-04-06")  # After Good Friday.
        floor.do("compel_sign_on", "XYZ", reason="Fast market", approved_by=["OFF1", "OFF2"], by="OFF1")
    monkeypatch.setattr(calendar, "_closures", lambda year: later_calendar)
    assert verdict(floor.path).problem is None


@pytest.mark.parametrize("every_day_is_shut", [False, True])
def test_no_calendar_blocks_a_restore(old, tmp_path, monkeypatch, every_day_is_shut):
    with as_chair(old) as floor:
        for day in ("2026-04-02", "2026-04-06"):
            floor.submit({"do": "close_day"})
            floor.submit({"do": "open_day", "date": day})
    archive(old)
    shut = {date(2026, 3, 1) + timedelta(days): "snow" for days in range(60 * every_day_is_shut)}
    monkeypatch.setattr(calendar, "_closures", lambda year: shut)
    assert restore(old, tmp_path / "new.db", datetime.now(UTC)) == (None, [], [])
