"""What `network status` prints."""

from contextlib import closing

from terminal.network.credentials import Credentials
from terminal.network.desk.client import Client
from terminal.network.host.peers import HostStatus, Peers


def status_of(credentials: Credentials) -> tuple[bool, list[str]]:
    """Whether a host is active, and the lines that say so. A desk's credentials learn nothing else."""
    with closing(Client(credentials)) as client:
        client.bus.wait_for_server(credentials.lease_s)
        peers = Peers(client.bus) if credentials.role == "host" else None
        with client.changed:
            active = client.changed.wait_for(client.host, credentials.lease_s)
        hosts = {host.name: host for host in peers.once_heard()} if peers else {}
        if active is None:
            lines = [f"The floor is out of reach: {client.trouble()}."]
        elif own := hosts.pop(active.host, None):
            lines = [f"{own.name} is active, with {own.entry:,} entries. Last hash: {own.hash or 'none yet'}"]
            lines += [f"It has archived {own.archived_through:,} of them."]
            lines += [own.warning or f"The servers' store holds {own.store}."]
        else:
            lines = [f"{active.host} is active."]
        return active is not None, lines + list(map(_line, hosts.values()))


def _line(host: HostStatus) -> str:
    return f"{host.name} has {host.entry:,} entries, {host.archived_through:,} of them archived, and is {host.state}."
