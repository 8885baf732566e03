"""A workstation's copy of the record, kept up with the active host."""

import math
import queue
import threading
import time
from datetime import timedelta
from pathlib import Path

import msgspec

from terminal.desk.desk import system_clock
from terminal.errors import FloorFileError
from terminal.host.engine import Engine
from terminal.journal.entries import Commit, Entry
from terminal.network.client import Channel
from terminal.network.credentials import Credentials
from terminal.network.errors import NetworkError, Unreachable
from terminal.network.messages import Fetch, Heartbeat
from terminal.network.view import View

MOST_QUEUED = 1000
"""Heartbeats beyond these are dropped, and what they carried is fetched."""


class _OtherHistory(Exception):
    pass


class Copy(View):
    """Each entry must follow the copy's last by its hash, so a gap or another floor's history cannot pass unseen."""

    def __init__(self, credentials: Credentials, path: Path) -> None:
        self._ahead = timedelta()  # Of the host's clock over this one's.
        engine = Engine(path, lambda: system_clock() + self._ahead, backups=False)
        engine.ledger.replicate = _forbid
        self._journal = engine.ledger.journal
        # What a power cut takes from a copy is fetched again, so it need not wait for the disk.
        self._journal.execute("PRAGMA synchronous = NORMAL")
        self._problem: str | None = None
        self._agreed_claim: str | None = None  # Of the last host whose history was found to be the copy's.
        self._absorbed_at = -math.inf
        self._heartbeats: queue.SimpleQueue[tuple[Heartbeat, float] | None] = queue.SimpleQueue()
        super().__init__(engine, credentials)
        self._channel = Channel(self.client)
        self._thread = threading.Thread(target=self._run, name="copy", daemon=True)
        self._thread.start()

    def close(self) -> None:
        self.client.close()
        self._heartbeats.put(None)
        self._thread.join()
        self.engine.close()

    def problem(self) -> str | None:
        return self._problem

    def _hear(self, heartbeat: Heartbeat) -> None:
        self._ahead = heartbeat.now - system_clock()
        if self._heartbeats.qsize() < MOST_QUEUED:
            self._heartbeats.put((heartbeat, time.monotonic()))

    def _run(self) -> None:
        hopeless_claim = None
        while not self.client.closed and (first := self._heartbeats.get()):
            heard = [first, *filter(None, (self._heartbeats.get() for _ in range(self._heartbeats.qsize())))]
            latest, at = heard[-1]
            if latest.claim == hopeless_claim:
                continue
            try:
                self._catch_up(latest, at, [entry for heartbeat, _ in heard for entry in heartbeat.entries])
            except Unreachable:
                pass
            except _OtherHistory:
                hopeless_claim, path = latest.claim, self.engine.path
                self._problem = f"this desk's copy is not of the host's history. Move {path} away, and join again"
            except msgspec.DecodeError:
                hopeless_claim, self._problem = latest.claim, "the host is of a newer version. Upgrade this desk"
            except FloorFileError as error:
                self._problem = str(error)

    def _catch_up(self, latest: Heartbeat, heard_at: float, entries: list[Entry]) -> None:
        is_new_host = latest.claim != self._agreed_claim
        if is_new_host and latest.entry < self.entry:
            if heard_at > self._absorbed_at + self.credentials.lease_s:  # Or else a fetch overtook the heartbeat.
                raise _OtherHistory
            return
        self._absorb(entries)
        while self.entry < latest.entry:
            fetched = self._channel.call(Fetch(self.entry), patience_s=0).entries
            if not fetched:  # The host is still storing it. The next heartbeat will do.
                return
            self._absorb(fetched)
        if is_new_host:
            ours = self.engine.inspect(lambda _: self._journal.entry(latest.entry))
            if (ours.hash if ours else "") != latest.hash:
                raise _OtherHistory
        self._problem, self._agreed_claim = None, latest.claim
        self._was_current(heard_at)

    def _absorb(self, offered: list[Entry]) -> None:
        entries: list[Entry] = []
        for entry in offered:
            if entry.entry == self.entry + len(entries) + 1:
                entries.append(entry)
        if entries:
            if not entries[0].follows(self._journal.last_hash):
                raise _OtherHistory
            self.engine.absorb(Commit(entries))
            self._absorbed_at = time.monotonic()


def _forbid(commit: Commit) -> None:
    raise NetworkError("A desk's copy takes entries from the host only. Nothing was stored.")
