"""Start from a floor that release 1.0 left in the middle of its second day.

That release stored format-1.db.gz, from this simulator's commands. Its open day has the faults that the upgrade must
cope with: queued limit orders that could execute, a large holder that ran over its wedge, and a late signer far ahead.
"""

import gzip
from datetime import date, datetime
from pathlib import Path

import msgspec

from terminal.journal.records import reading
from tests.faults import outcomes

FILE = Path(__file__).with_name("format-1.db.gz")
FIRST_DAY = date(2026, 3, 4)


def put_old_floor(path):
    path.write_bytes(gzip.decompress(FILE.read_bytes()))


def learn_old_floor(model, path, rules):
    """Take what the file recorded into the model, judging none of it. Returns how many entries it has."""
    with reading(path) as records:
        entries = list(records.entries())
    for entry in entries:
        command, events = msgspec.json.decode(msgspec.json.encode((entry.decoded_command(), entry.decoded_events())))
        model.audit.at = model.clock = datetime.fromisoformat(entry.at)
        rules[command["do"]](model, command)
        for event in events:
            model.audit.take_in(event)
        outcomes.take_in(model, events, is_release_1=True)
    model.has_key = False  # That release made none at an open.
    return len(entries)
