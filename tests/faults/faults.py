"""The faults. Each submits some commands, and returns their outcomes if they were stored, or None if not.

A kill is played by taking the files' bytes at that instant and starting again from them. tests/cli/test_processes.py
kills real processes.
"""

import sqlite3
from contextlib import suppress
from itertools import count

from terminal.errors import FloorFileError
from terminal.journal.connection import beside
from tests.faults.model import DAY


def _image(path):
    return {suffix: beside(path, suffix).read_bytes() for suffix in ("", "-wal")}


def _start_from(site, image):
    site.desk.close()
    for suffix, content in image.items():
        beside(site.path, suffix).write_bytes(content)
    site.start()


def none(site, commands):
    return site.desk.submit_all(commands)


def restart(site, commands):
    _start_from(site, {})
    site.feed_lapses()
    return site.desk.submit_all(commands)


def archiving(site, commands):
    """No fault, but all that follows must work with the closed days gone from the file."""
    site.seen["days archived"] += len(
        site.desk.engine.upkeep.archive(site.model.day + site.random.randint(-2, 1) * DAY)
    )
    return site.desk.submit_all(commands)


def rehearsal(site, commands):
    site.desk.submit_all(commands, rehearsal=True)


def kill_before_commit(site, commands):
    image = _image(site.path)
    site.journal.db.execute("PRAGMA cache_size = 1")  # So that half a transaction reaches the log.
    site.desk.engine.ledger.replicate = lambda commit: image.update(_image(site.path))
    site.desk.submit_all(commands)
    _start_from(site, image)


def kill_after_commit(site, commands):
    outcomes = site.desk.submit_all(commands)
    _start_from(site, _image(site.path))
    return outcomes


def kill_in_mid_write(site, commands):
    """Only some of the commit's bytes reach the log. If all did, it is stored though nobody was told."""
    before, entry = _image(site.path), site.journal.last_entry
    outcomes = site.desk.submit_all(commands)
    old, new = before["-wal"], _image(site.path)["-wal"]
    cut = site.random.randint(len(old) if new.startswith(old) else 0, len(new))
    _start_from(site, {**before, "-wal": new[:cut] + old[cut:]})
    return None if site.journal.last_entry == entry else outcomes


def full_disk(site, commands):
    db = site.journal.db
    db.execute("PRAGMA max_page_count = 1")  # SQLite takes this as the size that the file has now.
    try:
        return site.desk.submit_all(commands)
    except FloorFileError as error:
        assert "Free some space" in str(error)
        return None
    finally:
        db.execute("PRAGMA max_page_count = 1000000000")


def _failing(site, commands, fails):
    site.journal.db.set_authorizer(lambda *action: sqlite3.SQLITE_DENY if fails(*action) else sqlite3.SQLITE_OK)
    try:
        with suppress(FloorFileError):
            return site.desk.submit_all(commands)
    finally:
        site.journal.db.set_authorizer(None)


def failed_commit(site, commands):
    return _failing(site, commands, lambda action, word, *_: (action, word) == (sqlite3.SQLITE_TRANSACTION, "COMMIT"))


def dead_disk(site, commands):
    """From some step on everything fails, the roll-back and the reading back too, until the disk is there again."""
    steps, last_good = count(), site.random.randrange(20)
    return _failing(site, commands, lambda *_: next(steps) > last_good)


FAULTS = (
    restart,
    archiving,
    rehearsal,
    kill_before_commit,
    kill_after_commit,
    kill_in_mid_write,
    full_disk,
    failed_commit,
    dead_disk,
)
ENDING_IN_A_START = (kill_before_commit, kill_after_commit, kill_in_mid_write)
