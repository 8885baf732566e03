"""Internal. The FIX gateway in the window: its settings, its logons and its status."""

from terminal.ui.fix.dialog import FixDialog
from terminal.ui.fix.keeper import Keeper
from terminal.ui.fix.wording import summary
from terminal.ui.kit.widgets import Chip, tooltip
from terminal.ui.shell import Shell


def install(shell: Shell) -> None:
    keeper, chip = Keeper(shell), Chip()
    chip.setAccessibleName("FIX status")
    shell.add_status(chip)

    def show_status() -> None:
        words = summary(keeper)
        chip.state(words.short, words.look or "plain")
        chip.setToolTip(tooltip(words.long))

    keeper.changed.connect(show_status)
    show_status()
    shell.add_action("Floor", "FI&X gateway…", lambda: FixDialog(shell, keeper).open())
    keeper.resume()
