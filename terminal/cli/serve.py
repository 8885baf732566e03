"""`wheel-terminal serve`."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import click

from terminal.booth_log import keep_crashes
from terminal.cli.common import ALL_WELL, CouldNotRun, db_option, tuned_for_a_stream
from terminal.cli.connecting import connect_option, credentials_at, until_interrupted
from terminal.cli.fix_options import check_tls, fix_options, fix_settings
from terminal.fix.gateway import Gateway
from terminal.fix.settings import FixSettings, GatewayError
from terminal.host.engine import Engine
from terminal.journal.entries import NETWORK_POSITION
from terminal.network.credentials import Credentials

NO_PASSPHRASES = (
    "Desks can do nothing until a supervisor has a passphrase. "
    "Send `set_passphrase` by `wheel-terminal network run`, with a host's credentials."
)


@click.command()
@db_option(help="The floor file, created if need be.")
@connect_option(help="Host the floor on a network, with this host's credentials file.")
@fix_options
def serve(
    db: Path, connect: Path | None, fix: str | None, fix_cert: Path | None, fix_key: Path | None, fix_without_tls: bool
) -> int:
    """Run the floor with no window, until interrupted.

    With --fix it takes orders and quotes over FIX 4.2 and 4.4, as WHEEL, from the logons that `allow_fix` named.

    With --connect it stands by while another host is active, and takes over by itself. FIX runs only on the active one.
    """
    settings = fix_settings(fix, fix_cert, fix_key, fix_without_tls)
    check_tls(settings)  # Now, and not in the middle of a takeover.
    keep_crashes()
    if connect:
        _host(db, credentials_at(connect), settings)
    else:
        _serve_alone(db, settings)
    return ALL_WELL


@tuned_for_a_stream()
def _serve_alone(db: Path, settings: FixSettings | None) -> None:
    with until_interrupted() as interrupted, Engine(db, serving=True) as engine:
        with engine.records() as records:
            if records.attachment(NETWORK_POSITION):
                raise CouldNotRun(f"{db} belongs to a network. Give --connect, or see `wheel-terminal network leave`.")
        with _gateway(engine, settings):
            click.echo(f"Serving {db}. Press Ctrl+C to stop.")
            while not interrupted():
                pass


@tuned_for_a_stream()
def _host(db: Path, credentials: Credentials, settings: FixSettings | None) -> None:
    from terminal.network.host.host import Host
    from terminal.network.states import ACTIVE

    def report(state: str) -> None:
        if state == ACTIVE and not engine.inspect(lambda floor: floor.state.has_passphrases):
            click.echo(NO_PASSPHRASES, err=True)
        click.echo(f"{credentials.name}: {state}")

    with until_interrupted() as interrupted, Engine(db, serving=True) as engine:
        click.echo(f"Serving {db}. Press Ctrl+C to stop.")
        with Host(
            engine,
            credentials,
            gateway=lambda: _gateway(engine, settings),
            report=report,
        ) as host:
            while not interrupted():
                host.require_running()


@contextmanager
def _gateway(engine: Engine, settings: FixSettings | None) -> Iterator[None]:
    """Run the gateway, if one was asked for, and say where it listens."""
    if settings is None:
        yield
        return
    gateway = Gateway(engine, settings)
    try:
        gateway.start()
    except GatewayError as error:
        raise CouldNotRun(str(error)) from None
    try:
        status = gateway.status()
        click.echo(status.sentence)
        if status.exposed:
            click.echo("Passwords and orders cross the network unencrypted. Give --fix-cert for TLS.", err=True)
        yield
    finally:
        gateway.stop()
