"""One entry of the journal, its hash, and what one commit holds."""

from collections.abc import Sequence
from hashlib import sha256
from typing import NamedTuple

import msgspec

from terminal.floor.commands import AllowFix, Command, MakeKey, OpenDay, ReopenDay, ReplaceKey, SetPassphrase
from terminal.floor.entry_notes import Note
from terminal.floor.events import Event
from terminal.floor.history import KEY_SECRET, REOPENING_SECRET, fix_secret, passphrase_secret, seed_secret
from terminal.floor.parsing import command_decoder
from terminal.journal.short_forms import ANY_EVENT, lengthened

_event_decoder: msgspec.json.Decoder[Event] = msgspec.json.Decoder(ANY_EVENT)
encode = msgspec.json.Encoder().encode


class Entry(NamedTuple):
    """A row of `journal`. `at` is the command's own time, and `recorded_at` the clock's."""

    entry: int
    at: str
    recorded_at: str
    request: str | None
    hash: str
    command: str
    events: str

    def decoded_command(self) -> Command:
        return command_decoder.decode(self.command)

    def decoded(self) -> list[Event]:
        """The entry's notes, and then its events. A floor that follows the entry needs both."""
        return lengthened(self.at, self.events)

    def decoded_events(self) -> list[Event]:
        """The events alone, as they were told."""
        return without_notes(self.decoded())

    def follows(self, previous_hash: str) -> bool:
        return self.hash == entry_hash(
            previous_hash, self.entry, self.at, self.recorded_at, self.request, self.command, self.events
        )


def without_notes(recorded: list[Event]) -> list[Event]:
    notes = 0
    while notes < len(recorded) and isinstance(recorded[notes], Note):
        notes += 1
    return recorded[notes:] if notes else recorded


def entry_hash(
    previous_hash: str, entry: int, at: str, recorded_at: str, request: str | None, command: str, events: str
) -> str:
    text = f"{previous_hash}\n{entry}\n{at}\n{recorded_at}\n{request or ''}\n{command}\n{events}"
    return sha256(text.encode()).hexdigest()


def decode_event(text: str) -> Event:
    return _event_decoder.decode(text)


class Secret(NamedTuple):
    """A seed or a salted hash. It is kept beside its entry and never inside it, so entries can be shown."""

    entry: int
    name: str
    value: str


def secret_name(command: Command) -> str | None:
    """The name under which this command's secret is kept, if it has one."""
    match command:
        case OpenDay():
            return seed_secret(command.date)
        case MakeKey() | ReplaceKey():
            return KEY_SECRET
        case ReopenDay():
            return REOPENING_SECRET
        case SetPassphrase():
            return passphrase_secret(command.member)
        case AllowFix():
            return fix_secret(command.comp_id)
    return None


Attachment = tuple[str, str | None]
"""A key and its value, or None to delete it: a gateway's own state, stored in the same commit as its orders."""
NETWORK_POSITION = "network:position"
"""The attachment that marks a file as one of a network's. Written to by itself, it would fork the floor."""


class Commit(NamedTuple):
    """All that one transaction adds: enough for another host to repeat it exactly."""

    entries: Sequence[Entry]
    secrets: Sequence[Secret] = ()
    attachments: Sequence[Attachment] = ()
