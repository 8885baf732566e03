"""`wheel-terminal verify`, `backup` and `restore`."""

import re
from contextlib import suppress
from pathlib import Path

import click

from terminal.cli.common import ALL_WELL, FILE, FOUND_WRONG, CouldNotRun, db_option, log_in, reading_desk, user_option
from terminal.desk.desk import Viewpoint
from terminal.errors import FloorFileError
from terminal.host.engine import system_clock
from terminal.host.file_reader import read_floor
from terminal.journal import backup as backups
from terminal.journal.errors import DamagedFile
from terminal.journal.verify import verify as verify_records


def _whole_hash(context: click.Context, option: click.Parameter, given: str | None) -> str | None:
    if given is None:
        return None
    digest = "".join(given.split()).lower()
    if not re.fullmatch("[0-9a-f]{64}", digest):
        raise click.BadParameter("give all 64 characters of the hash, each 0-9 or a-f.")
    return digest


@click.command()
@db_option()
@click.option(
    "--hash",
    "kept_hash",
    metavar="HASH",
    callback=_whole_hash,
    help="A hash that you kept from a close: check that it is there.",
)
@user_option
def verify(db: Path, kept_hash: str | None, user: str | None) -> int:
    """Check the record, and name the first entry that is wrong."""
    try:
        with read_floor(db) as reader, reader.records() as records:
            with suppress(DamagedFile):  # Finding the damage is this command's job.
                log_in(reader, user)
            verdict = verify_records(records)
            kept_at = kept_hash and records.value("SELECT entry FROM journal WHERE hash = ?", kept_hash)
    except DamagedFile as error:
        click.echo(str(error))
        return FOUND_WRONG
    if verdict.problem:
        click.echo(verdict.sentence)
        return FOUND_WRONG
    if kept_hash and not kept_at:
        click.echo("No entry has that hash: the history up to it was rewritten, or this is another floor.")
        return FOUND_WRONG
    click.echo(verdict.sentence)
    if kept_at:
        click.echo(f"Nothing up to entry {kept_at:,} has changed since you kept its hash.")
    return ALL_WELL


def _require_whole_view(reader: Viewpoint) -> None:
    if not reader.scope().everything:
        raise CouldNotRun("A backup holds every firm's detail, so this is for a supervisor or book official.")


@click.command()
@click.argument("target", type=FILE)
@db_option()
@user_option
def backup(target: Path, db: Path, user: str | None) -> None:
    """Copy the floor file to TARGET, even while it is in use."""
    with reading_desk(db, user) as reader:
        _require_whole_view(reader)
    backups.back_up(db, target)
    click.echo(f"Backed up to {target}.")


def _has_passphrases(db: Path) -> bool:
    with suppress(FloorFileError), read_floor(db) as reader:
        return reader.is_locked_out()
    return False


@click.command()
@click.argument("source", metavar="BACKUP", type=FILE)
@db_option(help="The floor file to replace or create.")
@user_option
def restore(source: Path, db: Path, user: str | None) -> None:
    """Verify BACKUP and put it in the floor file's place. The file that was there is set aside.

    Log in as on the floor that is replaced or, if that cannot be read or has no passphrases, as on the backup.
    """
    with reading_desk(db if _has_passphrases(db) else source, user) as reader:
        _require_whole_view(reader)
    set_aside, _ = backups.restore(source, db, system_clock())
    click.echo(f"Restored {db}." + (f" The file that was there is now {set_aside}." if set_aside else ""))
