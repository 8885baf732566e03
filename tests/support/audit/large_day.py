"""Audit the large floor's stream against what a floor made of it."""

from datetime import datetime
from zoneinfo import ZoneInfo

import msgspec

from terminal.demo.large_floor import TOO_LATE
from terminal.floor import commands as c
from terminal.journal.records import reading
from tests.support.audit.judging import Audit

NEW_YORK = ZoneInfo("America/New_York")


def audit_stream(steps):
    """Each step is a command that was accepted, with its events. Returns the audit, for its counts."""
    audit = Audit()
    for command, events in steps:
        events = msgspec.to_builtins(events)
        touched = {event.get("series") for event in events}
        if command.at:
            audit.at = datetime.fromisoformat(command.at).replace(tzinfo=NEW_YORK)
        if isinstance(command, c.FeedQuotes):
            touched.update(series for series, _, _ in command.quotes)
        elif isinstance(command, c.CancelOrder):
            touched.add(audit.orders[command.id].series)
        elif isinstance(command, c.CloseDay):
            audit.seen["open at the close"] += len(audit.orders)
            for series in list(audit.in_series):
                audit.check_nothing_asleep(series)
        try:
            audit.judge(msgspec.to_builtins(command), events)
            for series in touched:
                if audit.in_series.get(series):
                    audit.check_nothing_asleep(series)
        except AssertionError as error:
            error.add_note(f"{command}\ngave {events}")
            raise
    return audit


def stored_steps(commands, refused, path):
    """Pair the commands that `run` was given with the entries that it stored. Most feed quotes leave none."""
    with reading(path) as records:
        entries = ((entry.decoded_command(), entry.decoded_events()) for entry in records.entries())
        stored, events = next(entries)
        for line, command in enumerate(commands, start=1):
            if line in refused:
                continue
            if isinstance(command, c.FeedQuotes) and not _is_kept_part(stored, command):
                yield command, []
                continue
            assert type(stored) is type(command), f"line {line} is not in the record"
            yield command, events
            stored, events = next(entries, (None, None))
        assert stored is None


def refused_lines(printed):
    """The lines that `run` refused, from what it printed. Only the large floor's late commands may be among them."""
    refusals = [msgspec.json.decode(line) for line in printed if line.startswith(b'{"event":"refused"')]
    assert not [refusal for refusal in refusals if refusal["reason"] not in TOO_LATE]
    return {refusal["line"] for refusal in refusals}


def _is_kept_part(stored, command):
    is_alike = isinstance(stored, c.FeedQuotes) and (stored.at, stored.market) == (command.at, command.market)
    return is_alike and set(msgspec.to_builtins(stored.quotes)) <= set(msgspec.to_builtins(command.quotes))
