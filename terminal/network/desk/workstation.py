"""A desk for a window: it keeps a copy of the firm's own records, and stays readable while it is cut off."""

import logging
import threading
from collections.abc import Sequence
from datetime import date, datetime
from functools import partial
from pathlib import Path
from typing import Any, TypeVar, cast

from cachetools import LRUCache

from terminal.desk.desk import Control, Link, system_clock
from terminal.errors import FloorFileError
from terminal.floor.commands import Command, SetPassphrase
from terminal.floor.history import FillRecord
from terminal.floor.outcome import Outcome
from terminal.floor.refusal import Refusal
from terminal.network.desk import offline
from terminal.network.desk.calls import Caller
from terminal.network.desk.client import Client
from terminal.network.desk.copying import Copier
from terminal.network.desk.firm_copy import FirmCopy
from terminal.network.desk.remote_desk import RemoteDesk
from terminal.network.errors import Unreachable
from terminal.passphrases import PassphraseChecker
from terminal.views import queries as q

A = TypeVar("A")
REMEMBERED_ANSWERS = 64
NOT_REMEMBERED = (*offline.FROM_THE_COPY, q.ReadFills, q.ReadTrades, q.ReadDecisions)
TAKEOVER_LEASES = 3
"""A query that only a host can answer waits out a takeover, but not a desk that has long been cut off."""

log = logging.getLogger(__name__)


class Workstation(RemoteDesk):
    def __init__(self, client: Client, copy_path: Path | None) -> None:
        super().__init__(client)
        self.copy = FirmCopy(copy_path)
        self._checker = PassphraseChecker(failures_file=Path(f"{copy_path}.logins") if copy_path else None)
        self._copied_at = self.copy.fact(offline.CURRENT_AT, datetime)
        self._copier: Copier | None = None
        self._reader: q.Board | None = None  # That of a member who was let in while cut off, only to read.
        self._last_answers: LRUCache[str, Any] = LRUCache(REMEMBERED_ANSWERS)  # To this login's queries.
        self._remembering = threading.Lock()

    def own_fills(self, firm: str, day: date) -> list[FillRecord] | None:
        user = self.ask(q.GetBoard()).user
        with self.copy.held():
            return self.copy.told_on(day) or None if user and user.firm == firm and self.copy.is_of(firm) else None

    def close(self) -> None:
        super().close()
        self._stop_copying()
        self.copy.close()

    @property
    def user(self) -> str | None:
        reader = self._reader
        return reader.user.id if reader and reader.user and not self.client.host() else super().user

    def link(self) -> Link:
        link = super().link()
        if link.connected or self.client.has_heard_a_host or self._copied_at is None:
            return link
        return link._replace(view_age_s=max(0, int((system_clock() - self._copied_at).total_seconds())))

    def log_in(self, member: str, passphrase: str | None) -> None:
        with self._acting:
            with self.client.changed:
                host = self.client.changed.wait_for(self.client.host, self._rest_of_takeover_s())
            if host:
                self._start_copying(self._log_in(member, passphrase), passphrase)
            else:
                board = offline.log_in_to_read(self.copy, self._checker, member, passphrase or "")
                self.log_out()
                self._reader = board

    def submit_all(self, commands: Sequence[Command | Refusal], **options: Any) -> list[Outcome]:
        """A member's own new passphrase also takes the place of the one that lets them in while cut off."""
        with self._acting:
            outcomes = super().submit_all(commands, **options)
            for command, outcome in zip(commands, outcomes, strict=True):
                if isinstance(command, SetPassphrase) and outcome.entry and command.member == self.user:
                    self._stop_copying()
                    self._start_copying(self.ask(q.GetBoard()), command.passphrase)
        return outcomes

    def _change_to(self, caller: Caller) -> None:
        self._reader, self._last_answers = None, LRUCache(REMEMBERED_ANSWERS)
        super()._change_to(caller)
        self._stop_copying()

    def _start_copying(self, board: q.Board, passphrase: str | None) -> None:
        """A login stands even if the copy cannot be kept."""
        if board.user is None:
            return
        with self._remembering:
            self._last_answers[repr(q.GetBoard())] = board
        try:
            self.copy.hand_to(board.user.firm)
            if passphrase and board.has_passphrases:
                offline.remember_login(self.copy, board.user.id, passphrase)
        except FloorFileError as error:
            log.error("This desk will keep no copy until the next login. %s", error)
            return
        ask = partial(self._ask, self._caller, patience_s=0, firm_only=True)
        self._copier = Copier(self.copy, board.user.id, board.user.firm, ask, self.subscribe)

    def _stop_copying(self) -> None:
        copier, self._copier = self._copier, None
        if copier:
            copier.close()

    def ask(self, query: q.Query[A], progress: q.Progress = q.unwatched) -> A:
        caller, answers, key = self._caller, self._last_answers, repr(query)
        can_do_without = key in answers or isinstance(query, (q.GetBoard, *offline.FROM_THE_COPY))
        try:
            answer = self._ask(caller, query, 0 if can_do_without else self._rest_of_takeover_s(), progress)
        except Unreachable:
            return cast(A, self._answer_cut_off(query))
        if isinstance(answer, q.Board):
            self._reader = None  # The desk is back, and the host has the last word.
        if not (query.heavy or isinstance(query, NOT_REMEMBERED)):
            with self._remembering:
                answers[key] = answer
        return answer

    def control(self, control: Control[A], progress: q.Progress = q.unwatched) -> A:
        try:
            return self._control(control, self._rest_of_takeover_s(), progress)
        except Unreachable:
            raise offline.cut_off(self.client.trouble()) from None

    def _rest_of_takeover_s(self) -> float:
        takeover_s = TAKEOVER_LEASES * self.client.credentials.lease_s
        return takeover_s - self.client.silent_s if self.client.has_heard_a_host else 0

    def _answer_cut_off(self, query: q.Query[Any]) -> object:
        with self.copy.held():
            with self._remembering:
                reader, answers = self._reader, dict(self._last_answers)
            board: q.Board = reader or answers.get(repr(q.GetBoard())) or q.locked_board(self.now().date())
            if isinstance(query, q.GetBoard):
                return board
            if board.user and isinstance(query, offline.FROM_THE_COPY) and self.copy.is_of(board.user.firm):
                return offline.answer_from(self.copy, board.user.id, query)
            if not board.locked and repr(query) in answers:
                return answers[repr(query)]
        raise offline.cut_off(self.client.trouble())
