"""`wheel-terminal serve`."""

import signal
import threading
from pathlib import Path

import click

from terminal.cli.common import ALL_WELL, db_option
from terminal.cli.fix_options import fix_gateway, fix_options, fix_settings
from terminal.desk.engine import Engine


@click.command()
@db_option(help="The floor file, created if need be.")
@fix_options
def serve(db: Path, fix: str | None, fix_cert: Path | None, fix_key: Path | None) -> int:
    """Run the floor with no window, until interrupted.

    With --fix it takes orders and quotes over FIX 4.2 and 4.4, as WHEEL, from the logons that `allow_fix` named.
    """
    settings, interrupted = fix_settings(fix, fix_cert, fix_key), threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: interrupted.set())
    with Engine(db) as engine, fix_gateway(engine, settings):
        click.echo(f"Serving {db}. Press Ctrl+C to stop.")
        while not interrupted.wait(1):  # On Windows a wait with no end would not see Ctrl+C.
            pass
    return ALL_WELL
