"""The tickets for an order, a quote and a booking, so that a booth works with no feed attached."""

import re
from collections import Counter
from collections.abc import Callable, Sequence

from PySide6.QtCore import QEvent, QObject, QSize, Qt, QTimer
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QFrame, QTabWidget, QWidget

from terminal.floor import events as e
from terminal.floor.fields import TRADERS
from terminal.floor.refusal import Refusal
from terminal.floor.wording import MANUAL_REASONS
from terminal.rules.nbbo import MarketQuote
from terminal.ui.kit.checks import check_size
from terminal.ui.kit.client import DeskClient
from terminal.ui.kit.fields import LEFT_OUT, Capitals, Check, Choice, Field, Number, Text
from terminal.ui.kit.forms import Form, Values
from terminal.ui.kit.watch import Watch, refresh_while_visible, when_day_changes
from terminal.ui.kit.widgets import GAP, Button, Label, Look, column, is_enter, row, scrolling
from terminal.ui.kit.words import new_id, series_text, shown_taker
from terminal.ui.orders.chosen import chosen_series, prices_query
from terminal.ui.orders.fields import SeriesField, SideField
from terminal.ui.orders.price_check import check_quote
from terminal.ui.orders.words import class_of
from terminal.views import queries as q


class Ticket(QWidget):
    """A form that sends an order, a quote or a booking.

    Its series is the page's: choosing one in the chain fills it in, and typing one finds it in the chain.
    """

    def __init__(self, client: DeskClient, command: str, verb: str, fields: Sequence[Field]) -> None:
        super().__init__()
        self._client, self._command, self._is_sending = client, command, False
        self._chosen, self.series = chosen_series(client), SeriesField(client)
        self._last_series: str | None = None
        self.form = Form([self.series, *fields])
        self._send, self._outcome = Button(verb, self._submit, "primary", "Enter"), Label(wrap=True)
        self._outcome.setAccessibleName(f"{verb}: outcome")
        self._beside_button = row(None, self._send)
        self._area = scrolling(self.form)  # On a low screen the fields scroll, and the button and the outcome stay.
        self._area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.form.installEventFilter(self)
        self.setLayout(column((self._area, 1000), self._beside_button, self._outcome, None, gap=6))
        self.setFocusProxy(self.series.edit)
        self.series.edit.series_changed.connect(self._series_changed)
        self._chosen.changed.connect(self._follow_page)
        refresh_while_visible(self, self._allow, client.board_changed, client.class_chosen, client.link_changed)
        for signal in (client.user_changed, client.class_chosen):
            signal.connect(self._start_afresh)
        when_day_changes(client, self._start_afresh)

    def _complete(self, values: Values) -> Values:
        """The command's fields from the form's."""
        return values

    def _check(self, command: Values, send: Callable[[], object]) -> None:
        """Call `send` unless the member thinks better of it."""
        send()

    def _forget_prices(self) -> None:
        """The series is another, so a price that was meant for the last must go."""

    def _after_sending(self, command: Values, events: Sequence[e.Event]) -> tuple[str, Look]:
        """Make ready for the next, and say what became of this."""
        raise NotImplementedError

    def _follow_page(self) -> None:
        """A series that is being typed is left alone. One that is filled in under the caret is typed over."""
        edit, series = self.series.edit, self._chosen.series
        if series and series != edit.series and not (edit.hasFocus() and edit.isModified()):
            edit.show_series(series)
            if edit.hasFocus():
                edit.selectAll()

    def _series_changed(self) -> None:
        series = self.series.edit.series
        if series is None:
            return
        if self._last_series not in (None, series):
            self._forget_prices()
            self._outcome.clear()
            self._allow()
        self._last_series = series
        if class_of(self._client.board, series) == self._client.symbol:
            self._chosen.choose(series)

    def _start_afresh(self) -> None:
        """What was typed for one class, or by one member, is not for the next."""
        self.form.reset()
        self._outcome.clear()
        self._follow_page()
        self._allow()

    def _allow(self) -> None:
        client = self._client
        self._send.setEnabled(client.may(self._command) and not self._is_sending)
        if not client.board.may(self._command, client.symbol):
            self._outcome.say(f"This is for {client.board.who_may(self._command)}.", "muted")
        elif self._outcome.property("look") == "muted":
            self._outcome.clear()

    def _submit(self) -> None:
        try:
            command = {"do": self._command, **self._complete(self.form.values())}
        except Refusal as refusal:
            self._refused(refusal)
            return

        def send() -> None:
            self._is_sending = True
            self._allow()
            self._client.submit(self, command, lambda events: self._stored(command, events), self._refused)

        self._check(command, send)

    def _stored(self, command: Values, events: Sequence[e.Event]) -> None:
        self._is_sending = False
        self._allow()
        self._outcome.say(*self._after_sending(command, events))

    def _refused(self, refusal: Refusal) -> None:
        self._is_sending = False
        self._outcome.clear()
        self._allow()
        self.form.refuse(refusal)
        QTimer.singleShot(0, self, lambda: self._area.ensureWidgetVisible(self.form.problem, 0, 0))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.LayoutRequest, QEvent.Type.Resize):
            wanted = self.form.heightForWidth(self.form.width()) if self.form.hasHeightForWidth() else 0
            self._area.setMaximumHeight(max(wanted, self.form.minimumSizeHint().height()))
        return False

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if not is_enter(event):
            super().keyPressEvent(event)
        elif not event.isAutoRepeat():
            self._entered()

    def _entered(self) -> None:
        self._send.click()


def quote_outcome(events: Sequence[e.Event]) -> str:
    quote = next(event for event in events if isinstance(event, e.Quoted))
    woken = sum(event.contracts for event in events if isinstance(event, e.Fill) and event.series == quote.series)
    prices = f"{quote.bid or 'no bid'} – {quote.ask or 'no ask'}{'' if quote.firm else ', not firm'}"
    executed = f" Resting orders executed for {woken:,}." if woken else ""
    return f"{quote.market or 'Our quote'}: {series_text(quote.series)} {prices}.{executed}"


class QuoteTicket(Ticket):
    """A field follows the standing quote until someone types in it, so a new bid leaves the ask as it is."""

    def __init__(self, client: DeskClient) -> None:
        self._bid, self._ask = (Text(key, key.capitalize(), hint="None", blank=None) for key in ("bid", "ask"))
        self._market, self._firm = Capitals("market", "Market", hint="Ours"), Check("firm", "The quote is firm", True)
        self._typed_in: set[str] = set()
        self._is_filling = self._sends_when_known = False
        super().__init__(client, "quote", "Set the quote", [self._bid, self._ask, self._market, self._firm])
        edit = self.series.edit
        self._watch = Watch(self, client, lambda: prices_query(client, edit.series), self._fill, edit.series_changed)
        self._market.changed.connect(lambda: self._fill(self._watch.answer))
        for field in (self._bid, self._ask, self._firm):
            field.changed.connect(lambda *_, key=field.key: self._note_typing(key))

    def _note_typing(self, key: str) -> None:
        if not self._is_filling:
            self._typed_in.add(key)

    def _known(self) -> q.SeriesPrices | None:
        prices = self._watch.answer
        return prices if prices and prices.market.series == self.series.edit.series else None

    def _fill(self, _: q.SeriesPrices | None) -> None:
        prices, market = self._known(), self._market.value()
        quote = prices.market.quote if prices else None
        if prices and market is not LEFT_OUT:
            quote = next((away.quote for away in prices.away if away.market == market), None)
        quote, self._is_filling = quote or MarketQuote(None, None), True
        for field, price in ((self._bid, quote.bid), (self._ask, quote.ask)):
            if field.key not in self._typed_in and field.edit.text() != str(price or ""):
                field.edit.setText(str(price or ""))
                if field.edit.hasFocus():  # So that what is typed next takes its place.
                    field.edit.selectAll()
        if self._firm.key not in self._typed_in:
            self._firm.box.setChecked(quote.firm)
        self._is_filling = False
        if prices and self._sends_when_known:
            self._sends_when_known = False
            self._submit()

    def _forget_prices(self) -> None:
        self._typed_in.clear()
        self._sends_when_known = False
        self._fill(None)

    def _start_afresh(self) -> None:
        super()._start_afresh()
        self._forget_prices()

    def _submit(self) -> None:
        if self._known() is None and prices_query(self._client, self.series.edit.series):
            self._sends_when_known = True  # Sent now, the side that was left alone would be withdrawn.
        else:
            super()._submit()

    def _entered(self) -> None:
        if self._bid.value() or self._ask.value():
            super()._entered()
        else:
            message = f"Give a bid or an ask. To withdraw both, choose “{self._send.text()}”."
            self._refused(Refusal("missing_field", message, "bid"))

    def _check(self, command: Values, send: Callable[[], object]) -> None:
        if (prices := self._known()) and "market" not in command:
            check_quote(self, prices.market, command["bid"], command["ask"], send)
        else:
            send()

    def _after_sending(self, command: Values, events: Sequence[e.Event]) -> tuple[str, Look]:
        self._typed_in.clear()
        self._watch.refresh()
        return quote_outcome(events), "good"


_ACCOUNTS = {"customer": "Public customer", "broker_dealer": "Broker-dealer"}
_BOOK_ACCOUNTS = {**_ACCOUNTS, "market_maker": "Market maker's quote"}


def _filled(events: Sequence[e.Event], id: str) -> list[str]:
    """Other orders may have woken in the same step, and their fills are not this one's."""
    taken: dict[object, Counter[str]] = {}
    for fill in events:
        if isinstance(fill, e.Fill) and fill.order == id:
            taken.setdefault(fill.price, Counter())[shown_taker(fill)] += fill.contracts
    return [
        f"Filled {shares.total():,} at {price}: {', '.join(f'{name} {size:,}' for name, size in shares.items())}."
        for price, shares in taken.items()
    ]


class _SizedTicket(Ticket):
    def __init__(self, client: DeskClient, command: str, verb: str, side: str, price: Text, *more: Field) -> None:
        self._size, self._price = Number("contracts", "Contracts"), price
        super().__init__(client, command, verb, [SideField(side), self._size, price, *more])

    def _forget_prices(self) -> None:
        self._price.reset()

    def _check(self, command: Values, send: Callable[[], object]) -> None:
        price = command.get(self._price.key, "the market")
        what = f"This is to {command['side']} {series_text(command['series'])} at {price}."
        check_size(self, command.get("contracts"), what, send)

    def _clear_size(self) -> None:
        """So that a stray Enter cannot send it again."""
        self._size.reset()
        self._size.edit.setFocus()


class OrderTicket(_SizedTicket):
    def __init__(self, client: DeskClient) -> None:
        self._lost_its_limit = False
        self._lasts = Check("good_till_cancelled", "Good till cancelled", tip="It outlasts the close")
        self._folded: list[Field] = [
            Text("good_till", "Good till", hint="15:30 or a date", tip="A time today, or a date such as 2027-03-19"),
            Number("min_contracts", "At least", hint="Any size", tip="The fewest contracts that it takes at one time"),
            Check("all_or_none", "All or none"),
            Check("immediate_or_cancel", "Immediate or cancel"),
            Check("facilitation", "A facilitation order", tip="Left out of the quarter's small-order share"),
        ]
        limit, account = Text("limit", "Limit", hint="At the market"), Choice("account", "Account", _ACCOUNTS)
        super().__init__(client, "order", "Send the order", "Order's side", limit, account, self._lasts, *self._folded)
        self._more = Button("", lambda: self._unfold(not self._is_unfolded), "quiet", "Other conditions")
        self._beside_button.insertWidget(0, self._more)
        self._unfold(False)

    def _unfold(self, is_unfolded: bool) -> None:
        """A condition that is folded away is forgotten, so that none is ever sent unseen."""
        self._is_unfolded = is_unfolded
        self._more.setText("Fewer ▴" if is_unfolded else "More ▾")
        for field in self._folded:
            field.reset()
            self.form.show_field(field.key, is_unfolded)

    def _start_afresh(self) -> None:
        super()._start_afresh()
        self._lost_its_limit = False
        self._unfold(False)

    def _forget_prices(self) -> None:
        if self._size.value() is not LEFT_OUT and self._price.value() is not LEFT_OUT:
            self._lost_its_limit = True
        super()._forget_prices()

    def _complete(self, values: Values) -> Values:
        lost_its_limit, self._lost_its_limit = self._lost_its_limit, False
        if lost_its_limit and "limit" not in values:
            message = "The limit was for another series. Type one, or press Enter again for a market order."
            raise Refusal("missing_field", message, "limit")
        if time := re.fullmatch(r"(\d\d?)(:\d\d(?::\d\d)?)", values.get("good_till", "")):
            values["good_till"] = f"{self._client.now().date()}T{time[1]:0>2}{time[2]}"
        return values | {"id": new_id("O")}

    def _after_sending(self, command: Values, events: Sequence[e.Event]) -> tuple[str, Look]:
        self._lasts.reset()
        self._unfold(False)
        self._clear_size()
        lines, id = _filled(events, command["id"]), command["id"]
        manual = next((event for event in events if isinstance(event, e.Manual) and event.order == id), None)
        if manual is None:
            return "\n".join(lines), "good"
        why = MANUAL_REASONS[manual.reason]
        if any(isinstance(event, e.OrderCancelled) and event.order == id for event in events):
            return "\n".join([*lines, f"{manual.contracts:,} cancelled at once. {why}."]), "warn"
        if manual.limit and manual.reason == "not_marketable":
            until = f", until {manual.good_till} at the latest" if manual.good_till else ""
            return "\n".join([*lines, f"{manual.contracts:,} resting in the book at {manual.limit}{until}."]), "good"
        where = f"resting at {manual.limit}, and for a person to execute" if manual.limit else "to the manual queue"
        return "\n".join([*lines, f"{manual.contracts:,} {where}. {why}."]), "warn"


class BookTicket(_SizedTicket):
    def __init__(self, client: DeskClient) -> None:
        self._member = Choice("member", "Member", {})
        self._account = Choice("account", "Account", {})
        super().__init__(client, "book", "Book it", "Side", Text("price", "Price"), self._account, self._member)
        self._account.changed.connect(self._offer)
        refresh_while_visible(self, self._offer, client.board_changed, client.class_chosen)
        self._choose_account()

    def _start_afresh(self) -> None:
        super()._start_afresh()
        self._choose_account()

    def _choose_account(self) -> None:
        user = self._client.board.user
        self._offer()
        self._account.choose("market_maker" if user and user.role == "market_maker" else "customer")
        self._offer()

    def _offer(self) -> None:
        """A member is named only by their own firm or an official, and never on a customer's booking."""
        board, user = self._client.board, self._client.board.user
        line = board.classes.get(self._client.symbol or "")
        own = [each.id for each in board.present(*TRADERS, "floor_broker") if board.speaks_for(each.firm)]
        seats = sorted((id for id in own if line and id in line.seats), key=lambda id: id != self._client.user)
        is_agent = user is None or user.role not in TRADERS or (line is not None and user.id == line.specialist)
        members: dict[str, list[object]] = {
            "customer": [LEFT_OUT] * is_agent,
            "broker_dealer": [*[LEFT_OUT] * is_agent, *own],
            "market_maker": [*seats],
        }
        self._account.offer({account: title for account, title in _BOOK_ACCOUNTS.items() if members[account]})
        self._member.offer({id: "None" if id is LEFT_OUT else str(id) for id in members.get(self._account.value(), ())})

    def _complete(self, values: Values) -> Values:
        return values | {"id": new_id("B")}

    def _after_sending(self, command: Values, events: Sequence[e.Event]) -> tuple[str, Look]:
        self._clear_size()
        entry = next(event for event in events if isinstance(event, e.Booked))
        booked = f"Booked: {entry.side} {entry.contracts:,} {series_text(entry.series)} at {entry.price}."
        return "\n".join([booked, *_filled(events, entry.id)]), "good"


MOST_LINES = 29


class Tickets(QFrame):
    def __init__(self, client: DeskClient) -> None:
        super().__init__()
        self.setProperty("look", "card")
        self._client = client
        self._started_for: str | None = ""
        self._tickets = {"Order": OrderTicket(client), "Quote": QuoteTicket(client), "Book": BookTicket(client)}
        self._tabs = QTabWidget()
        self._tabs.setAccessibleName("Tickets")
        for title, ticket in self._tickets.items():
            self._tabs.addTab(ticket, title)
        self.setLayout(column(self._tabs, margin=GAP))
        self.setMaximumHeight(MOST_LINES * self.fontMetrics().height())  # On a tall screen, the book gets the rest.
        client.user_changed.connect(self._start_for_role)
        client.board_changed.connect(self._offer)
        self._start_for_role()

    def bring_up(self, title: str) -> None:
        self._tabs.setCurrentIndex(list(self._tickets).index(title))
        self._tickets[title].setFocus(Qt.FocusReason.ShortcutFocusReason)
        self._tickets[title].series.edit.selectAll()  # Qt does not, if the field has the focus already.

    def minimumSizeHint(self) -> QSize:
        """It scrolls down but never sideways."""
        width = max(ticket.form.minimumSizeHint().width() for ticket in self._tickets.values())
        return QSize(width + 4 * GAP, super().minimumSizeHint().height())

    def _offer(self) -> None:
        """Leave out a ticket that the member may send in no class."""
        board = self._client.board
        for index, title in enumerate(self._tickets):
            may = any(board.may(title.lower(), symbol) for symbol in (None, *board.own_classes))
            if may != self._tabs.isTabVisible(
                index
            ):  # With no change, Qt forgets that the tabs must be laid out again.
                self._tabs.setTabVisible(index, may)

    def _start_for_role(self) -> None:
        self._offer()
        if self._client.user == self._started_for:
            return
        self._started_for = self._client.user
        self._tabs.setCurrentIndex(list(self._tickets).index("Order" if self._client.board.may("order") else "Book"))
