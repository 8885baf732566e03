"""The record as a whole: verifying it, its storage and its signed statements."""

from datetime import date

from msgspec import Struct

from terminal.views.query import Audience, Query, Text


class Verification(Struct, frozen=True):
    is_sound: bool
    sentence: str


class Verify(Query[Verification], frozen=True):
    audience = Audience.OFFICIALS
    heavy = True
    only_new: bool = False  # Since the last run that agreed.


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
    is_on_second_disk: bool = False  # Whether that folder is.
    archiving: tuple[int, int] | None  # While days are being archived, how many are done and of how many.
    outcome: str  # Of the archiving that last ended.
    has_failed: bool


class GetStorage(Query[Storage], frozen=True):
    audience = Audience.OFFICIALS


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
