from concurrent.futures import ThreadPoolExecutor

import pytest

from terminal.floor.refusal import Refusal
from terminal.passphrases import FREE_TRIES, LONGEST_WAIT_S, PassphraseChecker, hash_secret


class Door:
    """Each try is a new start of the program."""

    def __init__(self, path):
        self.path, self.now, self.hash = path, 1000.0, hash_secret("right")

    def keeper(self):
        return PassphraseChecker(
            failures_file=self.path and self.path.with_name(f"{self.path.name}.logins"), clock=lambda: self.now
        )

    def tries(self, attempt, keeper=None):
        try:
            (keeper or self.keeper()).check("A", self.hash, attempt)
        except Refusal as refusal:
            return refusal.reason
        return "in"

    def use_up_free_tries(self, keeper=None):
        assert [self.tries("wrong", keeper) for _ in range(FREE_TRIES)] == ["bad_login"] * FREE_TRIES


@pytest.fixture
def door(tmp_path):
    return Door(tmp_path / "floor.db")


def test_a_hash_is_argon2id_and_salted():
    assert hash_secret("right").startswith("$argon2id$")
    assert hash_secret("right") != hash_secret("right")


def test_the_wait_doubles_up_to_its_limit_and_holds_the_right_passphrase_back_too(door):
    door.use_up_free_tries()
    for wait in (2, 4, 8, 16, 32, 64, 128, 256, LONGEST_WAIT_S, LONGEST_WAIT_S):
        door.now += wait - 0.5
        assert door.tries("right") == "login_slowed"
        door.now += 0.5
        assert door.tries("wrong") == "bad_login"


def test_logging_in_clears_the_count(door):
    door.use_up_free_tries()
    door.now += 2
    assert door.tries("right") == "in"
    door.use_up_free_tries()


def test_a_reset_ends_the_wait(door):
    door.use_up_free_tries()
    door.hash = hash_secret("new")
    assert door.tries("new") == "in"


def test_a_clock_put_back_locks_nobody_out(door):
    door.use_up_free_tries()
    door.now -= 3600
    assert door.tries("right") == "in"


def test_guesses_side_by_side_are_each_counted(door):
    with ThreadPoolExecutor(12) as pool:
        assert list(pool.map(door.tries, ["wrong"] * 12)).count("bad_login") == FREE_TRIES


def test_a_count_that_cannot_be_saved_still_slows(door, tmp_path, monkeypatch):
    def full(path, content):
        raise OSError(28, "No space left on device")

    (tmp_path / "floor.db.logins").write_text("{}")
    monkeypatch.setattr("pathlib.Path.write_bytes", full)
    door.use_up_free_tries(keeper := door.keeper())
    assert door.tries("right", keeper) == "login_slowed"


def test_a_damaged_count_locks_nobody_out(door, tmp_path):
    (tmp_path / "floor.db.logins").write_bytes(b"\xff{")
    assert door.tries("right") == "in"


@pytest.mark.parametrize("stored", [None, "", "not a hash"])
def test_nothing_matches_a_missing_or_damaged_hash(door, stored):
    door.hash = stored
    assert [door.tries(attempt) for attempt in ("", "not a hash")] == ["bad_login"] * 2


def test_an_accent_matches_however_the_keyboard_spells_it(door):
    door.hash = hash_secret("caf\u00e9?")
    assert [door.tries(attempt) for attempt in ("cafe\u0301?", "cafe?", "caf\u00e9\udcff")] == [
        "in",
        *["bad_login"] * 2,
    ]
