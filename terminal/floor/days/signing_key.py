"""The floor's key, which signs statements. Its private half is a secret, and only its public half is recorded.

The secret of an open is the seed, then `salt:HEX` for its commitment, and then a key if the floor had none. A key is
`private:HEX`, or bare as release 2.0 kept it. A backup has `public:KEY` in its place.
"""

import re
from typing import Literal

from terminal.floor import commands as c
from terminal.floor import events as e
from terminal.floor.context import Context, applies, handles
from terminal.floor.decisions.approvers import require_two_supervisors
from terminal.floor.refusal import Refusal
from terminal.rules.commitment import commitment_to

PRIVATE, PUBLIC, SALT = "private:", "public:", "salt:"
_KEY = re.compile(rf"(?:^| )((?:{PRIVATE})?[0-9a-f]{{64}}|{PUBLIC}\S+)$")
_SALT = re.compile(rf"{SALT}(\S+)")


def key_in(secret: str) -> str | None:
    return found[1] if (found := _KEY.search(secret)) else None


def salt_in(secret: str) -> str | None:
    return found[1] if (found := _SALT.search(secret)) else None


def private_half(key: str) -> bytes | None:
    return None if key.startswith(PUBLIC) else bytes.fromhex(key.removeprefix(PRIVATE))


def public_half(key: str) -> str:
    from terminal.signed_note import public_key_of  # Slow to load, and a floor seldom needs it.

    private = private_half(key)
    return str(public_key_of(private)) if private else key.removeprefix(PUBLIC)


def key_trouble(key: str | None) -> Literal["lost", "in_old_backups"] | None:
    if key is None or key.startswith(PRIVATE):
        return None
    return "lost" if key.startswith(PUBLIC) else "in_old_backups"


def commit_to_seed(floor: Context, opened: e.DayOpened, seed: int, rest_of_secret: str) -> None:
    """The first open brings the floor's key with it."""
    if salt := salt_in(rest_of_secret):
        opened.commitment = commitment_to(opened.date, salt, seed)
    if not floor.state.public_key and (key := key_in(rest_of_secret)):
        opened.new_key = public_half(key)


@handles(c.MakeKey)
def make_key(floor: Context, command: c.MakeKey) -> None:
    """For a floor that needs its key before it next opens a day."""
    if floor.state.public_key:
        raise Refusal("no_change", "This floor already has its key. Two supervisors can replace it.")
    floor.emit(e.KeyMade(key=public_half(floor.secret or "")))


@handles(c.ReplaceKey)
def replace_key(floor: Context, command: c.ReplaceKey) -> None:
    """For a key that was lost, or that others may have."""
    if not (former := floor.state.public_key):
        raise Refusal("no_key", "This floor has no key yet. It gets one at its next open, or by `make_key`.")
    require_two_supervisors(floor, command.approved_by)
    replaced = e.KeyReplaced(key=public_half(floor.secret or ""), former_key=former, approved_by=command.approved_by)
    floor.decide(replaced, command.reason)


@applies(e.KeyMade)
def key_made(floor: Context, event: e.KeyMade) -> None:
    floor.state.public_key = event.key


@applies(e.KeyReplaced)
def key_replaced(floor: Context, event: e.KeyReplaced) -> None:
    floor.state.public_key = event.key
