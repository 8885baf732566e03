"""`wheel-terminal verify`, `archive`, `backup` and `restore`."""

import re
import sys
from contextlib import suppress
from datetime import datetime
from pathlib import Path

import click

from terminal.cli.common import (
    ALL_WELL,
    FILE,
    FOUND_WRONG,
    CouldNotRun,
    db_option,
    log_in,
    reading_desk,
    user_option,
    writing_desk,
)
from terminal.cli.console import is_attended, is_terminal
from terminal.desk.desk import Viewpoint, system_clock
from terminal.errors import Cancelled, FloorFileError
from terminal.host.file_reader import read_floor
from terminal.journal import backup as backups
from terminal.journal import restore as restoring
from terminal.journal.backup_folder import choose_folder
from terminal.journal.close_backups import CloseBackups
from terminal.journal.connection import open_unmigrated
from terminal.journal.disk import size_in_words
from terminal.journal.errors import DamagedFile
from terminal.journal.upkeep import archived_in_words
from terminal.journal.verify import verify_file
from terminal.printable import printable
from terminal.views.queries import GetBoard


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
@click.option("--new", "only_new", is_flag=True, help="Check only what has been added since the last run that agreed.")
@user_option
def verify(db: Path, kept_hash: str | None, only_new: bool, user: str | None) -> int:
    """Check the record, and name the first entry that is wrong."""
    if kept_hash and only_new:
        raise click.UsageError("--hash vouches for all that came before it, so it cannot go with --new.")
    try:
        with read_floor(db) as reader, reader.store.records() as records:
            with suppress(DamagedFile):  # Finding the damage is this command's job.
                log_in(reader, user)
            verdict = verify_file(records, db, only_new=only_new)
            kept_at = records.entry_with_hash(kept_hash) if kept_hash and not verdict.problem else None
    except DamagedFile as error:
        click.echo(str(error))
        return FOUND_WRONG
    if verdict.problem:
        click.echo(printable(verdict.sentence))
        return FOUND_WRONG
    if kept_hash and not kept_at:
        click.echo("No entry has that hash: the history up to it was rewritten, or this is another floor.")
        return FOUND_WRONG
    click.echo(printable(verdict.sentence))
    if kept_at:
        click.echo(f"Nothing up to entry {kept_at:,} has changed since you kept its hash.")
    return ALL_WELL


def _require_whole_view(reader: Viewpoint, work: str = "A backup holds") -> None:
    if not reader.ask(GetBoard()).scope.everything:
        raise CouldNotRun(f"{work} every firm's detail, so this is for a supervisor or book official.")


@click.command()
@db_option()
@click.option(
    "--before",
    type=click.DateTime(["%Y-%m-%d"]),
    required=True,
    metavar="DATE",
    help="Archive the closed days before this date, such as 2026-03-16.",
)
@user_option
def archive(db: Path, before: datetime, user: str | None) -> None:
    """Move closed days into compressed files in PATH.archive. They are still read as before.

    The floor must be stopped. One that runs can archive from its window, or after each close.
    """
    open_unmigrated(db)[0].close()  # So that a mistyped path is refused, and not made into a new floor.
    size = db.stat().st_size
    with writing_desk(db, user) as desk:
        _require_whole_view(desk, "An archive holds")
        assert desk.engine.upkeep is not None
        archives = desk.engine.upkeep.archive(before.date(), _show_count, always_shrink=True)
    click.echo(archived_in_words(archives, db, before.date()))
    if archives:
        click.echo(f"The floor file went from {size_in_words(size)} to {size_in_words(db.stat().st_size)}.")


def _show_count(done: int) -> bool:
    if sys.stderr.isatty():
        click.echo(f"Days archived: {done:,}\r", nl=False, err=True)
    return True


def _named(lacking: list[str]) -> int:
    for sentence in lacking:
        click.echo(f"It lacks a day. {sentence}")
    return FOUND_WRONG if lacking else ALL_WELL


@click.command()
@click.argument("target", type=FILE)
@db_option()
@click.option("--each-close", is_flag=True, help="TARGET is a folder: send each close's backup there from now on.")
@user_option
def backup(target: Path, db: Path, each_close: bool, user: str | None) -> int:
    """Copy the floor file to TARGET, even while it is in use, and check the copy.

    Its archives go into a folder named floor-archives beside TARGET, unless they are there already.
    """
    with reading_desk(db, user) as reader:
        _require_whole_view(reader)
    if each_close:
        click.echo(f"Each close will be backed up to {choose_folder(db, target)}.")
        return ALL_WELL
    lacking = backups.back_up(db, target)
    click.echo(f"Backed up to {target}.")
    if not lacking and (fault := backups.check_backup(db, target, CloseBackups(db).trusted()).fault):
        click.echo(printable(f"The copy does not check. {fault}"))
        return FOUND_WRONG
    return _named(lacking)


def _has_passphrases(db: Path) -> bool:
    with suppress(FloorFileError), read_floor(db) as reader:
        return reader.is_locked_out()
    return False


@click.command()
@click.argument("source", metavar="BACKUP", type=FILE)
@db_option(help="The floor file to replace or create.")
@click.option("--dry-run", is_flag=True, help="Only say what it would undo.")
@click.option("--yes", is_flag=True, help="At a terminal, go on without asking.")
@user_option
def restore(source: Path, db: Path, dry_run: bool, yes: bool, user: str | None) -> int:
    """Verify BACKUP and put it in the floor file's place. The file that was there is set aside.

    It first says what that undoes. Logons that were revoked since stay revoked.

    Log in as on the floor that is replaced or, if that cannot be read or has no passphrases, as on the backup.
    """
    with reading_desk(db if _has_passphrases(db) else source, user) as reader:
        _require_whole_view(reader)

    def agree(plan: list[str]) -> bool:
        click.echo(printable("\n".join(plan)))
        if dry_run or yes or not (is_terminal(0) and is_terminal(1)):
            return not dry_run
        return is_attended("Restore it? [y/N]: ") and click.confirm("Restore it?")

    try:
        set_aside, lacking, to_do = restoring.restore(source, db, system_clock(), agree)
    except Cancelled:
        click.echo("Nothing was changed.")
        return ALL_WELL if dry_run else FOUND_WRONG
    click.echo(f"Restored {db}." + (f" The file that was there is now {set_aside}." if set_aside else ""))
    for sentence in to_do:
        click.echo(printable(sentence))
    return _named(lacking)
