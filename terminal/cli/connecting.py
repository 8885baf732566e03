"""What the commands that join a network, or run until interrupted, share."""

import signal
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import click

from terminal.cli.common import FILE, F
from terminal.network.credentials import Credentials, read_credentials
from terminal.network.extra import require_extra


def connect_option(*, required: bool = False, help: str = "A desk's or host's credentials file.") -> Callable[[F], F]:
    return click.option("--connect", type=FILE, required=required, metavar="CREDENTIALS", help=help)


def credentials_at(path: Path) -> Credentials:
    require_extra()
    return read_credentials(path)


@contextmanager
def until_interrupted() -> Iterator[Callable[[], bool]]:
    """Gives a function that sleeps for a moment, and then says whether Ctrl+C or SIGTERM has come."""
    caught: list[int] = []

    def interrupted() -> bool:
        time.sleep(0.1)
        return bool(caught)

    former = {
        each: signal.signal(each, lambda number, _: caught.append(number)) for each in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield interrupted
    finally:
        for each, handler in former.items():
            signal.signal(each, handler)
