"""The folder that holds a network's server configuration and everyone's credentials."""

import re
import secrets
from collections.abc import Sequence
from pathlib import Path

import msgspec
from msgspec.structs import replace

from terminal.floor.refusal import quoted
from terminal.network import server_config
from terminal.network.addresses import Address
from terminal.network.certificates import make_certificates
from terminal.network.credentials import NAME_PATTERN, Credentials, Role, read_credentials
from terminal.network.errors import NetworkError
from terminal.permissions import private_file, private_folder

CLUSTER_SIZES = (1, 3, 5)
DEFAULT_STORE_MB = 20 * 1024
SHARED_WITH_SERVERS = ("accounts.conf", "authority.crt", "server.crt", "server.key")
IN_USE, STORE_EXPECTED = "in-use.txt", "store-expected.txt"


class Site:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def create(
        self, addresses: Sequence[Address], hosts: Sequence[str], desks: Sequence[str], store_mb: int | None = None
    ) -> None:
        if len(addresses) not in CLUSTER_SIZES:
            raise NetworkError("A network has 1, 3 or 5 servers, since a majority of them must agree.")
        if len({*addresses, *(address.route for address in addresses)}) < 2 * len(addresses):
            raise NetworkError("Two servers would use the same port on one machine. Give each its own.")
        _check_names([*hosts, *desks])
        _require_unused(self.folder)
        self.folder.parent.mkdir(parents=True, exist_ok=True)
        private_folder(self.folder)
        certificates = make_certificates(address.host for address in addresses)
        self._write("authority.crt", certificates.authority)
        self._write("server.crt", certificates.server)
        self._write("server.key", certificates.server_key)
        for number in range(1, len(addresses) + 1):
            self._write(f"server-{number}.conf", server_config.server_text(number, addresses))
        shared = Credentials(
            network=secrets.token_hex(4),
            role="host",
            name="",
            password="",
            servers=tuple(f"tls://{address}" for address in addresses),
            replicas=len(addresses),
            authority=certificates.authority,
        )
        for name in hosts:
            self._issue(shared, "host", name)
        for name in desks:
            self._issue(shared, "desk", name)
        self._configure(store_mb)

    def update(self, store_mb: int | None = None) -> int:
        """Set the limit on each server's store, and write the accounts as this release needs them. Returns the limit.

        Any other edit that was made to a server's configuration is kept.
        """
        store_mb = self._configure(store_mb)
        self._write(IN_USE, "This network has run, so `network server-files` expects each server to have a store.\n")
        return store_mb

    def _configure(self, store_mb: int | None) -> int:
        self.users()  # Before anything is written: a server's own folder cannot be updated.
        store_mb = store_mb or self.store_mb() or DEFAULT_STORE_MB
        names = [f"server-{number}.conf" for number in self.server_numbers()]
        for name, text in [(name, server_config.with_store_mb(self._read(name), store_mb)) for name in names]:
            self._write(name, text)
        self._write_accounts()
        return store_mb

    def store_mb(self) -> int | None:
        """The limit on each server's store. Release 1.0 set none."""
        paths = sorted(self.folder.glob("server-[1-5].conf"))
        return server_config.store_mb_in(self._read(paths[0].name)) if paths else None

    def copy_for_server(self, number: int, target: Path) -> None:
        """Write all that one server needs into `target`. That includes no password, and not its store."""
        self.require_server(number)
        if target.exists() and not (target / f"server-{number}.conf").is_file():
            _require_unused(target)
        if any((target / role).exists() for role in ("hosts", "desks")):
            raise NetworkError(f"{target} holds credentials, which no server needs. Name another folder.")
        self._write_accounts()
        target.parent.mkdir(parents=True, exist_ok=True)
        private_folder(target)
        for name in (f"server-{number}.conf", *SHARED_WITH_SERVERS):
            Site(target)._write(name, self._read(name))
        store = self.store_of(number)
        if (store.exists() or (self.folder / IN_USE).exists()) and not Site(target).store_of(number).exists():
            place = store.resolve() if store.exists() else f"data/server-{number} in the folder that it ran from"
            Site(target)._write(STORE_EXPECTED, f"{place}\n")

    def store_of(self, number: int) -> Path:
        return self.folder / "data" / f"server-{number}"

    def store_left_behind(self, number: int) -> str | None:
        """What to do, where the server has run before and this folder lacks its store."""
        if self.store_of(number).exists() or not (self.folder / STORE_EXPECTED).exists():
            return None
        return (
            f"Server {number} would start with an empty store. Stop the server, and move its store, "
            f"{self._read(STORE_EXPECTED).strip()}, to {self.store_of(number)}. "
            f"If it is meant to start empty, delete {self.folder / STORE_EXPECTED}."
        )

    def require_server(self, number: int) -> None:
        if number not in self.server_numbers():
            raise NetworkError(f"{self.folder} has no server-{number}.conf. Check the server's number.")

    def allow(self, role: Role, name: str) -> Path:
        users = self.users()
        _check_names([*(user.name for user in users), name])
        self._issue(users[0], role, name)
        self._write_accounts()
        return self.path_of(role, name)

    def revoke(self, name: str) -> None:
        users = self.users()
        user = next((each for each in users if each.name == name), None)
        if user is None:
            known = ", ".join(each.name for each in users)
            raise NetworkError(f"There is no desk or host {quoted(name)} in {self.folder}. It has: {known}.")
        if user.role == "host" and sum(each.role == "host" for each in users) == 1:
            raise NetworkError(f"{name} is the only host. Allow another first.")
        self.path_of(user.role, name).unlink()
        self._write_accounts()

    def path_of(self, role: Role, name: str) -> Path:
        return self.folder / f"{role}s" / f"{name}.json"

    def users(self) -> list[Credentials]:
        paths = [path for role in ("hosts", "desks") for path in sorted(self.folder.glob(f"{role}/*.json"))]
        if not paths:
            raise NetworkError(f"{self.folder} holds no credentials. Name the folder that `network setup` wrote.")
        return [read_credentials(path) for path in paths]

    def server_numbers(self) -> list[int]:
        numbers = sorted(int(path.stem[-1]) for path in self.folder.glob("server-[1-5].conf"))
        if not numbers:
            raise NetworkError(f"{self.folder} configures no server. Name the folder that `network setup` wrote.")
        return numbers

    def _issue(self, like: Credentials, role: Role, name: str) -> None:
        user = replace(like, role=role, name=name, password=secrets.token_hex(32))
        path = self.path_of(role, name)
        private_folder(path.parent)
        self._write(path.relative_to(self.folder), msgspec.json.format(msgspec.json.encode(user)).decode() + "\n")

    def _write_accounts(self) -> None:
        self._write("accounts.conf", server_config.accounts_text(self.users(), self.store_mb()))

    def _read(self, name: str) -> str:
        return (self.folder / name).read_text(encoding="utf-8", errors="surrogateescape")

    def _write(self, name: str | Path, text: str) -> None:
        path = self.folder / name
        private_file(path)
        path.write_text(text, encoding="utf-8", errors="surrogateescape")


def _require_unused(folder: Path) -> None:
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise NetworkError(f"{folder} is already in use, and was left as it is. Name a new or empty folder.")


def _check_names(names: list[str]) -> None:
    for name in names:
        if not re.match(NAME_PATTERN, name):
            raise NetworkError(f"{quoted(name)} cannot name a desk or host. Use 1 to 32 of a-z, 0-9, - and _.")
        if names.count(name) > 1:
            raise NetworkError(f"The name {name} is taken. Give each desk and host its own.")
