"""Start a server, a host and two desks on loopback for the demo, and stop them when it ends."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from terminal.host.engine import Engine
from terminal.network.addresses import spare_on_loopback
from terminal.network.credentials import read_credentials
from terminal.network.desk.joining import join
from terminal.network.desk.workstation import Workstation
from terminal.network.host.host import Host
from terminal.network.servers import Server
from terminal.network.site import Site


@contextmanager
def two_desks(engine: Engine) -> Iterator[tuple[Workstation, Workstation]]:
    """Put a floor on a network of its own, with two desks.

    The host asks for no logins, so that one can try each role with a click.
    """
    with TemporaryDirectory(prefix="wheel-terminal-network-", ignore_cleanup_errors=True) as folder:
        site = Site(Path(folder))
        site.create(spare_on_loopback(1), ["host-1"], ["desk-1", "desk-2"])

        def desk(name: str) -> Workstation:
            return join(read_credentials(site.path_of("desk", name)), site.folder / f"{name}.db")

        with (
            Server(site, 1),
            Host(engine, read_credentials(site.path_of("host", "host-1")), logins_required=False),
            desk("desk-1") as first,
            desk("desk-2") as second,
        ):
            yield first, second
