"""`wheel-terminal run`. It reads lines as they arrive, in batches of whatever is there, with bounded memory."""

import codecs
import sys
from collections import deque
from collections.abc import Iterator
from io import BufferedIOBase
from pathlib import Path

import click
import msgspec

from terminal.cli.common import (
    ALL_WELL,
    FOUND_WRONG,
    CouldNotRun,
    db_option,
    tuned_for_a_stream,
    user_option,
    writing_desk,
)
from terminal.desk.desk import Desk, up_to_each_passphrase
from terminal.desk.stream import refused, told
from terminal.errors import FloorFileError
from terminal.floor.commands import Command
from terminal.floor.fields import MAX_LINE_BYTES
from terminal.floor.parsing import parse_ahead
from terminal.floor.refusal import Refusal
from terminal.network.errors import NoAnswer
from terminal.printable import printable_json

FIRST_CHUNK_BYTES, CHUNK_BYTES = 64 * 1024, 1024 * 1024
"""Chunks grow with the file, since large commits are quicker but the first events should come soon."""
SHARED_CHUNK_BYTES = 256 * 1024
"""On a network, everyone else's commands wait for each commit."""


def _chunks(stream: BufferedIOBase, most_bytes: int) -> Iterator[bytes]:
    """Gives UTF-8 with no byte-order mark. UTF-16, which PowerShell writes, is known by its mark and converted."""
    chunk = stream.read1(FIRST_CHUNK_BYTES)
    while 0 < len(chunk) < 3 and chunk[0] >= 0xEF and (more := stream.read1(FIRST_CHUNK_BYTES)):
        chunk += more
    is_utf16 = chunk.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    utf16 = codecs.getincrementaldecoder("utf-16")("surrogatepass") if is_utf16 else None
    first, so_far = True, 0
    while chunk:
        # Half a character stays broken, so that its line is refused and not misread.
        yield (
            utf16.decode(chunk).encode(errors="surrogatepass") if utf16 else chunk.removeprefix(codecs.BOM_UTF8 * first)
        )
        so_far += len(chunk)
        chunk, first = stream.read1(min(most_bytes, max(FIRST_CHUNK_BYTES, so_far // 4))), False


def batches_of_lines(stream: BufferedIOBase, most_bytes: int = CHUNK_BYTES) -> Iterator[list[bytes]]:
    """A line over the limit is cut just past it, which is enough to have it refused."""
    partial = b""
    for chunk in _chunks(stream, most_bytes):
        *whole, rest = chunk.split(b"\n")
        if whole:
            whole[0], partial = partial + whole[0], b""
            yield whole
        if len(partial) <= MAX_LINE_BYTES:
            partial += rest
    if partial:
        yield [partial]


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
    with writing_desk(db, user) as desk:
        return run_commands(desk, file)


@tuned_for_a_stream()
def run_commands(desk: Desk, file: BufferedIOBase) -> int:
    """Print the events of each commit as soon as it is stored. Returns the exit status."""
    status = ALL_WELL
    unanswered: deque[list[int]] = deque()  # The line numbers of each batch that has been read.

    def batches() -> Iterator[list[Command | Refusal]]:
        for numbers, commands in _commits(file, CHUNK_BYTES if desk.is_single_file else SHARED_CHUNK_BYTES):
            unanswered.append(numbers)
            yield commands

    answers = desk.submit_batches(batches()) if file.seekable() else map(desk.submit_all, batches())
    while True:
        try:
            outcomes = next(answers, None)
        except NoAnswer as error:
            numbers = unanswered[0]
            raise CouldNotRun(
                f"No answer came from {error.host} for lines {numbers[0]} to {numbers[-1]}, so they may or may not be "
                f"stored. Go on from line {numbers[0]}: a stored order or trade is refused as `duplicate_id`, "
                "and that refusal holds the original's events."
            ) from error
        except FloorFileError as error:
            raise CouldNotRun(f"{error} All that was printed is stored: go on from line {unanswered[0][0]}.") from error
        if outcomes is None:
            return status
        printed: list[object] = []
        for number, outcome in zip(unanswered.popleft(), outcomes, strict=True):
            if outcome.refusal:
                printed.append(refused(number, outcome.refusal))
                status = FOUND_WRONG
            elif outcome.events:
                printed += told(outcome)
        sys.stdout.buffer.write(printable_json(_encoder.encode_lines(printed)))
        sys.stdout.buffer.flush()


def _commits(file: BufferedIOBase, most_bytes: int) -> Iterator[tuple[list[int], list[Command | Refusal]]]:
    """The commands that are stored together, with their line numbers."""
    first_line = 1
    for lines in batches_of_lines(file, most_bytes):
        # A line that was cut may look blank, and not have been.
        numbers = [n for n, line in enumerate(lines, first_line) if line.strip() or len(line) > MAX_LINE_BYTES]
        for commands in up_to_each_passphrase([parse_ahead(lines[n - first_line]) for n in numbers]):
            yield numbers[: len(commands)], commands
            del numbers[: len(commands)]
        first_line += len(lines)
