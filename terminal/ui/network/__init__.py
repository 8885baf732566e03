"""Internal. Joining a network from the window, and hosting one."""

from terminal.host.local_desk import LocalDesk
from terminal.queries import BelongsToNetwork
from terminal.ui.network.joining import HOSTING, JOINING, JoinDialog
from terminal.ui.shell import Shell

OFF_ITS_NETWORK = (
    "This floor belongs to a network, so this view may be old, and it takes no commands. "
    "A supervisor or book official connects it with File › Host this floor on a network."
)


def install(shell: Shell) -> None:
    client = shell.client

    def is_single_file() -> bool:
        return isinstance(client.desk, LocalDesk) and not shell.simulated and not client.board.locked

    shell.add_action("File", "&Join a network…", lambda: JoinDialog(shell, JOINING).open(), enabled=is_single_file)
    shell.add_action(
        "File",
        "&Host this floor on a network…",
        lambda: JoinDialog(shell, HOSTING).open(),
        enabled=lambda: is_single_file() and client.board.scope.everything,  # It hands over the whole record.
    )
    if isinstance(client.desk, LocalDesk) and not shell.simulated:
        _warn_if_off_its_network(shell)


def _warn_if_off_its_network(shell: Shell) -> None:
    """A host's file that is opened by itself would otherwise look live until its first command."""
    client = shell.client

    def look() -> None:
        client.ask(shell, BelongsToNetwork(), lambda found: client.troubled.emit(OFF_ITS_NETWORK) if found else None)

    client.user_changed.connect(look)
    look()
