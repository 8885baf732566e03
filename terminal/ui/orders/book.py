"""The chosen series' book, and the other markets' quotes in it."""

from PySide6.QtWidgets import QAbstractItemView, QFrame, QTabWidget, QWidget

from terminal.ui.frame.command_forms import CommandButton
from terminal.ui.kit.forms import Values
from terminal.ui.kit.keys import bind_keys
from terminal.ui.kit.paged_table import PagedTable
from terminal.ui.kit.speech import set_tip
from terminal.ui.kit.table_view import Table
from terminal.ui.kit.tables import Column
from terminal.ui.kit.watch import Watch, refresh_while_visible
from terminal.ui.kit.widgets import GAP, Button, Line, column, row
from terminal.ui.orders.chosen import chosen_series, prices_query
from terminal.ui.orders.forms import given_order
from terminal.ui.orders.words import ACCOUNTS, series_in
from terminal.ui.shell import Shell
from terminal.views import queries as q
from terminal.views.queries import AwayQuote, BookRow


def _whose(entry: BookRow) -> str:
    if entry.account is None:
        return "Others"
    terms = [f"at least {entry.least:,}"] * bool(entry.least) + ["GTC"] * bool(entry.good_till)
    who = entry.member if entry.account == "market_maker" else None
    return ", ".join([who or " ".join(filter(None, (ACCOUNTS[entry.account], entry.member))), *terms])


def _standing(away: AwayQuote) -> str:
    return "Excluded" if away.excluded else "Firm" if away.quote.firm else "Not firm"


_BOOK_COLUMNS: list[Column[BookRow]] = [
    Column("Side", lambda entry: "Bid" if entry.side == "buy" else "Offer", 4, tone=lambda entry: entry.side),
    Column("Price", lambda entry: entry.price, 5, True, tone=lambda entry: entry.side),
    Column("Size", lambda entry: entry.contracts, 5, True),
    Column("For", _whose, 10, stretch=True, tone=lambda entry: None if entry.id else "muted"),
]
_AWAY_COLUMNS: list[Column[AwayQuote]] = [
    Column("Market", lambda away: away.market, 6, stretch=True),
    Column("Bid", lambda away: away.quote.bid, 6, True),
    Column("Ask", lambda away: away.quote.ask, 6, True),
    Column("Standing", _standing, 7, tone=lambda away: "muted" if _standing(away) == "Firm" else "warn"),
]


class _Book(QWidget):
    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._client = client = shell.client
        self._chosen = chosen_series(client)
        self._is_centred = False
        self._table = PagedTable(
            "Book", _BOOK_COLUMNS, lambda row: (row.id, row.is_booking) if row.id else row[:2], "Nothing rests here."
        )
        self._replace = CommandButton(shell, "replace_order", "Replace…", self._order, is_allowed=self._may)
        self._cancel = CommandButton(shell, "cancel_order", "Cancel…", self._order, is_allowed=self._may)
        self._take_out = Button("Take out", self._unbook)
        self.setLayout(column((self._table, 1), row(None, self._replace, self._cancel, self._take_out), gap=4))
        bind_keys(self._table, {"R": self._replace.click, "Del": self._remove})
        self._table.picked.connect(self._allow)
        self._chosen.changed.connect(self._start_afresh)
        self._watch = Watch(self, client, self._query, self._show, self._chosen.changed, self._table.wanted_changed)
        refresh_while_visible(self, self._allow, client.board_changed, client.link_changed)

    def _query(self) -> q.ListBook | None:
        symbol, series, (start, count) = self._client.symbol, self._chosen.series, self._table.wanted
        return q.ListBook(symbol, series, start if self._is_centred else None, count) if symbol and series else None

    def _start_afresh(self) -> None:
        self._is_centred, self._watch.answer = False, None
        self._show(None)

    def _show(self, book: q.BookPage | None) -> None:
        self._table.set_page(book.page if book else None)
        if book and book.page.total and not self._is_centred:
            self._is_centred = True
            middle = self._table.model().index(min(book.first_bid, book.page.total - 1), 0)
            self._table.scrollTo(middle, QAbstractItemView.ScrollHint.PositionAtCenter)
            self._watch.refresh()
        self._allow()

    def _order(self) -> Values | None:
        entry, series = self._table.current(), self._chosen.series
        if entry is None or entry.id is None or entry.is_booking or series is None:
            return None
        return given_order(entry.id, self._client.symbol or "", series, entry.side, entry.contracts, entry.price)

    def _may(self, command: str) -> bool:
        entry = self._table.current()
        return entry is not None and command in entry.may

    def _allow(self) -> None:
        entry = self._table.current()
        is_booking = entry is not None and entry.id is not None and entry.is_booking
        self._take_out.setVisible(is_booking)
        self._take_out.setEnabled(self._may("unbook") and self._client.link.connected)
        set_tip(self._take_out, "" if self._may("unbook") else f"This is for {self._client.board.who_may('unbook')}.")
        for button in (self._cancel, self._replace):
            button.offer(self._order() is not None)

    def _remove(self) -> None:
        (self._cancel if self._take_out.isHidden() else self._take_out).click()

    def _unbook(self) -> None:
        if entry := self._table.current():
            self._client.submit(self, {"do": "unbook", "id": entry.id})


class _OtherMarkets(QWidget):
    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._client = client = shell.client
        self._chosen = chosen = chosen_series(client)
        self._table = Table("Other markets", _AWAY_COLUMNS, lambda away: away.market, "No other market quotes it.")
        self._exclude = CommandButton(shell, "exclude_quotes", "Exclude…", self._to_exclude)
        self.setLayout(column((self._table, 1), row(None, self._exclude), gap=4))
        Watch(self, client, lambda: prices_query(client, chosen.series), self._show, chosen.changed)
        refresh_while_visible(self, self._exclude.refresh, client.class_chosen, client.board_changed)

    def _show(self, prices: q.SeriesPrices | None) -> None:
        self._table.set_rows(prices.away if prices else ())

    def _to_exclude(self) -> Values | None:
        away = self._table.current()
        chosen = {"market": away.market, "series": self._chosen.series} if away else {}
        return {"class": self._client.symbol, **chosen} if self._client.symbol else None


class SeriesCard(QFrame):
    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self.setProperty("look", "card")
        client, tabs, name = shell.client, QTabWidget(), Line(bold=True)
        chosen = chosen_series(client)
        name.setAccessibleName("Series on show")
        tabs.setAccessibleName("The series' book and other markets")
        tabs.addTab(_Book(shell), "Book")
        tabs.addTab(_OtherMarkets(shell), "Other markets")
        self.setLayout(column(name, (tabs, 1), gap=0, margin=GAP))
        chosen.changed.connect(lambda: name.setText(series_in(None, chosen.series) if chosen.series else ""))
