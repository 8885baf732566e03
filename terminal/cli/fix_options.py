"""The options that set up the FIX gateway."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import click

from terminal.cli.common import FILE, CouldNotRun, F
from terminal.fix.gateway import Gateway
from terminal.fix.settings import FixSettings, GatewayError, parse_address
from terminal.host.engine import Engine


def fix_options(command: F) -> F:
    """Gives the command `fix`, `fix_cert` and `fix_key`, for `fix_settings`."""
    options = (
        click.option("--fix", metavar="HOST:PORT", help="Take FIX connections here. A port alone means loopback."),
        click.option("--fix-cert", type=FILE, metavar="PEM", help="Use TLS for FIX, with this certificate."),
        click.option("--fix-key", type=FILE, metavar="PEM", help="The certificate's key, if in a file of its own."),
    )
    for option in reversed(options):
        command = option(command)
    return command


def fix_settings(fix: str | None, fix_cert: Path | None, fix_key: Path | None) -> FixSettings | None:
    if fix is None:
        if fix_cert or fix_key:
            raise click.UsageError("--fix-cert and --fix-key need --fix HOST:PORT.")
        return None
    try:
        return FixSettings(parse_address(fix), fix_cert, fix_key)
    except GatewayError as error:
        raise click.BadParameter(str(error), param_hint="--fix") from None


@contextmanager
def fix_gateway(engine: Engine, settings: FixSettings | None) -> Iterator[None]:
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
        click.echo(f"FIX is listening on {status.address}{' with TLS' if status.tls else ''}")
        if status.exposed:
            click.echo("Passwords and orders cross the network unencrypted. Give --fix-cert for TLS.", err=True)
        yield
    finally:
        gateway.stop()
