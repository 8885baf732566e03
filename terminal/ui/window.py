"""Put the window together."""

import pkgutil
from functools import partial
from importlib import import_module

from PySide6.QtCore import QSettings

from terminal.desk.controls import FlowState
from terminal.desk.desk import Desk
from terminal.tapes.controls import GetTape, TapeState
from terminal.ui.kit.client import DeskClient, Openers
from terminal.ui.kit.text_size import PERCENTS, set_text_percent, text_percent
from terminal.ui.kit.theme import THEMES, apply_theme, styled_afterwards
from terminal.ui.practice import bar as practice_bar
from terminal.ui.replay import bar as tape_bar
from terminal.ui.shell import Shell

SUBJECTS = (
    "frame.header",
    "frame.banner",
    "frame.class_list",
    "frame.signing",
    "frame.login",
    "wheel.page",
    "entitlements.page",
    "position.page",
    "board.page",
    "orders.page",
    "crowd.page",
    "trades.page",
    "search.page",
    "decisions.page",
    "challenges.news",
    "surveillance.page",
    "answers.page",
    "files",
    "replay",
    "practice.starting",
    "fix",
    "network",
    "roster.page",
    "frame.status",
    "alerts",
    "frame.menus",
)
"""The module that has each subject's `install(shell)`, in the order of the tabs and the menu items."""


def _install(subject: str, shell: Shell) -> None:
    """Add a subject to the window. Importing the files of forms in its folder registers them."""
    folder = import_module(f"terminal.ui.{subject.partition('.')[0]}")
    for module in pkgutil.iter_modules(folder.__path__):
        if module.name.endswith("forms"):
            import_module(f"{folder.__name__}.{module.name}")
    import_module(f"terminal.ui.{subject}").install(shell)


def build_window(
    desk: Desk, settings: QSettings, simulated: FlowState | TapeState | None = None, openers: Openers | None = None
) -> Shell:
    theme = settings.value("theme")
    apply_theme(str(theme) if theme in THEMES else THEMES[0])
    set_text_percent(next((each for each in PERCENTS if str(each) == str(settings.value("text_percent"))), 100))
    with styled_afterwards():
        shell = Shell(DeskClient(desk, openers), settings, simulated=simulated is not None)
        for subject in SUBJECTS:
            _install(subject, shell)
    if isinstance(simulated, TapeState):
        tape_bar.install(shell, simulated)
    elif shell.client.board.is_practice:
        practice_bar.install(shell, simulated)
    shell.tape_ready.connect(lambda desk: _open_beside(shell, desk, desk.control(GetTape())))
    shell.practice_ready.connect(partial(_open_beside, shell))
    shell.restore_layout()
    return shell


def _open_beside(opener: Shell, desk: Desk, tape: TapeState | None = None) -> None:
    """A second window, on a tape or a practice floor. It closes with the first, and closes its desk."""
    assert desk.file is not None
    settings = QSettings(str(desk.file.with_suffix(".ini")), QSettings.Format.IniFormat)
    settings.setValue("theme", opener.settings.value("theme") or THEMES[0])
    settings.setValue("text_percent", text_percent())
    openers = opener.client.openers
    shell = build_window(desk, settings, tape, openers and openers._replace(floor=None))

    def close() -> None:
        shell.close()

    def clear_away() -> None:
        opener.closing.disconnect(close)
        desk.close()
        shell.deleteLater()

    opener.closing.connect(close)
    shell.closed.connect(clear_away)
    shell.show()
