"""`wheel-terminal network`."""

import math
import time
from contextlib import ExitStack
from io import BufferedIOBase
from pathlib import Path

import click

from terminal.cli.common import ALL_WELL, FILE, FOUND_WRONG, CouldNotRun, db_option, log_in, user_option, writing_desk
from terminal.cli.connecting import connect_option, credentials_at, until_interrupted
from terminal.journal.entries import NETWORK_POSITION, Commit
from terminal.network.addresses import on_loopback, parse_address
from terminal.network.desk import old_copies
from terminal.network.extra import require_extra
from terminal.views.queries import GetBoard

folder_argument = click.argument("folder", type=FILE)
store_option = click.option(
    "--store-gb",
    type=click.FloatRange(0.001, 1_000_000),
    metavar="GB",
    help="The most that each server may store. A new site has 20.",
)
DISK_CHECK_S = 3600
RESTART = "It takes effect as each server is given the new accounts.conf and restarted."


@click.group()
def network() -> None:
    """Put one floor on many workstations. docs/operations.md is the manual."""


@network.command()
@folder_argument
@click.option("--desk", "desks", multiple=True, metavar="NAME", help="A workstation. Give this once for each.")
@click.option("--hosts", type=click.IntRange(1, 9), default=2, show_default=True, help="One active, and its standbys.")
@click.option("--servers", type=click.Choice([1, 3, 5]), help="How many to run on loopback. By default, one.")
@click.option(
    "--address",
    "addresses",
    multiple=True,
    metavar="HOST[:PORT]",
    help="Where a server listens, instead of on loopback. Give this 1, 3 or 5 times.",
)
@store_option
def setup(
    folder: Path,
    desks: tuple[str, ...],
    hosts: int,
    servers: int | None,
    addresses: tuple[str, ...],
    store_gb: float | None,
) -> None:
    """Write the servers' configuration and everyone's credentials into a new FOLDER."""
    require_extra()
    from terminal.network.site import Site

    if servers and addresses:
        raise click.UsageError("Give either --servers, or --address once for each server.")
    site, desks = Site(folder), desks or ("desk-1",)
    places = list(map(parse_address, addresses)) or on_loopback(servers or 1)
    site.create(places, [f"host-{n}" for n in range(1, hosts + 1)], desks, _megabytes(store_gb))
    click.echo(
        f"Wrote {folder}, for {', '.join(map(str, places))}. Keep it private, and give each desk only its own file.\n"
        f"  Servers:  wheel-terminal network start {folder}\n"
        f"  A host:   wheel-terminal serve --db floor.db --connect {site.path_of('host', 'host-1')}\n"
        f"  A desk:   wheel-terminal --connect {site.path_of('desk', desks[0])}"
    )


@network.command()
@folder_argument
@click.option("--server", "numbers", type=int, multiple=True, metavar="N", help="Start only this one. By default, all.")
def start(folder: Path, numbers: tuple[int, ...]) -> None:
    """Run the servers that FOLDER configures, until interrupted."""
    require_extra()
    from terminal.network.servers import Server
    from terminal.network.site import Site

    site = Site(folder)
    with until_interrupted() as interrupted, ExitStack() as stack:
        running = [stack.enter_context(Server(site, n)) for n in dict.fromkeys(numbers or site.server_numbers())]
        for server in running:
            click.echo(f"Server {server.number} is listening. Its log is {server.log}")
        next_check = 0.0
        while not interrupted():
            if time.monotonic() > next_check:
                next_check = time.monotonic() + DISK_CHECK_S
                for warning in filter(None, (server.disk_warning() for server in running)):
                    click.echo(warning, err=True)
            for server in [each for each in running if each.exit_message()]:
                running.remove(server)
                if not running:
                    raise CouldNotRun(str(server.exit_message()))
                click.echo(server.exit_message(), err=True)


@network.command()
@folder_argument
@click.argument("name")
@click.option("--host", "is_host", is_flag=True, help="Let it host, and so read every secret.")
def allow(folder: Path, name: str, is_host: bool) -> None:
    """Write credentials for one more desk."""
    require_extra()
    from terminal.network.site import Site

    click.echo(f"Wrote {Site(folder).allow('host' if is_host else 'desk', name)}. {RESTART}")


@network.command()
@folder_argument
@click.argument("name")
def revoke(folder: Path, name: str) -> None:
    """Withdraw a desk's or host's credentials."""
    require_extra()
    from terminal.network.site import Site

    Site(folder).revoke(name)
    click.echo(f"Revoked {name}. {RESTART}")


@network.command()
@folder_argument
@store_option
def update(folder: Path, store_gb: float | None) -> None:
    """Change the limit on the servers' store, or bring a folder of release 1.0 up to date. Credentials stay valid."""
    require_extra()
    from terminal.network.host.capacity import size_text
    from terminal.network.site import Site

    limit = size_text(Site(folder).update(_megabytes(store_gb)) * 2**20)
    click.echo(f"Each server may store {limit}. It takes effect as each is given its new files and restarted.")


@network.command("server-files")
@folder_argument
@click.argument("number", type=int)
@click.argument("target", type=FILE)
def server_files(folder: Path, number: int, target: Path) -> None:
    """Write into TARGET all that server NUMBER needs, and no password. Copy that to its machine, and not FOLDER."""
    require_extra()
    from terminal.network.site import Site

    Site(folder).copy_for_server(number, target)
    click.echo(f"Wrote {target}. On the server's machine: wheel-terminal network start {target.name}")
    if Site(target).store_left_behind(number):
        click.echo("It holds no store. Copy these files over those that the server runs from, or move its data/ here.")


def _megabytes(gigabytes: float | None) -> int | None:
    if gigabytes is not None and math.isnan(gigabytes):
        raise click.BadParameter("It must be a number.", param_hint="--store-gb")
    return None if gigabytes is None else round(gigabytes * 1024)


@network.command()
@connect_option(required=True)
def status(connect: Path) -> int:
    """Say which host is active. A host's credentials also show each host's progress, and how full the store is.

    The exit status is 1 if no host is active.
    """
    credentials = credentials_at(connect)
    from terminal.network.status import status_of

    _mention_old_copies()
    is_active, lines = status_of(credentials)
    click.echo("\n".join(lines))
    return ALL_WELL if is_active else FOUND_WRONG


@network.command()
@click.argument("file", type=click.File("rb"))
@connect_option(required=True)
@user_option
def run(file: BufferedIOBase, connect: Path, user: str | None) -> int:
    """As `wheel-terminal run`, from a desk of the network."""
    credentials = credentials_at(connect)
    from terminal.cli.run import run_commands
    from terminal.network.desk.joining import join_as_feed

    _mention_old_copies()
    with join_as_feed(credentials) as desk:
        log_in(desk, user)
        return run_commands(desk, file)


@network.command("delete-old-copies")
@click.option("--yes", is_flag=True, help="Do not ask first.")
def delete_old_copies(yes: bool) -> None:
    """Delete the copies of the whole floor that release 1.0 kept at this desk."""
    if not (paths := old_copies.find()):
        click.echo("This desk holds no copy from release 1.0.")
    elif yes or click.confirm(f"{old_copies.describe(paths)} Delete it?"):
        old_copies.delete(paths)
        click.echo(f"Deleted {', '.join(map(str, paths))}.")


def _mention_old_copies() -> None:
    if paths := old_copies.find():
        click.echo(f"{old_copies.describe(paths)} To delete it: wheel-terminal network delete-old-copies", err=True)


@network.command()
@db_option(help="A stopped host's floor file.")
@user_option
def leave(db: Path, user: str | None) -> None:
    """Make a host's file a single-file floor again. Once it is written to, it cannot rejoin that stream."""
    if not db.exists():
        raise CouldNotRun(f"There is no floor file at {db}. Check the path.")
    with writing_desk(db, user) as desk:
        if not desk.ask(GetBoard()).scope.everything:
            raise CouldNotRun("Taking the floor off its network is for a supervisor or book official.")
        desk.engine.absorb(Commit((), (), [(NETWORK_POSITION, None)]))
    click.echo(f"{db} is a single-file floor. Stop every other host, or the floor will have two histories.")
