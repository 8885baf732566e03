"""The record as a whole: verifying it and backing it up."""

from typing import Annotated

from msgspec import Meta, Struct

from terminal.queries.base import Audience, Query


class Verification(Struct, frozen=True):
    is_sound: bool
    sentence: str


class Verify(Query[Verification], frozen=True):
    audience = Audience.OFFICIALS
    heavy = True


class BackUp(Query[str], frozen=True):
    """Copy the floor file on the host, and answer with the copy's path.

    A copy holds passphrases' hashes and the open day's seed, so it never travels to a desk. Only someone at the host
    may choose `target`. Without one, the copy goes in the folder of backups beside the floor file.
    """

    audience = Audience.OFFICIALS
    heavy = True
    target: Annotated[str, Meta(max_length=4096)] | None = None


class BelongsToNetwork(Query[bool], frozen=True):
    """Whether the floor file is a network host's, which takes no commands when it is opened by itself."""

    audience = Audience.MEMBERS
