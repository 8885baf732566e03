"""Open a desk on a network, or say why that cannot be done."""

import time
from collections.abc import Callable
from pathlib import Path

from terminal.network import subjects
from terminal.network.credentials import Credentials
from terminal.network.desk.client import Client
from terminal.network.desk.remote_desk import RemoteDesk
from terminal.network.desk.workstation import Workstation
from terminal.network.errors import NetworkError
from terminal.network.states import NO_FLOOR

JOINING_LEASES = 7
"""Time for a cluster that has just started to elect a leader, and for a host to take over."""


def join(credentials: Credentials, copy: Path | None = None, *, offline_will_do: bool = False) -> Workstation:
    """A desk that is connected or, if `offline_will_do`, one that has a copy to show."""
    copy = copy or credentials.copy_path()
    return Workstation(connect(credentials, offline_will_do=offline_will_do and copy.exists()), copy)


def join_as_feed(credentials: Credentials) -> RemoteDesk:
    return RemoteDesk(connect(credentials))


def connect(
    credentials: Credentials, *, offline_will_do: bool = False, problem: Callable[[], str | None] = lambda: None
) -> Client:
    """Wait for a host's heartbeat, which is all that joining takes. Raises NetworkError."""
    client = Client(credentials)
    try:
        wait_s = credentials.lease_s * (1 if offline_will_do else JOINING_LEASES)
        if not _wait_for_host(client, wait_s, problem) and not offline_will_do:
            raise NetworkError(
                f"{credentials.name} cannot join: {client.trouble()}. "
                f"Check that the servers ({', '.join(credentials.servers)}) and a host are running."
            )
    except BaseException:
        client.close()
        raise
    return client


def _wait_for_host(client: Client, wait_s: float, problem: Callable[[], str | None]) -> bool:
    """The time that a host takes to upload its history, or to catch up, does not count."""
    deadline = time.monotonic() + wait_s
    while True:
        if obstacle := client.obstacle() or problem():
            raise NetworkError(f"{client.credentials.name} cannot join: {obstacle.rstrip('.')}.")
        if client.host():
            return True
        if client.credentials.role == "host" and any(each.state == NO_FLOOR for each in client.notices()):
            client.bus.send(subjects.NEW_FLOOR, b"")
        if client.is_host_coming():
            deadline = time.monotonic() + wait_s
        elif time.monotonic() > deadline:
            return False
        with client.changed:
            client.changed.wait_for(client.host, 0.1)
