"""`wheel-terminal` with no command: the window."""

import os
import sys
from pathlib import Path

from terminal.cli.common import CouldNotRun
from terminal.desk.desk import LocalDesk
from terminal.desk.engine import Engine
from terminal.places import default_floor


def require_display() -> None:
    """Qt would abort the process, with a message about plugins."""
    has_one = any(os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))
    if sys.platform.startswith("linux") and not has_one:
        raise CouldNotRun(
            "There is no display to open the window on. "
            "`wheel-terminal run` and `wheel-terminal serve` work without one."
        )


def open_window(db: Path | None) -> int:
    require_display()
    from terminal.ui.app import run_window

    return run_window(lambda: LocalDesk(Engine(db or default_floor())))
