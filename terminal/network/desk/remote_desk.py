"""A workstation's desk. It sends every command and query to the active host, which decides what it may see."""

import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from functools import partial
from typing import TypeVar

import msgspec

from terminal.desk.desk import Control, Desk, Link, Subscription, system_clock
from terminal.errors import Cancelled
from terminal.floor.commands import Command
from terminal.floor.outcome import Outcome
from terminal.floor.refusal import Refusal
from terminal.network.desk.calls import Caller
from terminal.network.desk.client import Client
from terminal.network.desk.updates import Poller
from terminal.network.errors import NetworkError
from terminal.network.messages import Ask, LogIn, Refused, Submit, UseControl, decode_outcomes
from terminal.views import wire
from terminal.views.queries import Board, GetBoard, Progress, Query, unwatched

A = TypeVar("A")
PATIENCE_S = 30
"""How long a call waits for a host: past a takeover, and past the servers' election of a leader."""

_encode = msgspec.json.Encoder().encode


class RemoteDesk(Desk):
    """A desk that calls the active host.

    It keeps nothing, which suits a feed. `Workstation` adds what a window needs in order to bear being cut off.
    """

    def __init__(self, client: Client, *, patience_s: float = PATIENCE_S) -> None:
        self.client = client
        self._patience_s = patience_s
        self._caller = Caller(client)
        self._poller = Poller(self._caller)
        self._acting = threading.RLock()  # Commands and logins go one at a time, and in order.
        self._warning: str | None = None

    def close(self) -> None:
        self._caller.close()
        self._poller.close()
        self.client.close()

    def now(self) -> datetime:
        return system_clock() + self.client.clock_ahead

    def link(self) -> Link:
        """The state of the connection. It takes no lock, since the window asks many times a second."""
        if host := self.client.host():
            return Link(True, f"connected to {host.host}", warning=self._warning)
        return Link(False, f"cut off: {self.client.trouble()}", int(self.client.silent_s))

    # Logging in

    @property
    def floor_name(self) -> str:
        return self.client.credentials.network

    @property
    def user(self) -> str | None:
        login = self._caller.login
        return login.member if login else None

    def log_in(self, member: str, passphrase: str | None) -> None:
        self._log_in(member, passphrase)

    def _log_in(self, member: str, passphrase: str | None) -> Board:
        """A login that is refused leaves the last one as it was."""
        caller = Caller(self.client)
        with self._acting:
            try:
                request = LogIn(_sendable(member), passphrase and _sendable(passphrase))
                answer = caller.call(request, self._patience_s)
                caller.login, board = answer.login, _decoded(partial(wire.decode_answer, GetBoard()), answer.body)
            except BaseException:
                caller.close()
                raise
            self._change_to(caller)
        return board

    def log_out(self) -> None:
        with self._acting:
            self._change_to(Caller(self.client))

    def _change_to(self, caller: Caller) -> None:
        former, self._caller, self._warning = self._caller, caller, None
        self._poller.follow(caller)
        former.close()
        self._poller.wait_until_open()

    def is_locked_out(self) -> bool:
        return self.ask(GetBoard()).locked

    # Queries and controls

    def subscribe(self, wake: Callable[[], object] | None = None) -> Subscription:
        return self._poller.subscribe(wake)

    def ask(self, query: Query[A], progress: Progress = unwatched) -> A:
        return self._ask(self._caller, query, self._patience_s, progress)

    def _ask(
        self,
        caller: Caller,
        query: Query[A],
        patience_s: float,
        progress: Progress = unwatched,
        *,
        firm_only: bool = False,
    ) -> A:
        answer = caller.call(Ask(_sendable_json(query), firm_only), patience_s, progress)
        if isinstance(query, GetBoard) and caller is self._caller and not firm_only:
            self._warning = answer.warning
        return _decoded(partial(wire.decode_answer, query), answer.body)

    def control(self, control: Control[A], progress: Progress = unwatched) -> A:
        return self._control(control, self._patience_s, progress)

    def _control(self, control: Control[A], patience_s: float, progress: Progress) -> A:
        if control.local:
            raise Refusal("not_available", "Only the window that holds the floor can do that.")
        answer = self._caller.call(UseControl(_sendable_json(control)), patience_s, progress)
        result: A = _decoded(msgspec.json.Decoder(wire.answer_type(control)).decode, answer.body)
        return result

    # Commands

    def submit_all(
        self,
        commands: Sequence[Command | Refusal],
        *,
        all_or_nothing: bool = False,
        rehearsal: bool = False,
        proceed: Callable[[int], bool] | None = None,
    ) -> list[Outcome]:
        request = Submit(_encoded(commands), all_or_nothing, rehearsal, bool(proceed))
        if proceed and not proceed(0):
            raise Cancelled
        progress: Progress = (lambda stage, done, total: proceed(done)) if proceed else unwatched
        return _decoded(decode_outcomes, self._send(request, progress))

    def submit_batches(self, batches: Iterable[Sequence[Command | Refusal]]) -> Iterator[list[Outcome]]:
        """Send each batch in turn.

        The host works on one batch while the desk reads the next and the caller handles the last.

        A batch is sent only once the one before it has been answered, so a takeover cannot change their order.
        """
        sender, in_flight = ThreadPoolExecutor(1, "sender"), None
        try:
            for batch in batches:
                request = Submit(_encoded(batch))
                answered = in_flight.result() if in_flight else None
                in_flight = sender.submit(self._send, request, unwatched)
                if answered is not None:
                    yield _decoded(decode_outcomes, answered)
            if in_flight:
                yield _decoded(decode_outcomes, in_flight.result())
        finally:
            sender.shutdown(wait=False)

    def _send(self, request: Submit, progress: Progress) -> bytes:
        with self._acting:
            caller = self._caller
            answer = caller.call(request, self._patience_s, progress)
            if answer.login and answer.login != caller.login:  # One's own new passphrase renews it.
                caller.login = answer.login
                self._poller.wait_until_open()
        return answer.body


def _encoded(commands: Sequence[Command | Refusal]) -> list[bytes | Refused]:
    return [Refused.of(each) if isinstance(each, Refusal) else _encode(each) for each in commands]


def _decoded(decode: Callable[[bytes], A], body: bytes) -> A:
    try:
        return decode(body)
    except msgspec.DecodeError:
        raise NetworkError("The host answered, but it is of a newer release. Upgrade this desk.") from None


def _sendable(text: str) -> str:
    return text.encode(errors="replace").decode()


def _sendable_json(request: object) -> bytes:
    try:
        return wire.encode(request)
    except UnicodeError:
        raise Refusal("bad_query", "That text has half of a character in it. Type it again.") from None
