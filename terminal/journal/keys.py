"""The floor's private key among its secrets: drawing one, leaving it out of a backup, and putting it back."""

import re
import sqlite3
from collections.abc import Iterable, Iterator
from datetime import date
from secrets import token_hex

from terminal.floor.days.signing_key import PRIVATE, PUBLIC, SALT, key_in, private_half, public_half, salt_in
from terminal.floor.history import KEY_SECRET
from terminal.journal.entries import Secret
from terminal.rules.commitment import salt_for

_DAYS_SEED = re.compile(r"seed:(\d{4}-\d\d-\d\d)")
_SEED = re.compile(r"-?\d{1,39}(?!\S)")


def drawn_key() -> str:
    return PRIVATE + token_hex(32)


def secret_of_open(seed: int, *, with_key: bool) -> str:
    return f"{seed} {SALT}{token_hex(32)}" + (f" {drawn_key()}" if with_key else "")


def without_keys(secrets: Iterable[Secret]) -> Iterator[Secret]:
    """The secrets, in order, as a backup holds them.

    Release 2.0 worked each day's salt out from the key, so those salts are written down. A row that may hold a key is
    built anew from its other parts, so that a damaged key is left out too.
    """
    first_key = None
    for secret in secrets:
        value, day = str(secret.value), _DAYS_SEED.fullmatch(str(secret.name))
        key, salt = key_in(value), salt_in(value)
        if not (day or key or secret.name == KEY_SECRET):
            yield secret
            continue
        first_key = first_key or key
        if day and not salt and first_key and (private := private_half(first_key)):
            salt = salt_for(private, date.fromisoformat(day[1]))
        seed = _SEED.match(value)
        parts = (seed and seed[0], salt and SALT + salt, key and PUBLIC + public_half(key))
        yield secret._replace(value=" ".join(filter(None, parts)))


def put_keys_back(db: sqlite3.Connection, whole: Iterable[Secret]) -> None:
    """Where `db` has a backup's form of one of these secrets, give it the secret itself."""
    secrets = list(whole)
    pairs = zip(secrets, without_keys(secrets), strict=True)
    db.executemany(
        "UPDATE secrets SET value = ? WHERE entry = ? AND name = ? AND value = ?",
        [(secret.value, *withheld) for secret, withheld in pairs if secret != withheld],
    )
