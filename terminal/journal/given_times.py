"""Which entries get a row in `given_times`, so that surveillance need not read the journal to find them."""

import msgspec

from terminal.journal.entries import Entry

FEED_COMMANDS = (
    *("order", "replace_order", "cancel_order", "book", "unbook"),
    *("quote", "feed_quotes", "withdraw_quotes", "check_time"),
)
"""With no `by`, these are a feed's or a tape's, which gives each its own time. They are far too many to keep."""
_FROM_A_FEED = tuple(f'{{"do":"{name}","at":' for name in FEED_COMMANDS)


class _Sender(msgspec.Struct):
    do: str
    by: str | None = None


_decode = msgspec.json.Decoder(_Sender).decode


def given_time_row(entry: Entry) -> tuple[object, ...] | None:
    """For an entry whose time is not the clock's."""
    if entry.command.startswith(_FROM_A_FEED):  # Spares a replay the decoding.
        return None
    sender = _decode(entry.command)
    if sender.by is None and sender.do in FEED_COMMANDS:
        return None
    return entry.entry, entry.at, entry.recorded_at, sender.do, sender.by
