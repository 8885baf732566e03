"""The series that the chain, the tickets and the book all show."""

from PySide6.QtCore import QObject, Signal

from terminal.ui.kit.client import DeskClient
from terminal.ui.orders.words import class_of
from terminal.views import queries as q


class ChosenSeries(QObject):
    """The series that the chain, the tickets and the book share. It is always of the chosen class, or None."""

    changed = Signal()

    def __init__(self, client: DeskClient) -> None:
        super().__init__(client)
        self._client = client
        self.series: str | None = None
        client.class_chosen.connect(lambda: self.choose(None))

    def choose(self, series: str | None) -> None:
        """A series of another class makes that the chosen class."""
        if series and (symbol := class_of(self._client.board, series)):
            self._client.choose_class(symbol)
        if series != self.series:
            self.series = series
            self.changed.emit()


def chosen_series(client: DeskClient) -> ChosenSeries:
    """There is one for each window's client, whichever page asks first."""
    return client.findChild(ChosenSeries) or ChosenSeries(client)


def prices_query(client: DeskClient, series: str | None) -> q.GetPrices | None:
    symbol = class_of(client.board, series) if series else None
    return q.GetPrices(symbol, series) if symbol and series else None
