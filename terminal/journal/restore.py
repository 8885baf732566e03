"""Put a backup in the floor file's place: say what that undoes, and keep what was revoked since."""

import sqlite3
from bisect import bisect_left
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from datetime import date, datetime
from glob import escape
from pathlib import Path
from secrets import token_hex
from typing import Any, NamedTuple

import msgspec

from terminal.errors import Cancelled, FloorFileError
from terminal.floor import commands as c
from terminal.floor import events as e
from terminal.floor.calendar import stamp
from terminal.floor.days.signing_key import PUBLIC, key_in, public_half
from terminal.floor.fields import SUPERVISORS
from terminal.floor.history import KEY_SECRET, fix_secret, passphrase_secret
from terminal.floor.member import Member
from terminal.floor.roster.credentials import fingerprint_of
from terminal.floor.shared_state import FixClient
from terminal.floor.wording import counted
from terminal.flushing import rename_for_good, require_not_open
from terminal.journal.archive.folder import SET_ASIDE, STAGED, folders_of, own_folder
from terminal.journal.backup import copy_archives, new_file
from terminal.journal.backup_folder import chosen_folder, usual_folder
from terminal.journal.close_backups import hand_over
from terminal.journal.connection import open_unmigrated, require_ours_to_write, take_lock, untouching_uri
from terminal.journal.entries import NETWORK_POSITION, Secret, decode_event
from terminal.journal.errors import DamagedFile, explained
from terminal.journal.keys import put_keys_back
from terminal.journal.ledger import Ledger, Request, Submission
from terminal.journal.place import RESCUED, beside, is_blank, require_unreserved_name
from terminal.journal.records import Records, reading
from terminal.journal.recovery import recover
from terminal.journal.verify import ARCHIVES_ALONE, verify
from terminal.passphrases import hash_secret

WITHHELD = "(withheld)"
KEY_LOST = (
    "Backups do not hold the floor's private key, and the file that was there did not give it. Trading can go on, "
    "but two supervisors must replace the key before a statement can be signed."
)
_DECISIONS = "SELECT entry, at, kind, details FROM decisions ORDER BY n"


class Restored(NamedTuple):
    set_aside: Path | None  # Where the file that was there is now.
    lacking: list[str]  # A sentence for each archive of which there is no sound copy.
    to_do: list[str]  # A sentence for each thing that is left to the supervisors.


class _Revocation(NamedTuple):
    """A decision since the backup that took away a way in, with the secret that came with it."""

    event: e.Decision
    secret: str | None
    words: str


def restore(
    backup: Path, path: Path, now: datetime, agree: Callable[[list[str]], bool] = lambda plan: True
) -> Restored:
    """Put a verified backup in the floor file's place, with its archives. No archive is ever deleted.

    Before anything is changed, `agree` is told what will be undone and kept. False raises Cancelled.
    """
    if backup.resolve() == path.resolve():
        raise FloorFileError("The backup and the floor file are the same file. Check the paths.")
    require_unreserved_name(path)
    sources = [*reversed(folders_of(backup)), own_folder(path)]  # The floor may still have one that the backup lacks.
    with reading(backup) as records:
        records.archives.folders = sources
        if (problem := verify(records).problem) and problem != ARCHIVES_ALONE:
            raise FloorFileError(f"{backup} was not restored: entry {problem.entry} is wrong: {problem.message}.")
        with explained(str(path)):
            with suppress(DamagedFile), explained(str(path)):  # That is what a backup is for.
                require_ours_to_write(path)
            path, lock = path.resolve(), take_lock(path)
            staged = beside(path, STAGED)
            try:
                _require_same_kind(records, backup, path)
                since = _Since(records, backup, path)
                if not agree(since.plan()):
                    raise Cancelled
                require_not_open(path)
                lacking = copy_archives(records.archives.listed(), sources, own_folder(path), check=True)
                _remove(staged)
                _stage(records, backup, staged, since.secrets)
                to_do = since.keep(staged, stamp(now))
                return Restored(_put_in_place(staged, path, now), lacking, to_do)
            finally:
                _remove(staged)
                lock.release()


def _require_same_kind(records: Records, backup: Path, path: Path) -> None:
    """A restore must not turn a live floor into a practice floor, nor take the mark off one."""
    present = None
    with suppress(FloorFileError), reading(path) as there:
        present = recover(there).floor.state
    if present and present.members and present.is_practice != recover(records).floor.state.is_practice:
        its, ours = ("live", "practice") if present.is_practice else ("practice", "live")
        raise FloorFileError(
            f"{backup} was not restored: it is of a {its} floor, and {path} is a {ours} floor. Check the paths."
        )


def _remove(file: Path) -> None:
    for suffix in ("", "-wal", "-shm", ".lock"):
        beside(file, suffix).unlink(missing_ok=True)


def _stage(records: Records, backup: Path, staged: Path, secrets: list[Secret]) -> None:
    with closing(open_unmigrated(backup)[0]) as source, new_file(staged) as copy:
        source.backup(copy)
        put_keys_back(copy, secrets)
        # The numbers of lost entries and fills will be given again. With this mark, FIX gives them new ExecIDs.
        mark = (f"restored:{records.head()[0]:012}", f"{records.last_fill_id()} {token_hex(4)}")
        copy.execute("INSERT OR REPLACE INTO attachments VALUES (?, ?)", mark)


def _put_in_place(staged: Path, path: Path, now: datetime) -> Path | None:
    require_not_open(path)
    hand_over(path, staged)
    set_aside, was_there = beside(path, f"{SET_ASIDE}{now:%Y%m%d-%H%M%S-%f}"), path.exists()
    # The file goes first: left without its log by a kill, it would open and lack its last commits.
    for suffix in ("", "-wal", "-shm"):
        if (old := beside(path, suffix)).exists():
            rename_for_good(old, beside(set_aside, suffix))
    rename_for_good(staged, path)
    return set_aside if was_there else None


def _readable_rows(file: Path, query: str) -> list[Any]:
    """As many as can be read from a file that may be damaged or cut short."""
    rows: list[Any] = []
    if not is_blank(file):
        with suppress(sqlite3.Error, UnicodeError), closing(sqlite3.connect(untouching_uri(file), uri=True)) as db:
            db.text_factory = lambda text: text.decode(errors="replace")
            db.execute("PRAGMA writable_schema = ON")  # SQLite then reads a file that is shorter than it should be.
            rows.extend(db.execute(query))
    return rows


class _Since:
    """What has happened since a backup, as far as the floor file or, failing that, its later copies can tell."""

    def __init__(self, backup: Records, backup_file: Path, path: Path) -> None:
        self._backup, self._path = backup, path
        self._known = _readable_rows(backup_file, _DECISIONS)
        self._is_on_network = backup.attachment(NETWORK_POSITION) is not None
        self._supervisors: list[Member] = []
        self._is_whole = self._is_same_floor = False
        self.secrets: list[Secret] = []
        self._undone = f"{path} is missing or cannot be read whole, so what this undoes cannot be counted."
        with suppress(FloorFileError), reading(path) as present:
            self._compare(present)
        rescued = sorted(path.parent.glob(f"{escape(path.name)}{RESCUED}*[0-9]"))
        folders = {backup_file.resolve().parent, usual_folder(path), chosen_folder(path)}
        closes = sorted(file for folder in folders for file in folder.glob("close-*.db"))
        copies = [] if self._is_whole else [*rescued, *closes]
        self._state = recover(backup).floor.state
        self._revocations = list(self._read([path, *copies]))

    def _compare(self, present: Records) -> None:
        backup, last = self._backup, present.head()[0]
        self._is_on_network |= present.attachment(NETWORK_POSITION) is not None
        shared = min(backup.head()[0], last)
        if present.hash_of(shared) != backup.hash_of(shared):
            shared = bisect_left(range(1, shared), True, key=lambda n: present.hash_of(n) != backup.hash_of(n))
        self._is_same_floor = shared > 0
        since = present.value("SELECT max(date) FROM days WHERE entry <= ?", shared)
        parts = present.parts(date.fromisoformat(since) if since else None)
        counts = {"fill": sum(part.value("SELECT count(*) FROM fills WHERE entry > ?", shared) for part in parts)}
        for table, name in (("trades", "trade"), ("decisions", "decision"), ("days", "opened day")):
            counts[name] = present.value(f"SELECT count(*) FROM {table} WHERE entry > ?", shared)
        if shared == last:
            self._undone = f"This undoes nothing: the backup has all that {self._path} has."
        else:
            entries = f"{last - shared:,} {'entry' if last - shared == 1 else 'entries'}"
            held = ", ".join(counted(count, name) for name, count in counts.items() if count)
            whose = "" if shared else f"{self._path} is another floor. "
            self._undone = (
                f"{whose}This undoes {entries}, from {present.time_of(shared + 1)} to {present.time_of(last)}"
                + (f": {held}." if held else ".")
            )
        members = recover(present).floor.state.members.values()
        self._supervisors = [member for member in members if member.role in SUPERVISORS and not member.left]
        self._is_whole = True

    def _read(self, files: list[Path]) -> Iterator[_Revocation]:
        later: dict[tuple[Any, ...], list[Secret]] = {}
        known = set(self._known)
        for file in files:
            rows = _readable_rows(file, _DECISIONS)
            secrets = list(map(Secret._make, _readable_rows(file, "SELECT * FROM secrets ORDER BY entry")))
            if file == self._path or RESCUED in file.name:
                self.secrets = self.secrets or secrets
            if (file == self._path and self._is_same_floor) or known.intersection(rows):
                for row in (row for row in rows if row not in known):
                    later.setdefault(row, []).extend(each for each in secrets if each.entry == row[0])
        for row in sorted(later, key=lambda row: row[0] if isinstance(row[0], int) else 0):
            with suppress(msgspec.DecodeError, TypeError):
                if isinstance(event := decode_event(row[3]), e.Decision) and (words := self._words(event)):
                    yield _Revocation(
                        event, next((each.value for each in later[row] if _goes_with(event, each)), None), words
                    )

    def _words(self, event: e.Decision) -> str | None:
        """None for a decision that takes nothing away from anyone whom the backup lets in."""
        state, member = self._state, getattr(event, "member", None)
        match event:
            case e.FixRevoked() if event.comp_id in state.fix_clients:
                return f"the revocation of the FIX logon {event.comp_id}"
            case e.FixAllowed() if event.comp_id in state.fix_clients:
                return f"the new password and rights of the FIX logon {event.comp_id}"
            case e.KeyReplaced() if state.public_key:
                return "the replacement of the floor's key"
            case e.PassphraseSet() if member in state.members or any(each.id == member for each in self._supervisors):
                return f"the new passphrase of {member}"
            case e.MemberLeft() if member in state.members:
                return f"the departure of {member}"
            case e.MemberChanged() if member in state.members:
                return f"the change of firm or role for {member}"
        return None

    def plan(self) -> list[str]:
        sentences = [f"The backup ends at entry {self._backup.head()[0]:,}.", self._undone]
        if kept := "; ".join(dict.fromkeys(each.words for each in self._revocations)):
            sentences.append(f"It also undoes {kept}." if self._is_on_network else f"It keeps {kept}.")
        if self._is_on_network:
            sentences.append(
                "The floor is a network's. Unless its stream brings them back, enter the revocations again."
            )
        elif not self._is_whole:
            sentences.append("A logon whose revocation cannot be read works again. Check members and FIX logons.")
        return sentences

    def keep(self, staged: Path, now: str) -> list[str]:
        """Enter the revocations again in the restored file. Returns a sentence for all that could not be kept."""
        to_do: list[str] = []
        if self._revocations and not self._is_on_network:  # An entry of its own would part a host from its stream.
            with closing(Ledger(staged)) as ledger:
                keeper = _Keeper(ledger, now)
                # Supervisors who joined since come too. Otherwise nobody might be left who can log in.
                for member in (each for each in self._supervisors if each.id not in self._state.members):
                    keeper.enter(
                        c.AddMember(id=member.id, firm=member.firm, role=member.role, name=member.name or None)
                    )
                to_do += filter(None, map(keeper.keep, self._revocations))
        with reading(staged) as records:
            if (key := records.key()) and key.startswith(PUBLIC):
                to_do.append(KEY_LOST)
        return to_do


def _goes_with(event: e.Decision, secret: Secret) -> bool:
    if isinstance(event, e.KeyReplaced):
        return (key := key_in(secret.value)) is not None and public_half(key) == event.key
    return isinstance(event, e.PassphraseSet | e.FixAllowed) and fingerprint_of(secret.value) == event.fingerprint


class _Keeper:
    """Enters revocations as ordinary commands, so that the restored floor's rules and `verify` hold for them too."""

    def __init__(self, ledger: Ledger, now: str) -> None:
        self._ledger, self._now = ledger, now

    def enter(self, command: c.Command, secret: tuple[str, str] | None = None) -> str | None:
        """Returns why it was refused, unless there was nothing to change."""
        [[outcome]] = self._ledger.apply([Submission([Request(command, secret)])], self._now)
        return outcome.refusal.message if outcome.refusal and outcome.refusal.reason != "no_change" else None

    def keep(self, revocation: _Revocation) -> str | None:
        """What cannot be kept as it was, is shut out instead."""
        event, secret, words = revocation
        if (why := self._enter_again(event, secret)) is None:
            return None
        sentence, state = f"It could not keep {words}. {why}", self._ledger.floor.state
        if isinstance(event, e.FixAllowed):
            self._enter_again(e.FixRevoked(comp_id=event.comp_id), None)
            return f"{sentence} The logon is revoked: allow it again."
        member = state.members.get(getattr(event, "member", ""))
        able = [
            each
            for each in state.members.values()
            if each.role in SUPERVISORS and each.has_passphrase and not each.left
        ]
        if (
            member
            and member.has_passphrase
            and able != [member]
            and not self._set_passphrase(member.id, hash_secret(token_hex(32)))
        ):
            return f"{sentence} {member.id} cannot log in until a supervisor resets their passphrase."
        return f"{sentence} Enter it again now."

    def _enter_again(self, event: e.Decision, secret: str | None) -> str | None:
        state, reason = self._ledger.floor.state, event.reason or "Kept through a restore."
        member = state.members.get(getattr(event, "member", None) or "")
        if member and member.left and not isinstance(event, e.FixAllowed):
            return None
        match event:
            case e.FixRevoked():
                return self.enter(c.RevokeFix(comp_id=event.comp_id)) if event.comp_id in state.fix_clients else None
            case e.MemberLeft():
                return self.enter(c.RemoveMember(member=event.member, reason=reason, by=event.by))
            case e.MemberChanged():
                return self.enter(
                    c.ChangeMember(member=event.member, firm=event.firm, role=event.role, reason=reason, by=event.by)
                )
            case e.KeyReplaced():
                command = c.ReplaceKey(approved_by=event.approved_by, reason=reason, by=event.by)
                return self.enter(command, (KEY_SECRET, secret or PUBLIC + event.key))
            case e.PassphraseSet() if secret:
                return self._set_passphrase(event.member, secret)
            case e.FixAllowed() if secret:
                rights = {name: getattr(event, name) for name in FixClient.__struct_fields__}
                return self.enter(
                    c.AllowFix(comp_id=event.comp_id, password=WITHHELD, **rights), (fix_secret(event.comp_id), secret)
                )
        return "Its secret cannot be read."

    def _set_passphrase(self, member: str, hashed: str) -> str | None:
        return self.enter(c.SetPassphrase(member=member, passphrase=WITHHELD), (passphrase_secret(member), hashed))
