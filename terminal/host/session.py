"""Who is at the terminal, and what that does to each command on its way to the floor."""

import secrets
from collections.abc import Callable
from typing import Protocol, TypeVar

from msgspec.structs import replace

from terminal.desk.passphrases import PassphraseChecker, hash_secret
from terminal.floor import commands as c
from terminal.floor.fields import SHORTEST_PASSPHRASE
from terminal.floor.floor import Floor
from terminal.floor.history import fix_secret, passphrase_secret, seed_secret
from terminal.floor.refusal import Refusal, quoted
from terminal.journal.ledger import Request

T = TypeVar("T")
WITHHELD = "(withheld)"
WITH_SECRETS = (c.OpenDay, c.SetPassphrase, c.AllowFix, c.Approved)


class Inspectable(Protocol):
    def inspect(self, look: Callable[[Floor], T]) -> T: ...


def login_required() -> Refusal:
    return Refusal("login_required", "This floor has passphrases. Log in first (on the command line, `--user`).")


class Session:
    """A floor with no passphrases takes anyone's word. A `trusted` session is the program's own feed."""

    def __init__(self, source: Inspectable, checker: PassphraseChecker, *, trusted: bool = False) -> None:
        self._source = source
        self._checker = checker
        self._trusted = trusted
        self.user: str | None = None
        self._proved_with: str | None = None  # The hash that was logged in against.

    def log_in(self, member: str, passphrase: str | None) -> None:
        """The id is read in any case, as from a badge."""

        def find(floor: Floor) -> str | None:
            present = (each.id for each in floor.state.members.values() if not each.left)
            return next((id for id in present if id.casefold() == member.strip().casefold()), None)

        id, proved_with = self._source.inspect(find), None
        if self._source.inspect(lambda floor: floor.state.has_passphrases):
            proved_with = self._hash_of(id) if id else None
            # What was typed is not repeated: it may be a passphrase, in the wrong box.
            self._checker.check("that id", proved_with, passphrase or "")
        elif id is None:
            raise Refusal("unknown_member", f"There is no member {quoted(member)}. Check the id.", "member")
        self.user, self._proved_with = id, proved_with

    def log_out(self) -> None:
        self.user = self._proved_with = None

    def keep_own_passphrase(self, request: Request) -> None:
        """After it is stored: whoever chose their own passphrase, or the floor's first, is logged in by it."""
        command = request.command
        if not isinstance(command, c.SetPassphrase) or not request.secret or self._trusted:
            return
        if self._proved_with is None or self.user == command.member:
            self.user, self._proved_with = command.member, request.secret[1]

    def is_locked_out(self) -> bool:
        """Whether a login is needed first. A reset by a supervisor ends the logins made before it."""
        return self._needs_login() and not self._login_holds()

    def _needs_login(self) -> bool:
        return not self._trusted and self._source.inspect(lambda floor: floor.state.has_passphrases)

    def _login_holds(self) -> bool:
        return self.user is not None and self._proved_with is not None and self._proved_with == self._hash_of(self.user)

    def _hash_of(self, member: str) -> str | None:
        def look(floor: Floor) -> str | None:
            known = floor.state.members.get(member)
            return floor.history.secret(passphrase_secret(member)) if known and not known.left else None

        return self._source.inspect(look)

    def seal(self, commands: list[c.Command | Refusal]) -> list[Request | Refusal]:
        """Put the user's name to each command, check approvers, and take every secret out."""
        strict = self._needs_login()
        if strict and not self._login_holds():
            return [each if isinstance(each, Refusal) else login_required() for each in commands]
        sealed: list[Request | Refusal] = []
        for command in commands:
            try:
                sealed.append(command if isinstance(command, Refusal) else self._sealed(command, strict))
            except Refusal as refusal:
                sealed.append(refusal)
        return sealed

    def _sealed(self, command: c.Command, strict: bool) -> Request:
        if command.by is None:
            if self.user is not None:
                command = replace(command, by=self.user)
        elif strict and command.by != self.user:
            message = f"`by` names {command.by}, but {self.user} is logged in. Leave it out, or switch member."
            raise Refusal("not_permitted", message, "by")
        if not isinstance(command, WITH_SECRETS):
            return Request(command)
        match command:
            case c.OpenDay():
                seed = secrets.randbits(63) if command.seed is None else command.seed
                if abs(seed) >= 2**128:
                    raise Refusal("bad_field", "`seed` must be a whole number of at most 128 bits.", "seed")
                return Request(replace(command, seed=None), (seed_secret(command.date), str(seed)))
            case c.SetPassphrase():
                if len(command.passphrase) < SHORTEST_PASSPHRASE:
                    message = f"`passphrase` must have at least {SHORTEST_PASSPHRASE} characters."
                    raise Refusal("bad_field", message, "passphrase")
                secret = (passphrase_secret(command.member), hash_secret(command.passphrase))
                return Request(replace(command, passphrase=WITHHELD), secret)
            case c.AllowFix():
                secret = (fix_secret(command.comp_id), hash_secret(command.password))
                return Request(replace(command, password=WITHHELD), secret)
        if strict:
            self._check_approvers(command)
        return Request(replace(command, passphrases={}))

    def _check_approvers(self, command: c.Approved) -> None:
        """Each approver enters their own passphrase, unless the user approves alone."""
        if command.approved_by == (self.user,):
            return
        for approver in dict.fromkeys(command.approved_by):
            if approver not in command.passphrases:
                message = f"`passphrases`: {approver} must enter their own passphrase to approve this."
                raise Refusal("approval_unproved", message, "passphrases")
            self._checker.check(approver, self._hash_of(approver), command.passphrases[approver], "passphrases")
