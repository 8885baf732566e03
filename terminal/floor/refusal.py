"""How the floor refuses a command."""

from collections.abc import Sequence


class Refusal(Exception):
    """A command was refused, and nothing changed.

    `reason` is a stable code, `message` says what is wrong and how to mend it, and `field` is where.
    Where an id was used before, `entry` is the journal entry that used it. The host adds that entry's events as
    `original`, for a sender who may see them.
    """

    def __init__(self, reason: str, message: str, field: str | None = None, entry: int | None = None) -> None:
        super().__init__(reason, message, field)
        self.entry = entry
        self.original: Sequence[object] = ()
        self.reason = reason
        self.message = message
        self.field = field

    def __str__(self) -> str:
        return self.message


def login_required() -> Refusal:
    return Refusal("login_required", "This floor has passphrases. Log in first (on the command line, `--user`).")


def quoted(text: str) -> str:
    """A user's text inside a message: on one line, and of bounded length."""
    return repr(text if len(text) <= 70 else text[:70] + "…")
