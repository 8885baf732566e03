"""The ticket for our quote or another market's. It starts from the quote that stands."""

from collections.abc import Callable, Sequence

from terminal.floor import events as e
from terminal.floor.refusal import Refusal
from terminal.rules.nbbo import MarketQuote
from terminal.ui.kit.client import DeskClient
from terminal.ui.kit.fields import LEFT_OUT, Capitals, Check, Text
from terminal.ui.kit.forms import Values
from terminal.ui.kit.watch import Watch
from terminal.ui.kit.widgets import Look
from terminal.ui.kit.words import series_text
from terminal.ui.orders.chosen import prices_query
from terminal.ui.orders.price_check import check_quote
from terminal.ui.orders.ticket import Ticket
from terminal.views import queries as q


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
