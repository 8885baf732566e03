"""Open a desk on a network, or say why that cannot be done."""

from pathlib import Path

from terminal.host.engine import Engine
from terminal.network.copy import Copy
from terminal.network.credentials import Credentials
from terminal.network.desk import RemoteDesk
from terminal.network.errors import NetworkError
from terminal.network.hosting_view import HostingView
from terminal.network.view import View

JOINING_LEASES = 7
"""Time for a cluster that has just started to elect a leader, and for a host to take over."""


def join(credentials: Credentials, copy: Path | None = None, *, offline_will_do: bool = False) -> RemoteDesk:
    """A desk that is up to date or, if `offline_will_do`, one that has an older copy to show."""
    view = Copy(credentials, copy or credentials.copy_path())
    try:
        _connect(view, offline_will_do)
    except BaseException:
        view.close()
        raise
    return RemoteDesk(view)


def host_and_join(engine: Engine, credentials: Credentials, *, offline_will_do: bool = False) -> RemoteDesk:
    """The desk takes `engine` over. If this raises, the engine is still the caller's."""
    former = engine.ledger.replicate
    view = HostingView(engine, credentials)
    try:
        _connect(view, offline_will_do)
    except BaseException:
        view.stop_hosting()
        engine.ledger.replicate = former
        raise
    return RemoteDesk(view)


def _connect(view: View, offline_will_do: bool) -> None:
    credentials = view.credentials
    if offline_will_do and view.entry:
        view.wait_until_connected(credentials.lease_s)
    elif not view.wait_until_connected(JOINING_LEASES * credentials.lease_s):
        raise NetworkError(
            f"{credentials.name} cannot join: {view.client.trouble()}. "
            f"Check that the servers ({', '.join(credentials.servers)}) and a host are running."
        )
