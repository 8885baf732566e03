"""The folder that holds a network's server configuration and everyone's credentials."""

import json
import re
import secrets
from collections.abc import Sequence
from pathlib import Path

import bcrypt
import msgspec
from msgspec.structs import replace

from terminal.floor.refusal import quoted
from terminal.network import subjects
from terminal.network.addresses import Address
from terminal.network.certificates import make_certificates
from terminal.network.credentials import NAME_PATTERN, Credentials, Role, read_credentials
from terminal.network.errors import NetworkError

CLUSTER_SIZES = (1, 3, 5)
DEFAULT_STORE_MB = 20 * 1024
BCRYPT_ROUNDS = 4
"""The least that bcrypt allows. The passwords are 256 random bits, so slow hashing would add nothing."""
SHARED_WITH_SERVERS = ("accounts.conf", "authority.crt", "server.crt", "server.key")
_STORE_LIMIT = re.compile(r"^ *max_file_store: *(\d+)MB\n", re.MULTILINE)

_SERVER = """\
# Paths are relative to this folder: start the server from it.
server_name: server-{number}
listen: "{address}"
tls {{ cert_file: server.crt, key_file: server.key, timeout: 5 }}
jetstream {{
  store_dir: "data/server-{number}"
  # By default, a power cut could lose the last two minutes of acknowledged commands.
  sync_interval: always
}}
include accounts.conf
"""
_CLUSTER = """\
cluster {{
  name: wheel
  listen: "{route}"
  no_advertise: true
  # Only a holder of server.key can join.
  tls {{ cert_file: server.crt, key_file: server.key, ca_file: authority.crt, timeout: 5 }}
  routes: {routes}
}}
"""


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
        self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        certificates = make_certificates(address.host for address in addresses)
        self._write("authority.crt", certificates.authority)
        self._write("server.crt", certificates.server)
        self._write("server.key", certificates.server_key)
        for number, address in enumerate(addresses, 1):
            routes = [f"nats-route://{other.route}" for other in addresses if other != address]
            cluster = _CLUSTER.format(route=address.route, routes=json.dumps(routes)) if routes else ""
            self._write(f"server-{number}.conf", _SERVER.format(number=number, address=address) + cluster)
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
        self.update(store_mb)

    def update(self, store_mb: int | None = None) -> int:
        """Set the limit on each server's store, and write the accounts as this release needs them. Returns the limit.

        Any other edit that was made to a server's configuration is kept.
        """
        self.users()  # Before anything is written: a server's own folder cannot be updated.
        store_mb = store_mb or self.store_mb() or DEFAULT_STORE_MB
        texts = {}
        for number in self.server_numbers():
            text = re.sub(r"(?m)^ *max_file(_store)?\b.*\n", "", self._configuration(number))
            texts[number], found = re.subn(r"(?m)^jetstream *:? *\{\n", rf"\g<0>  max_file_store: {store_mb}MB\n", text)
            if not found:
                raise NetworkError(f"server-{number}.conf has no line `jetstream {{`, so nothing was changed.")
        for number, text in texts.items():
            self._write(f"server-{number}.conf", text)
        self._write_accounts()
        return store_mb

    def store_mb(self) -> int | None:
        """The limit on each server's store. Release 1.0 set none."""
        paths = sorted(self.folder.glob("server-[1-5].conf"))
        found = _STORE_LIMIT.search(paths[0].read_text(encoding="utf-8")) if paths else None
        return int(found[1]) if found else None

    def copy_for_server(self, number: int, target: Path) -> None:
        """Write all that one server needs into `target`. That includes no password."""
        self.require_server(number)
        if target.exists() and not (target / f"server-{number}.conf").is_file():
            _require_unused(target)
        if any((target / role).exists() for role in ("hosts", "desks")):
            raise NetworkError(f"{target} holds credentials, which no server needs. Name another folder.")
        self._write_accounts()
        target.mkdir(mode=0o700, parents=True, exist_ok=True)
        for name in (f"server-{number}.conf", *SHARED_WITH_SERVERS):
            Site(target)._write(name, (self.folder / name).read_text(encoding="utf-8"))

    def require_server(self, number: int) -> None:
        if number not in self.server_numbers():
            raise NetworkError(f"{self.folder} has no server-{number}.conf. Check the server's number.")

    def _configuration(self, number: int) -> str:
        return (self.folder / f"server-{number}.conf").read_text(encoding="utf-8")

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
        path.parent.mkdir(mode=0o700, exist_ok=True)
        self._write(path.relative_to(self.folder), msgspec.json.format(msgspec.json.encode(user)).decode() + "\n")

    def _write_accounts(self) -> None:
        """The servers get only hashes. The account's limit repeats theirs, because a host can ask for no other."""
        users, store_mb = self.users(), self.store_mb()
        entries = [
            {"user": user.name, "password": _hashed(user.password), "permissions": subjects.permissions(user)}
            for user in users
        ]
        jetstream = {"max_file": store_mb * 2**20 * users[0].replicas} if store_mb else "enabled"
        account = json.dumps({"WHEEL": {"jetstream": jetstream, "users": entries}}, indent=2)
        self._write("accounts.conf", f"# The `network` commands write this file anew.\naccounts: {account}\n")

    def _write(self, name: str | Path, text: str) -> None:
        path = self.folder / name
        path.touch(mode=0o600)
        path.write_text(text, encoding="utf-8")


def _require_unused(folder: Path) -> None:
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise NetworkError(f"{folder} is already in use, and was left as it is. Name a new or empty folder.")


def _hashed(password: str) -> str:
    return bcrypt.hashpw(password.encode(), bcrypt.gensalt(BCRYPT_ROUNDS)).decode()


def _check_names(names: list[str]) -> None:
    for name in names:
        if not re.match(NAME_PATTERN, name):
            raise NetworkError(f"{quoted(name)} cannot name a desk or host. Use 1 to 32 of a-z, 0-9, - and _.")
        if names.count(name) > 1:
            raise NetworkError(f"The name {name} is taken. Give each desk and host its own.")
