"""The text of nats-server's configuration files."""

import json
import re
from collections.abc import Sequence

import bcrypt

from terminal.network import subjects
from terminal.network.addresses import Address
from terminal.network.credentials import Credentials
from terminal.network.errors import NetworkError

BCRYPT_ROUNDS = 4
"""The least that bcrypt allows. The passwords are 256 random bits, so slow hashing would add nothing."""
BCRYPT_BYTES = 72
_STORE_LIMIT = re.compile(r"(?m)^[ \t]*max_file(?:_store)?\b[ :=]*(?:(\d+)([MGT])B\b)?.*\n")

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


def server_text(number: int, addresses: Sequence[Address]) -> str:
    address = addresses[number - 1]
    routes = [f"nats-route://{other.route}" for other in addresses if other != address]
    cluster = _CLUSTER.format(route=address.route, routes=json.dumps(routes)) if routes else ""
    return _SERVER.format(number=number, address=address) + cluster


def store_mb_in(text: str) -> int | None:
    found = _STORE_LIMIT.search(text)
    return int(found[1]) << 10 * "MGT".index(found[2]) if found and found[1] else None


def with_store_mb(text: str, store_mb: int) -> str:
    line = f"  max_file_store: {store_mb}MB\n"
    changed, found = re.subn(r"(?m)^jetstream *:? *\{\n", lambda start: start[0] + line, _STORE_LIMIT.sub("", text))
    if not found:
        raise NetworkError("A server's configuration has no line `jetstream {`, so nothing was changed.")
    return changed


def accounts_text(users: Sequence[Credentials], store_mb: int | None) -> str:
    """The servers get only hashes. The account's limit repeats theirs, because a host can ask for no other."""
    entries = [
        {"user": user.name, "password": _hashed(user), "permissions": subjects.permissions(user)} for user in users
    ]
    jetstream = {"max_file": store_mb * 2**20 * users[0].replicas} if store_mb else "enabled"
    account = json.dumps({"WHEEL": {"jetstream": jetstream, "users": entries}}, indent=2)
    return f"# The `network` commands write this file anew.\naccounts: {account}\n"


def _hashed(user: Credentials) -> str:
    if len(password := user.password.encode()) > BCRYPT_BYTES:
        raise NetworkError(f"The password of {user.name} is longer than the {BCRYPT_BYTES} bytes that a server checks.")
    return bcrypt.hashpw(password, bcrypt.gensalt(BCRYPT_ROUNDS)).decode()
