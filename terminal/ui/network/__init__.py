"""Internal. Joining a network from the window, and hosting one."""

from terminal.ui.network.joining import HOSTING, JOINING, JoinDialog
from terminal.ui.network.old_copy import offer_to_delete
from terminal.ui.shell import Shell
from terminal.views.queries import BelongsToNetwork

OFF_ITS_NETWORK = (
    "This floor belongs to a network, so this view may be old, and it takes no commands. "
    "A supervisor or book official connects it with Administration › Host this floor on a network."
)


def install(shell: Shell) -> None:
    client = shell.client

    def is_single_file() -> bool:
        return client.desk.is_single_file and not shell.simulated and not client.board.locked

    shell.add_action(
        "Administration", "&Join a network…", lambda: JoinDialog(shell, JOINING).open(), enabled=is_single_file
    )
    shell.add_action(
        "Administration",
        "&Host this floor on a network…",
        lambda: JoinDialog(shell, HOSTING).open(),
        enabled=lambda: is_single_file() and client.board.scope.everything,  # It hands over the whole record.
    )
    if client.desk.is_single_file and not shell.simulated:
        _warn_if_off_its_network(shell)
    elif not shell.simulated:
        offer_to_delete(shell)
        _pass_on_warnings(shell)


def _pass_on_warnings(shell: Shell) -> None:
    """Once for each login, since the figure in a warning changes all day."""
    client, told = shell.client, set[str | None]()

    def tell() -> None:
        if client.link.warning and client.board.scope.everything and client.user not in told:
            told.add(client.user)
            client.refused.emit(client.link.warning)  # Which the banner drops when another member logs in.

    client.user_changed.connect(told.clear)
    for signal in (client.link_changed, client.user_changed):
        signal.connect(tell)
    tell()


def _warn_if_off_its_network(shell: Shell) -> None:
    """A host's file that is opened by itself would otherwise look live until its first command."""
    client = shell.client

    def look() -> None:
        client.ask(shell, BelongsToNetwork(), lambda found: client.troubled.emit(OFF_ITS_NETWORK) if found else None)

    client.user_changed.connect(look)
    look()
