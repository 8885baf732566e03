"""Start from a floor that an earlier release left in the middle of its second day.

Each release stored its file from this simulator's commands. The open day of 1.0's has the faults that the upgrade must
cope with: queued limit orders that could execute, a large holder that ran over its wedge, and a late signer far ahead.
That of 2.0's has market orders in the queue, members' bookings, tickets and pending trades.
"""

import gzip
from datetime import date, datetime
from pathlib import Path
from unittest import mock

import msgspec

from terminal.journal.records import reading
from tests.faults import outcomes

FIRST_DAY = date(2026, 3, 4)
RELEASES = {3: 1, 1: 2}
"""The release that a floor starts from, by its seed modulo 4."""


def put_old_floor(path, release):
    path.write_bytes(gzip.decompress(Path(__file__).with_name(f"format-{release}.db.gz").read_bytes()))


def learn_old_floor(model, path, rules, release):
    """Take what the file recorded into the model, judging none of it. Returns how many entries it has."""
    with reading(path) as records:
        entries = list(records.entries())
    audit = model.audit
    for entry in entries:
        command, events = msgspec.json.decode(msgspec.json.encode((entry.decoded_command(), entry.decoded_events())))
        audit.command, audit.at = {"kind": "agency", **command}, datetime.fromisoformat(entry.at)
        model.clock = audit.at
        for leg in command.get("legs", ()):
            leg.setdefault("ratio", 1)
        with mock.patch("tests.faults.model.refuse"):
            rules[command["do"]](model, audit.command)
        audit.take_in_old(events)
        outcomes.take_in(model, events, release=release)
    model.old_fills = len(model.fills)
    model.has_key = release > 1  # The first made none at an open.
    return len(entries)
