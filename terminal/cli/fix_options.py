"""The options that set up the FIX gateway."""

from pathlib import Path

import click

from terminal.cli.common import FILE, CouldNotRun, F
from terminal.fix.settings import FixSettings, GatewayError, parse_address, tls_context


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


def check_tls(settings: FixSettings | None) -> None:
    """Refuses a bad certificate at once, where the gateway itself will start later."""
    try:
        if settings:
            tls_context(settings)
    except GatewayError as error:
        raise CouldNotRun(str(error)) from None
