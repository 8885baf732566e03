"""What a backup leaves out, and what a restore undoes and keeps."""

import shutil
from datetime import UTC, datetime

import pytest

from terminal.api import Refusal, open_floor
from terminal.cli.common import PASSPHRASE_VARIABLE
from terminal.desk.inbox import inbox
from terminal.host.engine import Engine
from terminal.host.local_desk import LocalDesk
from terminal.journal.backup import back_up
from terminal.journal.backup_folder import ready_folder
from terminal.journal.entries import NETWORK_POSITION
from terminal.journal.records import reading
from terminal.journal.recovery import recover
from terminal.journal.restore import KEY_LOST, restore
from terminal.views import queries as q
from tests.support.floors import TODAY, TOMORROW
from tests.support.record import FORMATS, OPENING, PASSPHRASE, call, contents, order, sql, submit, verdict

NOW = datetime(2026, 3, 16, 21, tzinfo=UTC)
WHY = {"reason": "For the test.", "by": "OFF1"}
REPLACE_KEY = {"do": "replace_key", "approved_by": ["OFF1", "OFF2"], **WHY}


def enter(path, *commands):
    with LocalDesk(Engine(path, backups=False), trusted=True) as desk:
        assert [submit(desk, **command).refusal for command in commands] == [None] * len(commands)
    return path


def passphrase(member, words=PASSPHRASE):
    return {"do": "set_passphrase", "member": member, "passphrase": words}


def allow(comp_id, password="a first password", **rights):
    return {"do": "allow_fix", "comp_id": comp_id, "password": password, **rights}


def state_of(path):
    with reading(path) as records:
        return recover(records).floor.state


def private_key(path):
    with reading(path) as records:
        return records.key()[-64:].encode()


def can_log_in(path, member, words=PASSPHRASE):
    try:
        open_floor(path, user=member, passphrase=words).close()
    except Refusal:
        return False
    return True


def key_matters(path):
    with LocalDesk(Engine(path), trusted=True) as desk:
        desk.log_in("CHAIR", PASSPHRASE)
        matters = inbox(desk.ask(q.GetBoard()), desk.ask(q.GetTradeMatters()))
    return [matter.title for matter in matters if "key" in matter.title]


def statement(capsys, path, day=TODAY):
    return call(capsys, "statement", "--db", path, "--firm", "FA", "--date", day, "--user", "CHAIR")


@pytest.fixture(autouse=True)
def _logged_in(monkeypatch):
    monkeypatch.setenv(PASSPHRASE_VARIABLE, PASSPHRASE)


@pytest.fixture
def path(tmp_path):
    logons = [*map(passphrase, ("CHAIR", "A", "B", "S")), allow("GONE"), allow("CHANGED")]
    return enter(tmp_path / "floor.db", *OPENING, *logons)


@pytest.fixture
def backup(path, tmp_path):
    (tmp_path / "backups").mkdir()
    back_up(path, copy := tmp_path / "backups" / "close-2026-03-13.db")
    return copy


@pytest.fixture
def old_floor(tmp_path):
    shutil.copytree(FORMATS / "format-2.db.archive", tmp_path / "floor.db.archive")
    return shutil.copyfile(FORMATS / "format-2.db", tmp_path / "floor.db")


def test_a_backup_has_no_trace_of_any_key_and_verifies_but_cannot_sign(path, tmp_path, capsys):
    first = private_key(path)
    second = private_key(enter(path, REPLACE_KEY, {"do": "close_day"}))
    back_up(path, copy := tmp_path / "copy.db")
    assert [(key in path.read_bytes(), key in copy.read_bytes()) for key in (first, second)] == [(True, False)] * 2
    assert verdict(copy) == verdict(path)
    assert "lacks the floor's private key" in statement(capsys, copy).err


def test_a_damaged_key_is_left_out_too(path, tmp_path):
    key = private_key(path)
    sql(path, "UPDATE secrets SET value = value || '!' WHERE name LIKE 'seed:%'")
    back_up(path, tmp_path / "copy.db")
    assert key not in (tmp_path / "copy.db").read_bytes()


def test_a_floor_of_release_2_0_is_backed_up_without_its_key_and_restored_as_it_was(old_floor, tmp_path):
    secrets = sql(old_floor, "SELECT * FROM secrets")
    back_up(old_floor, copy := tmp_path / "copy.db")
    assert private_key(old_floor) not in copy.read_bytes()
    assert restore(copy, old_floor, NOW).to_do == []
    assert (sql(old_floor, "SELECT * FROM secrets"), sql(old_floor, "PRAGMA user_version")) == (secrets, [(2,)])


def test_the_upgrade_keeps_the_key_and_offers_to_replace_it(old_floor, tmp_path):
    key = state_of(old_floor).public_key
    assert key_matters(old_floor) == ["Old backups hold the floor's key"]
    assert state_of(old_floor).public_key == key
    assert key_matters(enter(old_floor, REPLACE_KEY)) == []


def test_a_floor_that_lost_its_key_trades_on_and_signs_old_days_once_it_has_another(old_floor, tmp_path, capsys):
    back_up(old_floor, tmp_path / "copy.db")
    new = tmp_path / "new.db"
    assert restore(tmp_path / "copy.db", new, NOW).to_do == [KEY_LOST]
    enter(new, {"do": "close_day"}, {"do": "open_day", "date": "2026-03-18"})
    assert key_matters(new) == ["The floor has lost its key"]
    assert statement(capsys, new, "2026-03-11").status == 1
    (tmp_path / "day.txt").write_bytes(statement(capsys, enter(new, REPLACE_KEY), "2026-03-11").out.encode())
    status, out, _ = call(capsys, "check-statement", tmp_path / "day.txt", "--key", state_of(new).public_key)
    assert (status, "opens its commitment" in out, verdict(new).problem) == (0, True, None)


def test_a_new_floor_is_not_asked_to_replace_its_key(path):
    assert key_matters(path) == []


def test_it_says_what_it_will_undo_before_it_changes_anything(path, backup, tmp_path, capsys):
    enter(path, order(0), order(20), {"do": "revoke_fix", "comp_id": "GONE"}, {"do": "close_day"})
    before = contents(tmp_path)
    status, out, _ = call(capsys, "restore", backup, "--db", path, "--user", "CHAIR", "--dry-run")
    assert (status, contents(tmp_path)) == (0, before)
    assert "This undoes 4 entries, from " in out
    assert ": 2 fills, 1 decision.\nIt keeps the revocation of the FIX logon GONE.\nNothing was changed.\n" in out
    done = call(capsys, "restore", backup, "--db", path, "--user", "CHAIR").out
    assert done.startswith(out.removesuffix("Nothing was changed.\n") + "Restored ")


def test_it_counts_from_where_two_histories_part_and_knows_another_floor(path, backup, week):
    def undone(target):
        told = []
        restore(later, target, NOW, lambda plan: told.extend(plan) or True)
        return told[1]

    back_up(enter(path, order(0), order(20)), later := backup.with_name("later.db"))
    restore(backup, path, NOW)
    assert undone(enter(path, order(40), order(60), order(80))).startswith("This undoes 3 entries")
    assert undone(path).startswith("This undoes nothing")
    assert "is another floor" in undone(enter(week.with_name("other.db"), *OPENING[1:3]))


REVOCATIONS = (
    {"do": "revoke_fix", "comp_id": "GONE"},
    allow("CHANGED", "a second password", may=["away_quotes"]),
    allow("NEW"),
    passphrase("A", "new words for A"),
    {"do": "remove_member", "member": "B", **WHY},
    {"do": "change_member", "member": "COM", "role": "floor_broker", **WHY},
    REPLACE_KEY,
)


def garble_the_journal(path):
    sql(path, "UPDATE journal SET events = 'x', hash = 'x'")


def lose_it_but_for_a_later_backup(path):
    back_up(path, ready_folder(path) / "close-2026-03-16.db")
    path.unlink()


@pytest.mark.parametrize("mishap", [lambda path: None, garble_the_journal, lose_it_but_for_a_later_backup])
def test_revocations_are_kept_wherever_they_can_still_be_read(path, backup, mishap):
    latest = state_of(enter(path, order(0), *REVOCATIONS))
    password, key = sql(path, "SELECT value FROM secrets WHERE name = 'fix:CHANGED'")[-1], private_key(path)
    mishap(path)
    to_do = restore(backup, path, NOW).to_do
    state = state_of(path)
    assert (state.fills, state.public_key, verdict(path).problem) == (0, latest.public_key, None)
    assert state.fix_clients == {"CHANGED": latest.fix_clients["CHANGED"]}
    assert sql(path, "SELECT value FROM secrets WHERE name = 'fix:CHANGED'")[-1] == password
    assert (state.members["B"].left, state.members["COM"].role) == (True, "floor_broker")
    assert (can_log_in(path, "A", "new words for A"), can_log_in(path, "A")) == (True, False)
    is_lost = mishap is lose_it_but_for_a_later_backup
    assert (to_do, private_key(path) == key) == ([KEY_LOST] * is_lost, not is_lost)


def test_revocations_are_read_from_a_file_that_was_cut_short(path, backup):
    enter(path, REVOCATIONS[0], *map(order, range(200)))
    path.write_bytes(path.read_bytes()[:-8192])
    assert restore(backup, path, NOW).to_do == []
    assert list(state_of(path).fix_clients) == ["CHANGED"]


def test_a_member_whose_departure_cannot_be_entered_again_is_shut_out(path, backup):
    successor = {"do": "add_member", "id": "S2", "firm": "FS2", "role": "specialist"}
    handed_on = {"do": "change_specialist", "class": "XYZ", "member": "S2", "reason": "S left.", "by": "COM"}
    enter(path, {"do": "close_day"}, successor, handed_on, {"do": "remove_member", "member": "S", **WHY})
    [sentence] = restore(backup, path, NOW).to_do
    assert sentence.startswith("It could not keep the departure of S. S is the specialist in XYZ.")
    assert not can_log_in(path, "S")


def test_the_supervisor_who_took_over_since_can_log_in_and_the_one_who_left_cannot(path, backup):
    heir = {"do": "add_member", "id": "HEIR", "firm": "EXCHANGE", "role": "floor_official"}
    enter(path, heir, passphrase("HEIR"), {"do": "remove_member", "member": "CHAIR", "reason": "Retired", "by": "HEIR"})
    assert restore(backup, path, NOW).to_do == []
    assert (can_log_in(path, "HEIR"), can_log_in(path, "CHAIR")) == (True, False)


def test_a_networks_file_gains_no_entry_that_its_stream_lacks(path, backup):
    enter(path, REVOCATIONS[0], {"do": "close_day"}, {"do": "open_day", "date": TOMORROW})
    sql(path, "INSERT INTO attachments VALUES (?, '{}')", NETWORK_POSITION)
    told = []
    restore(backup, path, NOW, lambda plan: told.extend(plan) or True)
    assert "It also undoes the revocation of the FIX logon GONE." in told
    assert verdict(path) == verdict(backup)
