"""`verify`, `backup` and `restore`, and logging in on the command line."""

import pytest

from terminal.cli.common import PASSPHRASE_VARIABLE
from tests.support.record import OPENING, PASSPHRASE, as_lines, call, make_floor, order, sql, verdict
from tests.support.systems import ON_WINDOWS

PASSPHRASES = [{"do": "set_passphrase", "member": member, "passphrase": PASSPHRASE} for member in ("CHAIR", "A")]


@pytest.fixture
def path(tmp_path):
    return make_floor(tmp_path / "floor.db")


@pytest.fixture
def guarded(tmp_path, monkeypatch):
    monkeypatch.setenv(PASSPHRASE_VARIABLE, PASSPHRASE)
    return make_floor(tmp_path / "guarded.db", OPENING + PASSPHRASES)


def test_verify_prints_the_last_hash(path, capsys):
    expected = f"All {len(OPENING)} entries agree. Last hash: {verdict(path).last_hash}\n"
    assert call(capsys, "verify", "--db", path) == (0, expected, "")


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ("UPDATE trades SET contracts = 99 WHERE id = 'A'", "Entry 13 is wrong: row 2 of trades has contracts 99, but"),
        ("UPDATE journal SET events = '[]' WHERE entry = 5", "Entry 5 is wrong: its hash does not match"),
        ("DROP TABLE fills", "is damaged (its table fills is missing)"),
    ],
)
def test_verify_names_what_is_wrong_and_changes_nothing(path, capsys, change, said):
    sql(path, change)
    before, result = path.read_bytes(), call(capsys, "verify", "--db", path)
    assert (result.status, said in result.out, path.read_bytes() == before) == (1, True, True)


def test_a_kept_hash_shows_a_history_that_was_made_again(path, capsys, tmp_path):
    kept = verdict(path).last_hash
    make_floor(path, [order(1)])
    same = call(capsys, "verify", "--db", path, "--hash", f"{kept[:32]} {kept[32:]}".upper())
    assert (same.status, f"Nothing up to entry {len(OPENING)} has changed" in same.out) == (0, True)
    remade = make_floor(tmp_path / "remade.db", [each for each in OPENING if each.get("member") != "B"])
    assert [call(capsys, "verify", "--db", remade, *more).status for more in ([], ["--hash", kept])] == [0, 1]


@pytest.mark.parametrize("digest", ["", "abc123", "z" * 64])
def test_half_a_hash_proves_nothing_either_way(path, capsys, digest):
    result = call(capsys, "verify", "--db", path, "--hash", digest)
    assert (result.status, "all 64 characters" in result.err) == (2, True)


def test_backup_then_restore(path, capsys, tmp_path):
    before, copy = verdict(path), tmp_path / "copy.db"
    assert call(capsys, "backup", copy, "--db", path).status == 0
    assert call(capsys, "backup", copy, "--db", path).status == 2
    make_floor(path, [order(1)])
    result = call(capsys, "restore", copy, "--db", path)
    [set_aside] = tmp_path.glob("floor.db.replaced-*")
    assert (result.status, str(set_aside) in result.out, verdict(path)) == (0, True, before)


@pytest.mark.parametrize(
    "command", [["run", "empty"], ["units", "XYZ"], ["verify"], ["backup", "new"], ["restore", "floor.db"]]
)
def test_a_floor_with_passphrases_needs_a_login(guarded, path, capsys, command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "empty").touch()
    nobody = call(capsys, *command, "--db", guarded)
    assert (nobody.status, nobody.out, "--user" in nobody.err) == (2, "", True)
    monkeypatch.setenv(PASSPHRASE_VARIABLE, "a wrong guess")
    wrong = call(capsys, *command, "--db", guarded, "--user", "CHAIR")
    assert (wrong.status, wrong.out, "a wrong guess" in wrong.err) == (2, "", False)
    monkeypatch.setenv(PASSPHRASE_VARIABLE, PASSPHRASE)
    assert call(capsys, *command, "--db", guarded, "--user", "CHAIR").status == 0


def test_a_market_maker_may_verify_but_not_copy_or_replace_the_floor(guarded, path, capsys, tmp_path):
    commands = (["verify"], ["backup", tmp_path / "copy.db"], ["restore", path])
    assert [call(capsys, *each, "--db", guarded, "--user", "A").status for each in commands] == [0, 2, 2]
    assert (verdict(guarded).entries, (tmp_path / "copy.db").exists()) == (len(OPENING) + 2, False)


def test_a_lost_floor_is_restored_with_the_backups_login(guarded, capsys, tmp_path):
    restore = ("restore", guarded, "--db", tmp_path / "lost.db")
    assert [call(capsys, *restore, *user).status for user in ([], ["--user", "CHAIR"])] == [2, 0]


def test_run_acts_as_the_user_and_by_cannot_name_another(guarded, capsys, tmp_path):
    sign_off = {"do": "sign_off", "class": "XYZ", "member": "A"}
    (file := tmp_path / "commands").write_text(as_lines([sign_off | {"by": "CHAIR"}, sign_off]))
    refused, done = call(capsys, "run", file, "--db", guarded, "--user", "A").events
    assert (refused["reason"], refused["field"], done["by"]) == ("not_permitted", "by", "A")


def test_the_passphrase_is_asked_for_only_at_a_terminal(guarded, capsys, monkeypatch):
    monkeypatch.delenv(PASSPHRASE_VARIABLE)
    monkeypatch.setattr("click.termui.hidden_prompt_func", lambda prompt: PASSPHRASE)
    monkeypatch.setattr("os.isatty", lambda descriptor: False)
    assert f"Set {PASSPHRASE_VARIABLE}" in call(capsys, "verify", "--db", guarded, "--user", "A").err
    monkeypatch.setattr("os.isatty", lambda descriptor: True)
    if ON_WINDOWS:
        monkeypatch.setattr("terminal.windows.is_console", lambda descriptor: True)
        monkeypatch.setattr("msvcrt.kbhit", lambda: False)
        monkeypatch.setattr("terminal.cli.console.FIRST_KEY_S", 0)  # A scheduled job has a console, with nobody at it.
        assert f"Set {PASSPHRASE_VARIABLE}" in call(capsys, "verify", "--db", guarded, "--user", "A").err
        monkeypatch.setattr("msvcrt.kbhit", lambda: True)
    assert call(capsys, "verify", "--db", guarded, "--user", "A").status == 0
