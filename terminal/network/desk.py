"""A workstation's desk: it reads its own copy, and sends every command to the host."""

import threading
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

from terminal.desk.desk import Desk, Link, Subscription
from terminal.desk.passphrases import PassphraseChecker, hash_secret
from terminal.errors import Cancelled
from terminal.floor.commands import Command, SetPassphrase
from terminal.floor.events import PassphraseSet
from terminal.floor.floor import Floor
from terminal.floor.outcome import Outcome
from terminal.floor.public import Member
from terminal.floor.refusal import Refusal
from terminal.host.asking import answer
from terminal.host.subscriptions import HostSubscription
from terminal.host.viewer import Viewer, scope_of
from terminal.journal.entries import encode
from terminal.network.client import Channel
from terminal.network.messages import LogIn, Login, Refused, Submit
from terminal.network.view import View
from terminal.queries import Progress, Query, unwatched
from terminal.queries.scope import NOTHING

A = TypeVar("A")
PATIENCE_S = 30
"""How long a command waits for a host: past a takeover, and past the servers' election of a leader."""


class RemoteDesk(Desk):
    def __init__(self, view: View, *, patience_s: float = PATIENCE_S) -> None:
        self.engine = view.engine
        self.view = view
        self._patience_s = patience_s
        self._channel = Channel(self.view.client)
        self._calling = threading.Lock()
        self._login: Login | None = None
        self._reading_as: str | None = None  # Let back in while cut off, to read only.
        self._known: dict[str, tuple[str, int]] = {}  # A hash of our own making, and its login's entry, by member.
        self._checker = PassphraseChecker()
        self._passphrase_set_at: dict[str, int] = {}
        self._changing_passphrase = False
        self.engine.follow(self._note_passphrases)

    def close(self) -> None:
        self.view.close()

    def link(self) -> Link:
        return self.view.link()

    @property
    def file(self) -> Path | None:
        return self.engine.path if self.view.credentials.role == "host" else None

    def ask(self, query: Query[A], progress: Progress = unwatched) -> A:
        return answer(self.engine, self._viewer_and_roster()[0], query, progress)

    def subscribe(self, wake: Callable[[], object] | None = None) -> Subscription:
        return HostSubscription(self.engine, self._viewer_and_roster, wake)

    def _viewer_and_roster(self) -> tuple[Viewer, dict[str, Member]]:
        def look(floor: Floor) -> tuple[Viewer, dict[str, Member]]:
            if self.is_locked_out():
                return Viewer(None, NOTHING, locked=True), {}
            return Viewer(self.user, scope_of(floor.state, self.user)), dict(floor.state.members)

        return self.engine.inspect(look)

    # Logging in

    @property
    def user(self) -> str | None:
        login = self._login
        return login.member if login else self._reading_as

    def log_in(self, member: str, passphrase: str | None) -> None:
        member, passphrase = _sendable(member), passphrase and _sendable(passphrase)
        if self.view.client.host() is None:
            self._log_in_to_read(member, passphrase or "")
            return
        with self._calling:
            login = self._channel.call(LogIn(member, passphrase), self._patience_s).login
            self._login, self._reading_as = login, None
        if login:
            self.view.wait_for(login.entry, self._patience_s)
        if login and login.proof and passphrase:
            self._known[login.member] = (hash_secret(passphrase), login.entry)

    def _log_in_to_read(self, member: str, passphrase: str) -> None:
        """So that an idle lock does not shut people out of their logs for as long as the network is down."""
        id = next((each for each in self._known if each.casefold() == member.strip().casefold()), None)
        if id is None or self._is_outdated(id, self._known[id][1]):
            raise Refusal(
                "cut_off",
                "The desk is cut off. Until it is back, it can let in only those who have logged in since it opened.",
                "member",
            )
        self._checker.check(id, self._known[id][0], passphrase)
        self._login, self._reading_as = None, id

    def log_out(self) -> None:
        self._login = self._reading_as = None

    def is_locked_out(self) -> bool:
        def look(floor: Floor) -> bool:
            if not floor.state.has_passphrases or self._changing_passphrase:
                return False
            if self._reading_as:
                return self.view.client.host() is not None
            login = self._login
            if login is None or not login.proof or self._is_outdated(login.member, login.entry):
                return True
            member = floor.state.members.get(login.member)
            return member is None or member.left

        return self.engine.inspect(look)

    def _is_outdated(self, member: str, entry: int) -> bool:
        return self._passphrase_set_at.get(member, 0) > entry

    def _note_passphrases(self, outcomes: Sequence[Outcome]) -> None:
        for outcome in outcomes:
            if outcome.events and type(event := outcome.events[0]) is PassphraseSet:
                self._passphrase_set_at[event.member] = outcome.entry

    # Commands

    def submit_all(
        self,
        commands: Sequence[Command | Refusal],
        *,
        all_or_nothing: bool = False,
        rehearsal: bool = False,
        proceed: Callable[[int], bool] | None = None,
    ) -> list[Outcome]:
        """They can be called off only until they are sent. On return the copy has them, unless it was cut off since."""
        sent = [Refused.of(each) if isinstance(each, Refusal) else encode(each).decode() for each in commands]
        if proceed and not proceed(0):
            raise Cancelled
        with self._calling:
            login = self._login
            # The event can arrive before the answer that renews the login.
            self._changing_passphrase = SetPassphrase in map(type, commands) and not self.is_locked_out()
            try:
                answer = self._channel.call(Submit(sent, login, all_or_nothing, rehearsal), self._patience_s)
                if self._login is login:  # Or else the desk was locked meanwhile.
                    self._login = answer.login
            finally:
                self._changing_passphrase = False
        self.view.wait_for(max((result.entry for result in answer.results), default=0), self._patience_s)
        return [result.outcome() for result in answer.results]


def _sendable(text: str) -> str:
    return text.encode(errors="replace").decode()
