"""Internal. The FIX gateway in the window: its settings, its logons and its status."""

from terminal.fix.settings import FixSettings
from terminal.ui.fix.controller import GatewayController, summary
from terminal.ui.fix.dialog import FixDialog
from terminal.ui.kit.speech import set_tip
from terminal.ui.kit.widgets import Chip
from terminal.ui.shell import Shell

__all__ = ["FixSettings", "install", "start_gateway"]


def install(shell: Shell) -> None:
    controller, chip = GatewayController(shell), Chip()
    chip.setAccessibleName("FIX status")
    shell.add_status(chip)

    def show_status() -> None:
        words = summary(controller)
        chip.state(words.short, words.look or "plain")
        set_tip(chip, words.long)

    controller.changed.connect(show_status)
    show_status()
    shell.add_action("Administration", "FI&X gateway…", lambda: FixDialog(shell, controller).open())
    controller.resume()


def start_gateway(shell: Shell, settings: FixSettings) -> None:
    """For `--fix`. It takes the place of a gateway that was remembered."""
    controller = shell.findChild(GatewayController)
    if controller and controller.is_possible:
        controller.start_from_command_line(settings)
