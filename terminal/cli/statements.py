"""`wheel-terminal key`, `statement` and `check-statement`."""

import sqlite3
import sys
from contextlib import closing
from datetime import datetime
from pathlib import Path

import click
import msgspec

from terminal.cli.common import (
    ALL_WELL,
    FILE,
    FOUND_WRONG,
    CouldNotRun,
    db_option,
    reading_desk,
    user_option,
    writing_desk,
)
from terminal.files.saving import saved_text, saving
from terminal.files.statements import checking
from terminal.files.statements.own_fills import OwnFill, from_record, read_export, read_limited
from terminal.floor.commands import MakeKey
from terminal.floor.history import FillRecord
from terminal.floor.refusal import Refusal
from terminal.host.file_reader import read_floor
from terminal.journal.place import sqlite_uri
from terminal.journal.records import reading
from terminal.printable import printable
from terminal.signed_note import NoteError
from terminal.views.queries import GetSignedStatement


def _public_key(db: Path, user: str | None) -> str:
    """Reading it needs no login. Making it, on a floor that has none yet, is a write like any other."""
    with read_floor(db) as reader:
        found = reader.store.inspect(lambda floor: floor.state.public_key)
    if found:
        return found
    with writing_desk(db, user) as desk:
        if refusal := desk.submit(MakeKey()).refusal:
            raise refusal
    return _public_key(db, user)


@click.command()
@db_option()
@click.option("--all", "with_former", is_flag=True, help="Also print the keys that it replaced, for older statements.")
@user_option
def key(db: Path, with_former: bool, user: str | None) -> None:
    """Print the floor's public key, with which anyone can check its statements."""
    present = _public_key(db, user)
    with reading(db) as records:
        click.echo(checking.keys_as_text(present, records.former_keys() if with_former else {}))


@click.command()
@db_option()
@click.option("--firm", required=True, metavar="FIRM", help="Your own, unless you are a supervisor or book official.")
@click.option("--date", "day", type=click.DateTime(["%Y-%m-%d"]), required=True, metavar="DATE", help="A closed day.")
@click.option("--output", "-o", type=FILE, metavar="FILE", help="The file to write. By default, standard output.")
@user_option
def statement(db: Path, firm: str, day: datetime, output: Path | None, user: str | None) -> None:
    """Write a firm's signed statement for a closed day."""
    _public_key(db, user)
    with reading_desk(db, user) as reader:
        note = reader.ask(GetSignedStatement(firm.encode(errors="replace").decode(), day.date())).encode()
    if output is None or output == Path("-"):
        sys.stdout.buffer.write(note)
        sys.stdout.buffer.flush()
        return
    with saving(output) as stream:
        stream.write(note)
    click.echo(f"Wrote the statement to {output}.", err=True)


@click.command("check-statement")
@click.argument("file", type=FILE)
@click.option("--key", "given_key", required=True, metavar="KEY", help="The floor's public key, or a file that has it.")
@click.option("--fills", type=FILE, metavar="FILE", help="Compare it with your exported fills, or your desk's copy.")
@click.option("--commitment", metavar="HASH", help="The commitment that was published at that day's open.")
def check_statement(file: Path, given_key: str, fills: Path | None, commitment: str | None) -> int:
    """Check a signed statement. It needs no floor file."""
    try:
        keys = checking.read_keys(_key_text(given_key))
        own = None if fills is None else _own_fills(fills)
    except (NoteError, Refusal) as error:
        raise CouldNotRun(str(error)) from None
    try:
        signed = checking.open_statement(read_limited(file, "file"), keys)
    except Refusal as error:
        raise CouldNotRun(str(error)) from None
    except NoteError as error:
        click.echo(printable(f"{file} does not check. {error}"))
        return FOUND_WRONG
    checked = checking.check_statement(signed, commitment and commitment.strip().lower(), own)
    click.echo(printable("\n".join(checked.sentences)))
    return ALL_WELL if checked.is_sound else FOUND_WRONG


def _key_text(given: str) -> str:
    """The key itself, unless it names a file."""
    try:
        return saved_text(read_limited(Path(given), "key", 1), "replace")
    except (OSError, ValueError):
        return given


def _own_fills(path: Path) -> list[OwnFill]:
    with path.open("rb") as stream:
        if stream.read(15) != b"SQLite format 3":
            return read_export(path)
    try:
        with closing(sqlite3.connect(f"{sqlite_uri(path.resolve())}?mode=ro", uri=True)) as db:
            kept = db.execute("SELECT record FROM fills UNION ALL SELECT record FROM fills_not_on_host").fetchall()
        return [from_record(msgspec.json.decode(text, type=FillRecord)) for (text,) in kept]
    except (sqlite3.Error, msgspec.DecodeError, RecursionError, TypeError):
        raise CouldNotRun(f"{path} is not a desk's copy of its firm's records. Give that, or an export.") from None
