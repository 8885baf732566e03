"""Who is logged in at one desk, and the queries that they ask."""

import hmac
from typing import TypeVar

from terminal.desk.desk import Viewpoint
from terminal.floor.floor import Floor
from terminal.floor.refusal import Refusal, quoted
from terminal.floor.scope import NOTHING
from terminal.journal.connection import beside
from terminal.passphrases import PassphraseChecker
from terminal.views.queries import Progress, Query, unwatched
from terminal.views.reading import Store
from terminal.views.viewer import Viewer, scope_of, stored_hash

A = TypeVar("A")


def checker_for(store: Store) -> PassphraseChecker:
    return PassphraseChecker(failures_file=beside(store.path, ".logins") if store.path else None)


def first_passphrase_needed() -> Refusal:
    return Refusal(
        "needs_supervisor", "On a network everyone logs in. Set a supervisor's passphrase at the host first."
    )


class Login(Viewpoint):
    """Checks who is at a desk, and answers their queries.

    At the host, a floor with no passphrases takes anyone's word. From elsewhere it lets nobody in.
    A `trusted` login is the program's own feed, which needs no passphrase. `open_to_all` lets other desks into a
    floor that has no passphrases, and is for demos.
    """

    def __init__(
        self,
        store: Store,
        checker: PassphraseChecker | None = None,
        *,
        trusted: bool = False,
        at_host: bool = True,
        open_to_all: bool = False,
    ) -> None:
        self._store = store
        self._checker = checker or checker_for(store)
        self._trusted, self._at_host = trusted, at_host
        self._always_needs_login = not (at_host or open_to_all)
        self._user: str | None = None
        self._proved_with: str | None = None  # The hash that was logged in against.

    @property
    def user(self) -> str | None:
        return self._user

    def log_in(self, member: str, passphrase: str | None) -> None:
        """Become this member. The id is read in any case, as from a badge. Raises Refusal."""

        def find(floor: Floor) -> tuple[str | None, bool]:
            present = (each.id for each in floor.state.members.values() if not each.left)
            id = next((id for id in present if id.casefold() == member.strip().casefold()), None)
            return id, floor.state.has_passphrases

        (id, has_passphrases), proved_with = self._store.inspect(find), None
        if has_passphrases:
            proved_with = self._hash_of(id) if id else None
            # What was typed is not repeated: it may be a passphrase, in the wrong box.
            self._checker.check("that id", proved_with, passphrase or "")
        elif self._always_needs_login:
            raise first_passphrase_needed()
        elif id is None:
            raise Refusal("unknown_member", f"There is no member {quoted(member)}. Check the id.", "member")
        self._become(id, proved_with)

    def log_out(self) -> None:
        self._become(None, None)

    def proof(self, desk: str) -> str:
        """What lets this desk resume the login on any host. It is keyed by the passphrase's hash, which only hosts
        have, so a new passphrase ends it. Empty where no passphrase was needed."""
        return _proof(desk, self.user or "", self._proved_with)

    def resume(self, member: str, proof: str, desk: str) -> None:
        """Take up a login from its proof. A wrong proof leaves the login locked out."""
        hashed = self._hash_of(member)
        proved = hmac.compare_digest(proof.encode(), _proof(desk, member, hashed).encode())
        self._become(member, hashed if proved else None)

    def viewer(self) -> Viewer:
        """Who is asking, and what they may see.

        It is worked out afresh each time, so that a reset, a departure or a change of role takes effect at once.
        """
        return self._store.inspect(self._viewer_on)

    def is_locked_out(self) -> bool:
        return self.viewer().locked

    def ask(self, query: Query[A], progress: Progress = unwatched) -> A:
        """Answer a query for this login.

        Raises Refusal, FloorFileError or, once `progress` says no, Cancelled. Threads may ask side by side.
        """
        from terminal.views.answering import answer  # Slow to load, and most calls of the program ask nothing.

        return answer(self._store, self.viewer(), query, progress)

    def _become(self, user: str | None, proved_with: str | None) -> None:
        def change(floor: Floor) -> None:  # While the floor is held, so that no query sees half of the change.
            self._user, self._proved_with = user, proved_with

        self._store.inspect(change)

    def _viewer_on(self, floor: Floor) -> Viewer:
        user = self.user
        if self._needs_login(floor) and not (
            user and self._proved_with and self._proved_with == stored_hash(floor, user)
        ):
            return Viewer(None, NOTHING, True, self._at_host, floor.state.is_practice)
        return Viewer(user, scope_of(floor.state, user), False, self._at_host, floor.state.is_practice)

    def _needs_login(self, floor: Floor) -> bool:
        return not self._trusted and (floor.state.has_passphrases or self._always_needs_login)

    def _hash_of(self, member: str) -> str | None:
        return self._store.inspect(lambda floor: stored_hash(floor, member))


def _proof(desk: str, member: str, hashed: str | None) -> str:
    return hmac.new(hashed.encode(), f"{desk}\n{member}".encode(), "sha256").hexdigest() if hashed else ""
