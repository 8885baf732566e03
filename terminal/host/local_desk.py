"""A desk in the same process as the engine. Every other kind of desk has one of these at the host."""

import secrets
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import TypeVar, cast

from msgspec.structs import replace

from terminal.desk.desk import Control, Desk, Subscription, up_to_each_passphrase
from terminal.errors import FloorFileError
from terminal.floor import commands as c
from terminal.floor.fields import SHORTEST_PASSPHRASE
from terminal.floor.floor import Floor
from terminal.floor.history import KEY_SECRET, REOPENING_SECRET, fix_secret, passphrase_secret, seed_secret
from terminal.floor.member import Member
from terminal.floor.outcome import Outcome
from terminal.floor.parsing import UnreadFeedQuotes
from terminal.floor.refusal import Refusal, login_required
from terminal.floor.scope import EVERYTHING, Scope
from terminal.host.engine import Engine
from terminal.host.login import Login, first_passphrase_needed
from terminal.host.subscriptions import HostSubscription
from terminal.journal.keys import drawn_key, secret_of_open
from terminal.journal.ledger import Request, Submission
from terminal.passphrases import PassphraseChecker, hash_secret
from terminal.views.narrowing import hidden_order, names_hidden_order, narrowed
from terminal.views.queries import Progress, Query, unwatched
from terminal.views.viewer import Viewer, admitted

A = TypeVar("A")
WITHHELD = "(withheld)"
WITH_SECRETS = (c.OpenDay, c.SetPassphrase, c.AllowFix, c.MakeKey, c.ConfirmTrade, c.Approved)
_WITHOUT_SECRETS = {UnreadFeedQuotes, *(kind for kind in c.COMMANDS.values() if not issubclass(kind, WITH_SECRETS))}


class LocalDesk(Login, Desk):
    """Takes one login's commands, queries and controls to the engine, which several may share.

    All that it returns is narrowed to what its member may see, so it can be sent on as it is. `whole_outcomes` is for
    the programs that open the floor file themselves, and print every event.
    """

    def __init__(
        self,
        engine: Engine,
        checker: PassphraseChecker | None = None,
        *,
        trusted: bool = False,
        at_host: bool = True,
        open_to_all: bool = False,
        whole_outcomes: bool = False,
    ) -> None:
        super().__init__(engine, checker, trusted=trusted, at_host=at_host, open_to_all=open_to_all)
        self.engine = engine
        self._whole_outcomes = whole_outcomes

    @property
    def file(self) -> Path | None:
        return self.engine.path

    @property
    def is_single_file(self) -> bool:
        return True

    def now(self) -> datetime:
        return self.engine.now()

    def ask(self, query: Query[A], progress: Progress = unwatched) -> A:
        if not (query.heavy and (workers := self.engine.workers)):
            return super().ask(query, progress)
        return workers.answer(admitted(self.viewer(), query.audience), self.engine.now(), query, progress)

    def control(self, control: Control[A], progress: Progress = unwatched) -> A:
        from terminal.host.controls import carry_out  # Slow to load, as answers are.

        return carry_out(self.engine, self.viewer(), control, progress)

    def subscribe(self, wake: Callable[[], object] | None = None) -> Subscription:
        return HostSubscription(self.engine, self._viewer_and_roster, wake)

    def submit_all(
        self,
        commands: Sequence[c.Command | Refusal],
        *,
        all_or_nothing: bool = False,
        rehearsal: bool = False,
        proceed: Callable[[int], bool] | None = None,
        request_ids: Iterator[str] | None = None,
    ) -> list[Outcome]:
        """As `Desk.submit_all`. Each entry is stored with the next of `request_ids`, which must all be unused."""
        if not commands:
            return []
        kinds: set[type] = set(map(type, commands))  # A stream of orders then needs no look at each one.
        is_whole = all_or_nothing or rehearsal or proceed is not None or c.SetPassphrase not in kinds
        outcomes: list[Outcome] = []
        for part in [commands] if is_whole else up_to_each_passphrase(commands):
            requests, viewer, members = self._seal(part, kinds)
            if request_ids:
                for request, id in zip(requests, request_ids, strict=False):
                    if isinstance(request, Request):
                        request.id, request.is_new = id, True
            stored = self.engine.apply(Submission(requests, all_or_nothing, rehearsal, (), proceed))
            if c.SetPassphrase in kinds:
                for request, outcome in zip(requests, stored, strict=True):
                    if outcome.entry and isinstance(request, Request) and request.secret:
                        self._keep_own_passphrase(request)
            if not (self._whole_outcomes or viewer.scope.everything):
                stored = [self._narrowed(*pair, viewer, members) for pair in zip(stored, part, strict=True)]
            if not rehearsal:
                _add_originals(self.engine, stored, EVERYTHING if self._whole_outcomes else viewer.scope, members)
            outcomes += stored
        return outcomes

    def submit_batches(self, batches: Iterable[Sequence[c.Command | Refusal]]) -> Iterator[list[Outcome]]:
        """Stores each batch in turn. While one is going to the disk, the caller gets the last one's outcomes.

        It reads the next meanwhile, but no batch is begun until the one before it is stored.
        """
        is_writing = threading.Event()
        self.engine.ledger.before_writing = is_writing.set
        in_hand: Future[list[Outcome]] | None = None
        with ThreadPoolExecutor(1, "batches") as thread:
            for batch in batches:
                stored = in_hand.result() if in_hand else None
                is_writing.clear()
                in_hand = thread.submit(self.submit_all, batch)
                in_hand.add_done_callback(lambda _: is_writing.set())
                is_writing.wait()  # Until then the two threads would only take turns at Python's lock.
                if stored is not None:
                    yield stored
            if in_hand:
                yield in_hand.result()

    def close(self) -> None:
        """Closes the engine, for all who share it."""
        self.engine.close()

    def narrow(self, outcome: Outcome, command: c.Command | Refusal) -> Outcome:
        """Narrows an outcome that was read back from the record, as if the command had just been entered."""
        viewer, members = self._viewer_and_roster()
        return replace(outcome, events=()) if viewer.locked else narrowed(outcome, command, viewer.scope, members)

    def _narrowed(
        self, outcome: Outcome, command: c.Command | Refusal, viewer: Viewer, members: dict[str, Member]
    ) -> Outcome:
        is_refused = outcome.refusal is not None and outcome.refusal.field != "by" and not viewer.locked
        if (
            is_refused
            and isinstance(command, c.CrowdOrder)
            and self.engine.inspect(lambda floor: names_hidden_order(command, viewer.scope, floor.state))
        ):
            return Outcome(refusal=hidden_order(command))
        return narrowed(outcome, command, viewer.scope, members)

    def _viewer_and_roster(self) -> tuple[Viewer, dict[str, Member]]:
        return self.engine.inspect(lambda floor: (self._viewer_on(floor), dict(floor.state.members)))

    def _keep_own_passphrase(self, request: Request) -> None:
        """After it is stored: whoever chose their own passphrase, or the floor's first, is logged in by it."""
        command = request.command
        if not isinstance(command, c.SetPassphrase) or not request.secret or self._trusted:
            return
        if self._proved_with is None or self.user == command.member:
            self._become(command.member, request.secret[1])

    def _seal(
        self, commands: Sequence[c.Command | Refusal], kinds: set[type]
    ) -> tuple[list[Request | Refusal], Viewer, dict[str, Member]]:
        """Put the user's name to each command, check approvers, and take every secret out."""

        def look(floor: Floor) -> tuple[Viewer, dict[str, Member], bool, bool]:
            state, viewer = floor.state, self._viewer_on(floor)
            members = {} if viewer.scope.everything else dict(state.members)  # They are only for narrowing.
            return viewer, members, self._needs_login(floor), state.has_passphrases

        if self._trusted and self.user is None:  # A feed need not wait for the commit that is under way.
            viewer, members, strict, has_passphrases = Viewer(None, EVERYTHING), dict[str, Member](), False, True
        else:
            viewer, members, strict, has_passphrases = self.engine.inspect(look)
        if viewer.user is None and not (strict or viewer.locked) and kinds <= _WITHOUT_SECRETS:
            return list(map(Request, cast("Sequence[c.Command]", commands))), viewer, members
        sealed: list[Request | Refusal] = []
        for command in commands:
            if isinstance(command, Refusal):
                sealed.append(command)
            elif viewer.locked:
                sealed.append(login_required() if has_passphrases else first_passphrase_needed())
            elif type(command) is c.SetPassphrase and not (has_passphrases or self._at_host):
                sealed.append(first_passphrase_needed())
            else:
                try:
                    sealed.append(self._sealed(command, viewer.user, strict))
                except Refusal as refusal:
                    sealed.append(refusal)
        return sealed, viewer, members

    def _sealed(self, command: c.Command, user: str | None, strict: bool) -> Request:
        if isinstance(command, c.ConfirmTrade) and command.passphrase is not None:
            return Request(self._as_witnessed(command, user, strict))
        if command.by is None:
            if user is not None:
                command = replace(command, by=user)
        elif strict and command.by != user:
            message = f"`by` names {command.by}, but {user} is logged in. Leave it out, or switch member."
            raise Refusal("not_permitted", message, "by")
        if not isinstance(command, WITH_SECRETS):
            return Request(command)
        match command:
            case c.OpenDay():
                seed = secrets.randbits(63) if command.seed is None else command.seed
                if abs(seed) >= 2**128:
                    raise Refusal("bad_field", "`seed` must be a whole number of at most 128 bits.", "seed")
                # The journal keeps 0 in place of a given seed, which is a secret until the close.
                withheld = None if command.seed is None else 0
                has_key = self.engine.inspect(lambda floor: floor.state.public_key)
                kept = secret_of_open(seed, with_key=not has_key)
                return Request(replace(command, seed=withheld), (seed_secret(command.date), kept))
            case c.ConfirmTrade():
                return Request(command)
            case c.MakeKey():
                return Request(command, (KEY_SECRET, drawn_key()))
            case c.SetPassphrase():
                if len(command.passphrase) < SHORTEST_PASSPHRASE:
                    message = f"`passphrase` must have at least {SHORTEST_PASSPHRASE} characters."
                    raise Refusal("bad_field", message, "passphrase")
                secret = (passphrase_secret(command.member), hash_secret(command.passphrase))
                return Request(replace(command, passphrase=WITHHELD), secret)
            case c.AllowFix():
                if len(command.password) < SHORTEST_PASSPHRASE:
                    message = f"`password` must have at least {SHORTEST_PASSPHRASE} characters."
                    raise Refusal("bad_field", message, "password")
                secret = (fix_secret(command.comp_id), hash_secret(command.password))
                return Request(replace(command, password=WITHHELD), secret)
        if strict:
            self._check_approvers(command, user)
        if isinstance(command, c.ReplaceKey):
            return Request(replace(command, passphrases={}), (KEY_SECRET, drawn_key()))
        drawn = (REOPENING_SECRET, str(secrets.randbits(63))) if isinstance(command, c.ReopenDay) else None
        return Request(replace(command, passphrases={}), drawn)

    def _as_witnessed(self, command: c.ConfirmTrade, user: str | None, strict: bool) -> c.ConfirmTrade:
        """A witness proves who they are for this one command, and the login stays as it is."""
        witness = command.by or user
        if strict:
            self._checker.check("that id", self._hash_of(witness or ""), command.passphrase or "")
        return replace(command, by=witness, passphrase=None)

    def _check_approvers(self, command: c.Approved, user: str | None) -> None:
        """Each approver enters their own passphrase, unless the user approves alone."""
        if command.approved_by == (user,):
            return
        for approver in dict.fromkeys(command.approved_by):
            if approver not in command.passphrases:
                message = f"`passphrases`: {approver} must enter their own passphrase to approve this."
                raise Refusal("approval_unproved", message, "passphrases")
            self._checker.check(approver, self._hash_of(approver), command.passphrases[approver], "passphrases")


def _add_originals(engine: Engine, outcomes: Sequence[Outcome], scope: Scope, members: Mapping[str, Member]) -> None:
    """Lead the sender of a repeated id to what became of the original, whose answer may have been lost.

    All firms share one space of ids, so only the firm that entered the original is told of it.
    """
    repeats = [outcome.refusal for outcome in outcomes if outcome.refusal and outcome.refusal.entry]
    if not repeats:
        return
    with suppress(FloorFileError), engine.records() as records:  # The refusals stand without them.
        for refusal in repeats:
            entry = records.entry(refusal.entry or 0)
            if entry is None:
                continue
            command = entry.decoded_command()
            sender = members.get(command.by or "")
            if scope.everything or (sender and sender.firm == scope.firm):
                refusal.original = narrowed(Outcome(entry.decoded_events()), command, scope, members).events
            else:
                refusal.entry = None
