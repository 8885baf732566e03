"""Internal. What a trader holds, and what they are entitled to."""

from terminal.floor.fields import TRADERS
from terminal.ui.entitlements.page import EntitlementsPage
from terminal.ui.position.page import PositionPage
from terminal.ui.shell import Shell


def install(shell: Shell) -> None:
    shell.add_page("Position", PositionPage(shell), roles=TRADERS)
    shell.add_page("Entitlements", EntitlementsPage(shell), within="Position", roles=TRADERS)
