"""Hash passphrases, check them, and slow down whoever keeps guessing."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from hashlib import sha256
from math import ceil
from pathlib import Path
from unicodedata import normalize

import msgspec
from argon2 import PasswordHasher
from argon2.exceptions import InvalidHashError, VerificationError

from terminal.floor.refusal import Refusal

FREE_TRIES = 3
LONGEST_WAIT_S = 300

hasher = PasswordHasher()
_one_at_a_time = threading.Lock()  # Over all desks, so that guesses made side by side are each counted.


def _as_bytes(secret: str) -> bytes:
    """The text is normalised first, because keyboards encode an accented letter in different ways."""
    return normalize("NFKC", secret).encode(errors="surrogatepass")


def hash_secret(secret: str) -> str:
    return hasher.hash(_as_bytes(secret))


class PassphraseChecker:
    """Makes a guesser wait longer after each failure. With a `failures_file`, a restart forgets none of them."""

    def __init__(self, *, failures_file: Path | None = None, clock: Callable[[], float] = time.time) -> None:
        self._path = failures_file
        self._clock = clock
        self._failures: dict[str, tuple[int, float]] = {}

    def check(self, who: str, stored_hash: str | None, attempt: str, field: str = "passphrase") -> None:
        """Raises Refusal unless `attempt` is right. A reset makes a new hash, and so ends the wait."""
        message = f"That is not the passphrase for {who}. Check both, or ask a supervisor to reset it."
        wrong = Refusal("bad_login", message, field)
        if stored_hash is None:
            raise wrong
        key = sha256(stored_hash.encode()).hexdigest()[:16]
        with _one_at_a_time:
            self._load()
            count, last = self._failures.get(key, (0, 0.0))
            wait = min(2 ** min(count - FREE_TRIES + 1, 10), LONGEST_WAIT_S) if count >= FREE_TRIES else 0
            if 0 <= (waited := self._clock() - last) < wait:
                message = f"Too many wrong passphrases for {who}. Try again in {ceil(wait - waited)} s."
                raise Refusal("login_slowed", message, field)
            try:
                hasher.verify(stored_hash, _as_bytes(attempt))
            except (VerificationError, InvalidHashError):
                self._failures[key] = (count + 1, self._clock())
                self._save()
                raise wrong from None
            if self._failures.pop(key, None):
                self._save()

    def _load(self) -> None:
        if self._path:
            with suppress(OSError, msgspec.DecodeError):
                self._failures = msgspec.json.decode(self._path.read_bytes(), type=dict[str, tuple[int, float]])

    def _save(self) -> None:
        if self._path:
            try:
                self._path.write_bytes(msgspec.json.encode(self._failures))
            except OSError:  # In a read-only folder or on a full disk, the count lasts as long as the program.
                self._path = None
