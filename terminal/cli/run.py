"""`wheel-terminal run`."""

import sys
from io import BufferedIOBase
from pathlib import Path

import click
import msgspec

from terminal.cli.common import ALL_WELL, FOUND_WRONG, db_option, user_option, writing_desk
from terminal.cli.lines import batches_of_lines
from terminal.desk.desk import Desk
from terminal.floor.commands import Command
from terminal.floor.events import DayClosed
from terminal.floor.parsing import parse_line
from terminal.floor.refusal import Refusal
from terminal.journal.ledger import Outcome

_encoder = msgspec.json.Encoder()


@click.command()
@click.argument("file", type=click.File("rb"))
@db_option(required=False, help="The floor file, created if need be. Without it, nothing is kept.")
@user_option
def run(file: BufferedIOBase, db: Path | None, user: str | None) -> int:
    """Apply the commands in FILE and print their events.

    Both are JSON, one object a line. FILE may be - for standard input. An event is printed once it is
    stored. A refused line changes nothing, and the lines after it still run.
    """
    status, first_line = ALL_WELL, 1
    with writing_desk(db, user) as desk:
        for lines in batches_of_lines(file):
            numbered = [(number, line) for number, line in enumerate(lines, first_line) if line.strip()]
            first_line += len(lines)
            outcomes = desk.submit_all([_parsed(line) for _, line in numbered])
            printed: list[object] = []
            for (number, _), outcome in zip(numbered, outcomes, strict=True):
                printed += outcome.events
                if outcome.refusal:
                    printed.append(_refused(number, outcome.refusal))
                    status = FOUND_WRONG
                elif type(printed[-1]) is DayClosed:
                    printed.append(_sealed(desk, outcome))
            sys.stdout.buffer.write(_encoder.encode_lines(printed))
            sys.stdout.buffer.flush()
    return status


def _parsed(line: bytes) -> Command | Refusal:
    try:
        return parse_line(line)
    except Refusal as refusal:
        return refusal


def _refused(line: int, refusal: Refusal) -> dict[str, object]:
    return {
        "event": "refused",
        "line": line,
        "reason": refusal.reason,
        "message": refusal.message,
        "field": refusal.field,
    }


def _sealed(desk: Desk, close: Outcome) -> dict[str, object]:
    """The day's last hash, which cannot be inside the entry that it is the hash of."""
    with desk.records() as records:
        digest = records.value("SELECT hash FROM journal WHERE entry = ?", close.entry)
    return {"event": "day_sealed", "date": close.events[-1].day, "entry": close.entry, "hash": digest}
