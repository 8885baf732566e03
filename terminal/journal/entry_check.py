"""Check one entry for `verify`: work it out again if today's rules decided it, and otherwise follow it."""

from itertools import zip_longest

import msgspec

from terminal.floor import events as e
from terminal.floor.commands import Command
from terminal.floor.days.days import spin_of
from terminal.floor.days.signing_key import key_in, public_half
from terminal.floor.entry_notes import EDITION, EditionStarted, FeedPricesUsed, Note
from terminal.floor.floor import Floor
from terminal.floor.refusal import Refusal
from terminal.floor.roster.credentials import fingerprint_of
from terminal.journal.entries import Entry, Secret, encode, secret_name
from terminal.journal.errors import ArchiveError, DamagedFile
from terminal.journal.scratch import Scratch
from terminal.rules.commitment import commitment_to


def check_entry(floor: Floor, scratch: Scratch, entry: Entry, secret: Secret | None) -> str | None:
    """Move the floor and the scratch journal on by this entry, or say what is wrong with it."""
    try:
        recorded, command = entry.decoded(), entry.decoded_command()
        if (secret.name if secret else None) != secret_name(command):
            return "its row in secrets is missing or misplaced (a workstation's copy has none: verify the host's file)"
        if secret:
            scratch.keep_secret(secret)
        edition = floor.state.edition
        if recorded and isinstance(started := recorded[0], EditionStarted):
            if not edition < started.edition <= EDITION:
                return (
                    f"it starts edition {started.edition} of the rules after {edition}, and this release has {EDITION}"
                )
            edition = started.edition
        if edition == EDITION:
            fault = _work_out_again(floor, scratch, entry, command, recorded, secret)
        else:
            fault = _follow(floor, recorded, secret)
    except Refusal as refusal:
        return f"the rules refuse its command: {refusal}"
    except (msgspec.DecodeError, ValueError, TypeError) as error:
        return f"it cannot be read: {error}"
    if fault is None:
        scratch.add(entry, recorded)
    return fault


def _work_out_again(
    floor: Floor, scratch: Scratch, entry: Entry, command: Command, recorded: list[e.Event], secret: Secret | None
) -> str | None:
    notes = [note for note in recorded if isinstance(note, Note)]
    try:
        events = floor.handle_again(command, entry.recorded_at, secret.value if secret else None, notes)
    except ArchiveError as error:  # It reaches back to a day that cannot be read, so the rest of it is followed.
        scratch.unreadable.append(str(error))
        return _follow(floor, recorded[len(notes) + len(floor.events) :] if floor.events else recorded, secret)
    for was, should_be in zip_longest(_decided(recorded), _decided([*floor.notes, *events])):
        if was != should_be:
            return f"it records {_brief(was)}, but the rules give {_brief(should_be)}"
    return None if entry.at == floor.at else f"it is timed {entry.at}, but its command is of {floor.at}"


def _decided(recorded: list[e.Event]) -> list[e.Event]:
    """A feed's prices are given to the rules, as the command is, and are not worked out."""
    return [each for each in recorded if type(each) is not FeedPricesUsed]


def _follow(floor: Floor, recorded: list[e.Event], secret: Secret | None) -> str | None:
    try:
        floor.follow(recorded)
        for event in recorded:
            if not _agrees_with_secret(floor, event, secret):
                return f"its {e.name_of(event)} does not agree with the row in secrets"
    except (LookupError, AssertionError):
        return "it makes no sense after the entries before it"
    except DamagedFile as error:
        return error.detail
    return None


def _agrees_with_secret(floor: Floor, event: e.Event, secret: Secret | None) -> bool:
    """Secrets are outside the hash chain, so the events that came from them are what vouches for them."""
    match event:
        case e.PassphraseSet() | e.FixAllowed():
            return secret is not None and event.fingerprint == fingerprint_of(secret.value)
        case e.KeyMade() | e.KeyReplaced():
            return _is_kept(event.key, secret)
        case e.DayOpened() if event.commitment:
            salt, seed = floor.history.salt(event.date) or "", floor.history.seed(event.date)
            is_opened = event.commitment == commitment_to(event.date, salt, seed)
            return is_opened and (event.new_key is None or _is_kept(event.new_key, secret))
        case e.ClassOpened():
            return event.spin == spin_of(floor.history.seed(event.day), event.option_class)
        case e.DayClosed():
            return event.seed == floor.history.seed(event.date)
    return True


def _is_kept(public_key: str, secret: Secret | None) -> bool:
    return secret is not None and (key := key_in(secret.value)) is not None and public_half(key) == public_key


def _brief(event: e.Event | None) -> str:
    return "nothing more" if event is None else f"{e.name_of(event)} {encode(event).decode()[:400]}"
