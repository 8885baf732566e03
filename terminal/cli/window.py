"""`wheel-terminal` with no command: the window."""

import os
import sys
from contextlib import ExitStack
from pathlib import Path

import click

from terminal.cli.common import CouldNotRun
from terminal.cli.connecting import credentials_at
from terminal.cli.fix_options import check_tls
from terminal.desk.desk import Desk
from terminal.errors import FloorFileError
from terminal.fix.settings import FixSettings
from terminal.host.engine import Engine
from terminal.host.local_desk import open_desk
from terminal.host.process.desk import ProcessDesk
from terminal.host.process.parent import HostProcess
from terminal.network.credentials import Credentials
from terminal.places import default_floor


def require_display() -> None:
    """Refuses plainly where there is no display. Qt itself would abort with a message about plugins."""
    has_one = any(os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))
    if sys.platform.startswith("linux") and not has_one:
        raise CouldNotRun(
            "There is no display to open the window on. "
            "`wheel-terminal run` and `wheel-terminal serve` work without one."
        )


def open_window(db: Path | None, connect: Path | None = None, fix: FixSettings | None = None) -> int:
    require_display()
    check_tls(fix)
    try:
        credentials = credentials_at(connect) if connect else None
    except FloorFileError as error:
        from terminal.ui.app import tell_why_not

        tell_why_not(str(error))
        raise
    if credentials and credentials.role == "desk":
        if fix:
            raise click.UsageError(
                "The FIX gateway runs on a host, and these are a desk's credentials. Leave --fix out."
            )
        return _open_workstation(db, credentials)
    with HostProcess() as host:  # It starts while Qt is loaded.
        from terminal.ui.app import run_window

        path = db or default_floor()
        if credentials:
            return run_window(lambda: ProcessDesk(host, host.make(_hosting_desk, path, credentials)), gateway=fix)
        return run_window(lambda: ProcessDesk(host, host.make(open_desk, path)), gateway=fix)


def _open_workstation(db: Path | None, credentials: Credentials) -> int:
    from terminal.network.desk.joining import join
    from terminal.ui.app import run_window

    if db is not None:
        raise click.UsageError("A desk keeps its own copy, in your data folder. Leave --db out.")
    return run_window(lambda: join(credentials, offline_will_do=True))


def _hosting_desk(path: Path, credentials: Credentials) -> Desk:
    from terminal.network.host.hosting_desk import host_and_join

    with ExitStack() as on_failure:
        engine = on_failure.enter_context(Engine(path, serving=True))
        desk = host_and_join(engine, credentials, offline_will_do=True)
        on_failure.pop_all()
    return desk
