"""Archives, disk space and the place of backups."""

from terminal.errors import FloorFileError
from terminal.floor.wording import counted
from terminal.journal.backup_folder import chosen_folder
from terminal.journal.disk import Disk, disks, size_in_words, warning_of
from terminal.journal.errors import explained
from terminal.journal.upkeep import Upkeep
from terminal.views import queries as q
from terminal.views.reading import Reading, answers

MANY_DAYS = 1000
UNSENT_REPORTS = "fix-unsent\t"
"""Begins the keys of attachments that say what the FIX gateway could not send: an entry's number, and a sentence."""
_FILE_BYTES = "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size"


def _upkeep(reading: Reading) -> Upkeep:
    if reading.upkeep is None:
        raise FloorFileError("This floor is not running on a file of its own, so it has no archives or backups.")
    return reading.upkeep


def _disks_and_warnings(reading: Reading, upkeep: Upkeep) -> tuple[list[Disk], list[q.StorageWarning]]:
    is_archiving = reading.inspect(lambda floor: bool(floor.state.is_archiving))
    with explained(str(upkeep.path)):
        measured = disks(reading.records, upkeep.path, is_archiving=is_archiving)
    filling = (warning_of(disk, is_archiving=is_archiving) for disk in measured if disk.is_filling)
    unsound = upkeep.close_backups.warning()
    return measured, [
        *(q.StorageWarning("Disk filling up", sentence) for sentence in filling),
        *(q.StorageWarning("Backup or archive failed", sentence) for sentence in upkeep.failures),
        *([q.StorageWarning("Backup does not check", unsound)] if unsound else []),
    ]


@answers(q.GetStorageWarnings)
def get_storage_warnings(reading: Reading, query: q.GetStorageWarnings) -> list[q.StorageWarning]:
    if reading.upkeep is None or not (reading.scope.everything or reading.viewer.at_host):
        return []
    if displacement := reading.upkeep.displacement():
        return [q.StorageWarning("The floor file has gone", displacement)]
    return [*_disks_and_warnings(reading, reading.upkeep)[1], *_unsent_reports(reading)]


def _unsent_reports(reading: Reading) -> list[q.StorageWarning]:
    """Each stands until the next close."""
    query = (
        "SELECT json_extract(value, '$[1]') FROM attachments WHERE key > ?1 AND key < ?1 || char(127) "
        "AND json_extract(value, '$[0]') >= (SELECT coalesce(max(close_entry), 0) FROM days)"
    )
    return [
        q.StorageWarning("FIX reports not sent", text) for (text,) in reading.records.execute(query, [UNSENT_REPORTS])
    ]


def _room(disk: Disk) -> str:
    free = f"{size_in_words(disk.free_bytes)} is free on {disk.name}"
    if disk.days_left is None:
        return f"{free}."
    days = f"over {MANY_DAYS:,}" if disk.days_left > MANY_DAYS else f"about {disk.days_left:,}"
    return f"{free}, which at this rate is enough for {days} more trading days."


@answers(q.GetStorage)
def get_storage(reading: Reading, query: q.GetStorage) -> q.Storage:
    upkeep = _upkeep(reading)
    progress, outcome = upkeep.progress, upkeep.outcome  # Before the record, which then shows all that they say.
    measured, warnings = _disks_and_warnings(reading, upkeep)
    records = reading.records
    archives, size = records.archives.listed(), records.value(_FILE_BYTES)
    live_days = records.value("SELECT count(*) FROM days") - len(archives)
    archived = "No day is archived."
    if archives:
        archived_size = size_in_words(sum(archive.bytes for archive in archives))
        archived = f"The archives hold {counted(len(archives), 'day')}, to {archives[-1].date}, in {archived_size}."
    live = f"The floor file holds {counted(live_days, 'day')} in {size_in_words(size)}."
    return q.Storage(
        facts=(f"{live} {archived}", *(_room(disk) for disk in measured if not disk.is_filling)),
        warnings=tuple(warning.sentence for warning in warnings),
        backup_folder=str(chosen_folder(upkeep.path)),
        is_on_second_disk=len(measured) > 1,
        archiving=progress,
        outcome=outcome.sentence,
        has_failed=outcome.has_failed,
    )
