"""The options that set up the FIX gateway."""

from pathlib import Path

import click

from terminal.cli.common import FILE, CouldNotRun, F
from terminal.fix.settings import FixSettings, GatewayError, check_settings, parse_address


def fix_options(command: F) -> F:
    """Gives the command `fix`, `fix_cert`, `fix_key` and `fix_without_tls`, for `fix_settings`."""
    options = (
        click.option("--fix", metavar="HOST:PORT", help="Take FIX connections here. A port alone means loopback."),
        click.option("--fix-cert", type=FILE, metavar="PEM", help="Use TLS for FIX, with this certificate."),
        click.option("--fix-key", type=FILE, metavar="PEM", help="The certificate's key, if in a file of its own."),
        click.option("--fix-without-tls", is_flag=True, help="Let other computers connect with nothing encrypted."),
    )
    for option in reversed(options):
        command = option(command)
    return command


def fix_settings(fix: str | None, fix_cert: Path | None, fix_key: Path | None, without_tls: bool) -> FixSettings | None:
    if fix is None:
        if fix_cert or fix_key or without_tls:
            raise click.UsageError("--fix-cert, --fix-key and --fix-without-tls need --fix HOST:PORT.")
        return None
    if fix_cert and without_tls:
        raise click.UsageError("Give either --fix-cert or --fix-without-tls.")
    try:
        return FixSettings(parse_address(fix), fix_cert, fix_key, without_tls)
    except GatewayError as error:
        raise click.BadParameter(str(error), param_hint="--fix") from None


def check_tls(settings: FixSettings | None) -> None:
    """Refuses a bad or missing certificate at once, where the gateway itself will start later."""
    try:
        if settings:
            check_settings(settings)
    except GatewayError as error:
        raise CouldNotRun(str(error)) from None
