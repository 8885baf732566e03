"""`wheel-terminal` with no command: the window."""

import os
import sys
from contextlib import ExitStack
from pathlib import Path

import click

from terminal.cli.common import CouldNotRun
from terminal.desk.desk import Desk
from terminal.host.engine import Engine
from terminal.host.local_desk import LocalDesk
from terminal.places import default_floor


def require_display() -> None:
    """Qt would abort the process, with a message about plugins."""
    has_one = any(os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))
    if sys.platform.startswith("linux") and not has_one:
        raise CouldNotRun(
            "There is no display to open the window on. "
            "`wheel-terminal run` and `wheel-terminal serve` work without one."
        )


def open_window(db: Path | None, connect: Path | None = None) -> int:
    require_display()
    from terminal.ui.app import run_window

    return run_window(
        lambda: _network_desk(db, connect) if connect else LocalDesk(Engine(db or default_floor(), serving=True))
    )


def _network_desk(db: Path | None, connect: Path) -> Desk:
    from terminal.cli.connecting import credentials_at

    credentials = credentials_at(connect)
    from terminal.network.desk.joining import join
    from terminal.network.host.hosting_desk import host_and_join

    if credentials.role == "desk":
        if db is not None:
            raise click.UsageError("A desk keeps its own copy, in your data folder. Leave --db out.")
        return join(credentials, offline_will_do=True)
    with ExitStack() as on_failure:
        engine = on_failure.enter_context(Engine(db or default_floor(), serving=True))
        desk = host_and_join(engine, credentials, offline_will_do=True)
        on_failure.pop_all()
    return desk
