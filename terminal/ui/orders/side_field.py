"""The field for an order's side. B and S choose, and it takes the side's colour."""

from terminal.ui.kit.fields import Choice
from terminal.ui.kit.widgets import restyle


class SideField(Choice):
    def __init__(self, title: str) -> None:
        super().__init__("side", title, {"buy": "Buy", "sell": "Sell"}, tip="B or S. The crowd takes the other side.")
        self.changed.connect(self._color)
        self._color()

    def _color(self) -> None:
        restyle(self.box, side=self.value())
