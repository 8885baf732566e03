"""Verify the record and back it up, while the floor runs."""

from datetime import date
from itertools import chain, count
from pathlib import Path

from terminal.errors import FloorFileError
from terminal.floor.refusal import Refusal
from terminal.journal import backup
from terminal.journal.backup_folder import ready_folder
from terminal.journal.close_backups import CloseBackups
from terminal.journal.entries import NETWORK_POSITION
from terminal.journal.verify import verify, verify_file
from terminal.views import queries as q
from terminal.views.reading import Reading, answers
from terminal.views.record.signed_statement import signed_statement


@answers(q.Verify)
def verify_record(reading: Reading, query: q.Verify) -> q.Verification:
    records, total = reading.records, reading.records.head()[0]

    def proceed(done: int) -> bool:
        return reading.progress("Replaying", done, total)

    if reading.path:
        verdict = verify_file(records, reading.path, proceed, only_new=query.only_new)
    else:
        verdict = verify(records, proceed)
    return q.Verification(verdict.problem is None, verdict.sentence)


@answers(q.BackUp)
def back_up(reading: Reading, query: q.BackUp) -> str:
    if reading.path is None:
        raise FloorFileError("This floor is kept in no file, so there is nothing to back up.")
    if query.target is None:
        target = _unused_name(ready_folder(reading.path), f"requested-{reading.now:%Y%m%d-%H%M%S}")
    elif reading.viewer.at_host:
        target = Path(query.target)
    else:
        raise Refusal("not_permitted", "Only someone at the host may choose where a backup goes.", "target")
    if lacking := backup.back_up(reading.path, target):
        raise FloorFileError(f"Backed up to {target}, but not every day. {' '.join(lacking)}")
    if fault := backup.check_backup(reading.path, target, CloseBackups(reading.path).trusted()).fault:
        raise FloorFileError(f"Backed up to {target}, but the copy does not check. {fault}")
    return str(target)


def _unused_name(folder: Path, stem: str) -> Path:
    """A desk cannot choose the name, so a second backup in the same second must not be refused for it."""
    names = chain([f"{stem}.db"], (f"{stem}-{number}.db" for number in count(2)))
    return next(folder / name for name in names if not (folder / name).exists())


@answers(q.BelongsToNetwork)
def belongs_to_network(reading: Reading, query: q.BelongsToNetwork) -> bool:
    return reading.records.attachment(NETWORK_POSITION) is not None


@answers(q.GetFormerKeys)
def get_former_keys(reading: Reading, query: q.GetFormerKeys) -> dict[str, date]:
    return reading.records.former_keys()


@answers(q.GetSignedStatement)
def get_signed_statement(reading: Reading, query: q.GetSignedStatement) -> str:
    return signed_statement(reading.source, query.firm, query.day)
