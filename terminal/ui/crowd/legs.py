"""What a ticket trades: one series or several legs, each with the market beside its price."""

from contextlib import suppress
from decimal import Decimal, InvalidOperation

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QGridLayout, QWidget

from terminal.floor.commands import MAX_LEGS
from terminal.floor.orders.open_order import OpenOrder
from terminal.floor.refusal import Refusal
from terminal.rules.nbbo import best_of
from terminal.ui.kit.client import DeskClient
from terminal.ui.kit.fields import Field, Number, Text
from terminal.ui.kit.forms import Values
from terminal.ui.kit.watch import Watch
from terminal.ui.kit.widgets import GAP, Button, Label, restyle
from terminal.ui.orders.chosen import prices_query
from terminal.ui.orders.fields import SeriesField, SideField
from terminal.ui.orders.words import best_text, booked_text, spread_text
from terminal.views import queries as q

_HEADINGS = ("Order's side", "Ratio", "Series", "Price", "Our quote", "National best", "Book")
_RATIO, _FIRST_PRICES = 1, 4


class LegFields:
    """The fields of one leg.

    Its price starts at our quote, and then stays as it is: a price must not move while it is being agreed.
    """

    def __init__(self, legs: "Legs", client: DeskClient, number: int) -> None:
        tail = f" {number}" if number > 1 else ""
        self.side, self.series = SideField(f"Order's side{tail}"), SeriesField(client, f"Series{tail}", optional=True)
        self.ratio, self.price = Number("ratio", f"Ratio{tail}", hint="1", blank=1), Text("price", f"Price{tail}")
        self.fields: tuple[Field, ...] = (self.side, self.ratio, self.series, self.price)
        self._labels = [Label(wrap=True) for _ in _HEADINGS[_FIRST_PRICES:]]
        for label, heading in zip(self._labels, _HEADINGS[_FIRST_PRICES:], strict=True):
            label.setAccessibleName(f"{heading}{tail}")
        self.widgets = (*(field.widget for field in self.fields), *self._labels)
        self.limit: Decimal | None = None  # Of the queued order that the ticket fills.
        self._legs, self._offered, self._was_series = legs, "", self.series.edit.series
        self._is_priced = False
        edit = self.series.edit
        edit.series_changed.connect(self._series_changed)
        self._watch = Watch(edit, client, lambda: prices_query(client, edit.series), self._show, edit.series_changed)
        self.side.changed.connect(self._side_changed)
        for field in self.fields:
            field.changed.connect(legs.edited)

    @property
    def market(self) -> q.SeriesMarket | None:
        prices = self._watch.answer
        return prices.market if prices and prices.market.series == self.series.edit.series else None

    @property
    def typed_price(self) -> Decimal | None:
        with suppress(InvalidOperation):
            return price if (price := Decimal(self.price.edit.text())).is_finite() else None
        return None

    def clear(self) -> None:
        self.limit = self._was_series = None
        for field in self.fields:
            field.reset()

    def _series_changed(self) -> None:
        series = self.series.edit.series
        if series and self._was_series not in (None, series):
            self.price.reset()
        self._was_series, self._is_priced = series or self._was_series, False
        self._show(None)
        self._legs.series_changed.emit()

    def _side_changed(self) -> None:
        self._is_priced = False
        self._show(None)

    def _show(self, _: q.SeriesPrices | None) -> None:
        market, edit = self.market, self.price.edit
        if not self._is_priced and edit.text() in ("", self._offered):
            side = self.side.value()
            self._offered = str((market and best_of(side, market.facing(side).ours, self.limit)) or "")
            edit.setText(self._offered)
            edit.selectAll() if edit.hasFocus() else edit.deselect()
        self._is_priced = market is not None
        ours, best, book = self._labels
        if market is None:
            for label in self._labels:
                label.clear()
            return
        bid, ask = market.bid, market.ask
        ours.setText(spread_text(bid.ours, ask.ours))
        best.say(spread_text(best_text(bid), best_text(ask)), "warn" if bid.best_market or ask.best_market else "")
        book.say(spread_text(booked_text(bid), booked_text(ask)), "" if bid.booked or ask.booked else "muted")
        self._legs.market_moved.emit()


class Legs(QWidget):
    edited = Signal()
    series_changed = Signal()
    market_moved = Signal()

    def __init__(self, client: DeskClient, size: Number) -> None:
        """The order's size stands before the first leg."""
        super().__init__()
        self._client, self._size, self._made = client, size, list[LegFields]()
        self.legs: list[LegFields] = []
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setVerticalSpacing(3)
        self._size_heading, self._headings = Label(look="muted"), [Label(text, "muted") for text in _HEADINGS]
        for number, heading in enumerate((self._size_heading, *self._headings)):
            self._grid.addWidget(heading, 0, number)
        self._grid.setHorizontalSpacing(GAP + 2)
        for number, digits in enumerate((17, 30), _FIRST_PRICES):
            self._headings[number].setMaximumWidth(self._digits(digits))
            self._grid.setColumnStretch(number + 1, digits)
        self._grid.setColumnStretch(len(_HEADINGS), 24)
        size.edit.setFixedWidth(self._digits(9))
        self._grid.addWidget(size.edit, 1, 0)
        self.add_button = Button("Add a leg  Alt+L", self._add_and_focus, "quiet")
        self.drop_button = Button("Drop the last leg", lambda: self._keep(len(self.legs) - 1), "quiet")
        self.drop_button.hide()
        self._keep(1)

    def _digits(self, count: int) -> int:
        return count * self.fontMetrics().horizontalAdvance("0")

    @property
    def series(self) -> tuple[str, ...]:
        """Those that are named so far."""
        return tuple(dict.fromkeys(filter(None, (leg.series.edit.series for leg in self.legs))))

    @property
    def awaits_prices(self) -> bool:
        return any(leg.market is None and prices_query(self._client, leg.series.edit.series) for leg in self.legs)

    def values(self) -> Values:
        """Raises Refusal. A ticket with no series has no side either."""
        given = []
        for place, leg in enumerate(self.legs):
            try:
                given.append({key: value for field in leg.fields for key, value in field.entries().items()})
            except Refusal as refusal:
                field = f"legs[{place}].series" if len(self.legs) > 1 else "series"
                is_unfinished = leg.series.edit.hasFocus()
                message = refusal.message.replace("`series`", f"`{field}`")
                raise Refusal("missing_field" if is_unfinished else refusal.reason, message, field) from None
        if len(given) > 1:
            return {"legs": given}
        left_out = ("ratio",) if "series" in given[0] else ("ratio", "side")
        return {key: value for key, value in given[0].items() if key not in left_out}

    def take(self, order: OpenOrder | None) -> None:
        """Start again: with nothing, or with a queued order, whose series and side are settled."""
        self._keep(1)
        leg = self.legs[0]
        leg.clear()
        if order:
            leg.limit = order.limit
            leg.side.choose(order.side)
            leg.series.edit.show_series(order.series)
        for widget in (leg.side.box, leg.series.edit, self.add_button):
            widget.setEnabled(order is None)

    def mark_wrong(self, place: int, key: str | None) -> None:
        for number, leg in enumerate(self.legs):
            for field in leg.fields:
                restyle(field.widget, wrong=(number, field.key) == (place, key))

    def _add_and_focus(self) -> None:
        """Most spreads buy one series and sell another."""
        self._keep(len(self.legs) + 1)
        self.legs[-1].side.choose("sell" if self.legs[-2].side.value() == "buy" else "buy")
        self.legs[-1].side.box.setFocus(Qt.FocusReason.TabFocusReason)

    def _keep(self, count: int) -> None:
        while len(self._made) < count:
            self._make_leg()
        dropped, self.legs = self.legs[count:], self._made[:count]
        for leg in dropped:
            leg.clear()
        for place, leg in enumerate(self._made):
            for number, widget in enumerate(leg.widgets):
                widget.setVisible(place < count and (count > 1 or number != _RATIO))
        self._headings[_RATIO].setVisible(count > 1)
        self._size_heading.setText("Packages" if count > 1 else "Order size")
        self.add_button.setEnabled(count < MAX_LEGS)
        if self.drop_button.parent():
            self.drop_button.setVisible(count > 1)
        self.edited.emit()

    def _make_leg(self) -> None:
        before = self._made[-1].price.widget if self._made else self._size.widget
        leg = LegFields(self, self._client, len(self._made) + 1)
        self._made.append(leg)
        for edit, digits in ((leg.ratio.edit, 5), (leg.series.edit, 21), (leg.price.edit, 8)):
            edit.setFixedWidth(self._digits(digits))
        for number in range(_FIRST_PRICES, len(_HEADINGS)):
            leg.widgets[number].setMaximumWidth(self._headings[number].maximumWidth())
        for number, widget in enumerate(leg.widgets, 1):
            self._grid.addWidget(widget, len(self._made), number)
        for field in leg.fields:
            self.setTabOrder(before, field.widget)
            before = field.widget
