"""The record as a whole: verifying it, backing it up and archiving it."""

from datetime import date
from typing import Annotated

from msgspec import Meta, Struct

from terminal.views.query import Audience, Query, Text


class Verification(Struct, frozen=True):
    is_sound: bool
    sentence: str


class Verify(Query[Verification], frozen=True):
    audience = Audience.OFFICIALS
    heavy = True
    only_new: bool = False  # Since the last run that agreed.


class BackUp(Query[str], frozen=True):
    """Copy the floor file on the host, and answer with the copy's path.

    A copy holds passphrases' hashes and the open day's seed, so it never travels to a desk. Only someone at the host
    may choose `target`. Without one, the copy goes where each close's backup does.
    """

    audience = Audience.OFFICIALS
    heavy = True
    target: Annotated[str, Meta(max_length=4096)] | None = None


class StorageWarning(Struct, frozen=True):
    title: str
    sentence: str


class GetStorageWarnings(Query[list[StorageWarning]], frozen=True):
    """They name the host's folders, so there are none for a member who is neither an official nor at the host."""

    audience = Audience.OWN_FIRM


class Storage(Struct, frozen=True, kw_only=True):
    facts: tuple[str, ...]
    warnings: tuple[str, ...]
    backup_folder: str
    archiving: tuple[int, int] | None  # While days are being archived, how many are done and of how many.
    outcome: str  # Of the archiving that last ended.
    has_failed: bool


class GetStorage(Query[Storage], frozen=True):
    audience = Audience.OFFICIALS


class Archive(Query[Storage], frozen=True):
    """Have the host start archiving its closed days before this date. It answers at once."""

    audience = Audience.OFFICIALS
    before: date


class StopArchiving(Query[Storage], frozen=True):
    """The day in hand is finished first."""

    audience = Audience.OFFICIALS


class SendBackupsTo(Query[Storage], frozen=True):
    """Choose the folder for each close's backup. Only someone at the host may."""

    audience = Audience.OFFICIALS
    folder: Annotated[str, Meta(max_length=4096)]


class BelongsToNetwork(Query[bool], frozen=True):
    """Whether the floor file is a network host's, which takes no commands when it is opened by itself."""

    audience = Audience.MEMBERS


class GetFormerKeys(Query[dict[str, date]], frozen=True):
    """Each public key that was replaced, newest first, with the last day for which it can have signed."""

    audience = Audience.MEMBERS


class GetSignedStatement(Query[str], frozen=True):
    """One firm's closed day, as a note signed with the floor's key."""

    audience = Audience.OWN_FIRM
    heavy = True
    firm: Text
    day: date
