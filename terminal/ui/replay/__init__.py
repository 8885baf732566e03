"""Internal. Replay a tape in the window."""

from terminal.ui.replay.dialog import ReplayDialog
from terminal.ui.shell import Shell


def install(shell: Shell) -> None:
    shell.add_action("File", "&Replay a tape…", lambda: ReplayDialog(shell).open())
