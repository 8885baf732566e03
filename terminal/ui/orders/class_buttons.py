"""The buttons that stop and start the chosen class."""

from PySide6.QtWidgets import QWidget

from terminal.ui.frame.command_forms import CommandButton
from terminal.ui.kit.forms import Values
from terminal.ui.kit.watch import refresh_while_visible
from terminal.ui.kit.widgets import row
from terminal.ui.shell import Shell


class ClassButtons(QWidget):
    """The buttons that stop and start a class.

    It shows only those that the member may use, and that would change something.
    """

    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._client = client = shell.client
        self._buttons = {
            "disengage": CommandButton(shell, "disengage", "Disengage…", self._while_open),
            "reengage": CommandButton(shell, "reengage", "Re-engage…", self._while_open, "primary"),
            "halt": CommandButton(shell, "halt", "Halt…", self._while_open),
            "resume": CommandButton(shell, "resume", "Resume…", self._while_open, "primary"),
        }
        self.setLayout(row(*self._buttons.values()))
        self.setMinimumHeight(1)
        refresh_while_visible(self, self._refresh, client.board_changed, client.class_chosen)

    def _while_open(self) -> Values | None:
        return {"class": self._client.symbol} if self._client.board.is_open and self._client.symbol else None

    def _refresh(self) -> None:
        board, symbol = self._client.board, self._client.symbol
        line = board.classes.get(symbol or "")
        is_off = line is not None and any(stop.cause == "decision" for stop in line.stops)
        is_halted = line is not None and line.halt is not None
        applies = {"disengage": not is_off, "reengage": is_off, "halt": not is_halted, "resume": is_halted}
        for command, button in self._buttons.items():
            button.offer(line is not None and applies[command])
