"""The faults. Each submits some commands, and returns their outcomes if they were stored, or None if not.

A kill is played by taking the files' bytes at that instant and starting again from them. tests/cli/test_processes.py
kills real processes.
"""

import gc
import os
import shutil
import sqlite3
from contextlib import suppress
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

from terminal.errors import FloorFileError
from terminal.journal import close_backups
from terminal.journal.archive.folder import own_folder
from terminal.journal.backup import check_backup
from terminal.journal.backup_folder import choose_folder, ready_folder
from terminal.journal.close_backups import CloseBackups
from terminal.journal.connection import beside
from terminal.journal.restore import restore
from tests.faults.model import DAY
from tests.support.record import sql
from tests.support.systems import ON_WINDOWS

PAGE_BYTES = 4096
DAMAGEABLE = ("journal", "secrets", "trades", "decisions", "fills")


def _image(path):
    return {suffix: beside(path, suffix).read_bytes() for suffix in ("", "-wal")}


def _start_from(site, image):
    site.desk.close()
    if beside(site.path, "-shm").exists():
        gc.collect()  # A cursor in a failure's traceback keeps the file open, as no killed process would.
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


def _must_fail(step, words):
    try:
        step()
    except FloorFileError as error:
        assert words in str(error), error
    else:
        raise AssertionError(f"Nothing said {words!r}.")


def _refused_while_away(site, commands):
    _must_fail(lambda: site.desk.submit_all(commands), "while it was open")


def _start_from_alone(site, content):
    """The program is killed, and someone puts this file, with no log, at the floor's path."""
    _start_from(site, {"": content, "-wal": b""})


def moved(site, commands):
    away = site.path.rename(beside(site.path, ".moved"))
    _refused_while_away(site, commands)
    content = away.read_bytes()
    site.desk.close()
    _must_fail(site.start, "Nothing was made")
    away.unlink()
    _start_from_alone(site, content)


def moved_in_mid_commit(site, commands):
    away = beside(site.path, ".moved")
    site.desk.engine.ledger.before_writing = lambda: site.path.rename(away)
    outcomes = site.desk.submit_all(commands)
    content = away.read_bytes()
    site.desk.close()
    away.unlink()
    _start_from_alone(site, content)
    return outcomes


def deleted(site, commands):
    """Or replaced by another file."""
    site.path.unlink()
    if site.random.random() < 0.5:
        site.path.write_text("Not a floor")
    _refused_while_away(site, commands)
    [saved] = site.path.parent.glob(f"{site.path.name}.rescued-*")
    _start_from_alone(site, saved.read_bytes())
    saved.unlink()


def _today(site):
    return site.model.day or site.model.clock.date()


def _back_up(path, day):
    backups = CloseBackups(path)
    assert backups.make(day, ready_folder(path)) == []
    return backups.listed()[-1]


def copied(site, commands):
    """Someone copies the floor's files, and the copy goes on to make more backups than are kept."""
    (other_disk := beside(site.path, ".disk")).mkdir(exist_ok=True)
    folder = choose_folder(site.path, other_disk)
    _back_up(site.path, _today(site))
    before = {file: file.read_bytes() for file in folder.glob("*.db")}
    with TemporaryDirectory() as elsewhere:
        copy = Path(elsewhere, site.path.name)
        for suffix in ("", "-wal", ".backups-to", ".backups-made"):
            shutil.copy2(beside(site.path, suffix), beside(copy, suffix))
        if own_folder(site.path).exists():
            shutil.copytree(own_folder(site.path), own_folder(copy))
        for days in range(close_backups.KEPT_CLOSES + 2):
            _back_up(copy, _today(site) + days * DAY)
    assert {file: file.read_bytes() for file in folder.glob("*.db")} == before
    return site.desk.submit_all(commands)


def _edit_a_row(site):
    sql(site.path, "UPDATE decisions SET reason = 'Edited' WHERE n = 1")
    return _back_up(site.path, _today(site) + DAY).path


def _garble_a_page(site):
    [(page,)] = sql(site.path, "SELECT rootpage FROM sqlite_master WHERE name = ?", site.random.choice(DAMAGEABLE))
    with site.path.open("r+b") as file:
        file.seek((page - 1) * PAGE_BYTES)
        file.write(b"\xff" * PAGE_BYTES)
    return site.path


def _cut_short(site):
    os.truncate(site.path, int(site.path.stat().st_size * site.random.uniform(0.1, 0.9)))
    return site.path


def damaged(site, commands):
    """The damage must be found, and the last good backup must bring all of the floor back."""
    outcomes = site.desk.submit_all(commands)
    site.desk.close()
    backups, good = CloseBackups(site.path), _back_up(site.path, _today(site))
    checked = check_backup(site.path, good.path, backups.trusted())
    assert checked.fault is None, checked.fault
    backups.note(good, checked)
    unsound = site.random.choice((_edit_a_row, _garble_a_page, _cut_short))(site)
    assert check_backup(site.path, unsound, checked.trusted).fault
    restored = restore(good.path, site.path, site.model.clock)
    assert restored.lacking == []
    site.start()
    return outcomes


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
    *(() if ON_WINDOWS else (moved, moved_in_mid_commit, deleted)),  # Windows lets nobody move an open file.
    copied,
    damaged,
)
ENDING_IN_A_START = (kill_before_commit, kill_after_commit, kill_in_mid_write, moved_in_mid_commit, damaged)
