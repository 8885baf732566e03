"""Internal. Tell a member who is looking elsewhere that they were filled, busted or signed off."""

from terminal.ui.alerts.alerter import Alerter
from terminal.ui.alerts.dialog import open_preferences
from terminal.ui.alerts.speaker import Speaker
from terminal.ui.shell import Shell


def install(shell: Shell) -> None:
    alerter = Alerter(shell)
    Speaker(shell)
    shell.add_action("View", "&Alerts and locking…", lambda: open_preferences(shell, alerter))
