"""Internal. Joining a network from the window, and hosting one."""

from terminal.desk.desk import LocalDesk
from terminal.ui.network.joining import HOSTING, JOINING, JoinDialog
from terminal.ui.shell import Shell


def install(shell: Shell) -> None:
    station = shell.station

    def is_single_file() -> bool:
        return isinstance(station.desk, LocalDesk) and not shell.simulated and not station.board.locked

    shell.add_action("File", "&Join a network…", lambda: JoinDialog(shell, JOINING).open(), enabled=is_single_file)
    shell.add_action(
        "File",
        "&Host this floor on a network…",
        lambda: JoinDialog(shell, HOSTING).open(),
        enabled=lambda: is_single_file() and station.board.scope.everything,  # It hands over the whole record.
    )
