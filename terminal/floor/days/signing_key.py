"""The floor's key, which signs statements. Its private half is a secret, and only its public half is recorded."""

from terminal.floor import commands as c
from terminal.floor import events as e
from terminal.floor.context import Context, applies, handles
from terminal.floor.refusal import Refusal
from terminal.rules.commitment import commitment_to, salt_for


def _public_half(private_key: bytes) -> str:
    from terminal.signed_note import public_key_of  # Slow to load, and a floor needs it once.

    return str(public_key_of(private_key))


def commit_to_seed(floor: Context, opened: e.DayOpened, seed: int, offered_key: str) -> None:
    """The first open brings the floor's key with it, after the seed in its secret."""
    private_key = floor.history.private_key() if floor.state.public_key else bytes.fromhex(offered_key)
    if private_key:
        opened.commitment = commitment_to(opened.date, salt_for(private_key, opened.date), seed)
        opened.new_key = None if floor.state.public_key else _public_half(private_key)


@handles(c.MakeKey)
def make_key(floor: Context, command: c.MakeKey) -> None:
    """For a floor that needs its key before it next opens a day."""
    if floor.state.public_key:
        raise Refusal("no_change", "This floor already has its key.")
    floor.emit(e.KeyMade(key=_public_half(bytes.fromhex(floor.secret or ""))))


@applies(e.KeyMade)
def key_made(floor: Context, event: e.KeyMade) -> None:
    floor.state.public_key = event.key
