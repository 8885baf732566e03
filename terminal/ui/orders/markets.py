"""Our quotes beside the national best, other markets' quotes, and the book."""

from collections.abc import Sequence

from PySide6.QtCore import Signal

from terminal import queries as q
from terminal.desk.sentences import MANUAL_REASONS
from terminal.queries import AwayQuote, BookRow, Market, Touch
from terminal.ui.dialogs.registry import CommandButton, refresh_all
from terminal.ui.kit.forms import Values
from terminal.ui.kit.paged_table import PagedTable
from terminal.ui.kit.refreshing import refresh_while_visible
from terminal.ui.kit.table_view import Table
from terminal.ui.kit.tables import Column
from terminal.ui.kit.theme import Tone
from terminal.ui.kit.watch import Watch
from terminal.ui.kit.widgets import Button, Card
from terminal.ui.kit.words import series_text
from terminal.ui.shell import Shell

_ACCOUNTS = {"customer": "Customer", "broker_dealer": "Broker-dealer", "market_maker": "Market maker"}


def _best(touch: Touch) -> str:
    return f"{touch.best_market or ''} {touch.best or ''}".strip()


def _auto_x(market: Market) -> tuple[str, Tone]:
    notes, is_stopped = [], False
    for orders, touch in (("Sells", market.bid), ("Buys", market.ask)):
        if touch.stopped_by:
            notes.append(f"{orders}: {MANUAL_REASONS[touch.stopped_by]}")
            is_stopped = True
        elif touch.executes_at not in (None, touch.ours):
            notes.append(f"{orders} step up to {touch.executes_at}")
    if market.bid.stopped_by == market.ask.stopped_by == "disengaged":
        return MANUAL_REASONS["disengaged"], "bad"
    return " · ".join(notes) or "Executing", "warn" if is_stopped else "accent" if notes else "muted"


def _standing(away: AwayQuote) -> str:
    return "Excluded" if away.excluded else "Firm" if away.quote.firm else "Not firm"


_MARKET_COLUMNS: list[Column[Market]] = [
    Column("Series", lambda market: market.series, 14, text=lambda market: series_text(market.series, with_root=False)),
    Column("Our bid", lambda market: market.bid.ours, 7, True),
    Column("Our ask", lambda market: market.ask.ours, 7, True),
    Column("NBBO bid", lambda m: m.bid.best, 10, True, text=lambda m: _best(m.bid), tone=lambda m: _away_tone(m.bid)),
    Column("NBBO ask", lambda m: m.ask.best, 10, True, text=lambda m: _best(m.ask), tone=lambda m: _away_tone(m.ask)),
    Column("AUTO-X", lambda market: _auto_x(market)[0], 28, stretch=True, tone=lambda market: _auto_x(market)[1]),
]
_AWAY_COLUMNS: list[Column[tuple[str, AwayQuote]]] = [
    Column("Series", lambda pair: pair[0], 13, text=lambda pair: series_text(pair[0], with_root=False)),
    Column("Market", lambda pair: pair[1].market, 6),
    Column("Bid", lambda pair: pair[1].quote.bid, 5, True),
    Column("Ask", lambda pair: pair[1].quote.ask, 5, True),
    Column("", lambda pair: _standing(pair[1]), 8, tone=lambda p: "muted" if _standing(p[1]) == "Firm" else "warn"),
]
_BOOK_COLUMNS: list[Column[BookRow]] = [
    Column("Series", lambda entry: entry.series, 13, text=lambda entry: series_text(entry.series, with_root=False)),
    Column("Side", lambda entry: entry.side.capitalize(), 4),
    Column("Size", lambda entry: entry.contracts, 5, True),
    Column("Price", lambda entry: entry.price, 5, True),
    Column("For", lambda entry: _ACCOUNTS[entry.account] if entry.account else "Others", 12, stretch=True),
    Column("Member", lambda entry: entry.member, 6),
]


def _away_tone(touch: Touch) -> Tone:
    return "warn" if touch.best_market else "muted"


class Markets(Card):
    series_picked = Signal(str)
    shown = Signal(object)  # The markets on show, whose other quotes and book the panels below give.

    def __init__(self, shell: Shell) -> None:
        super().__init__("Markets")
        self._client = client = shell.client
        self._table = PagedTable(
            "Markets", _MARKET_COLUMNS, lambda m: m.series, "No quotes yet. Set one on the Quote ticket."
        )
        self._buttons = (
            CommandButton(shell, "disengage", "Disengage AUTO-X…", self._while_open),
            CommandButton(shell, "reengage", "Re-engage AUTO-X…", self._while_open, "primary"),
        )
        self.fill((self._table, 1), beside_title=(None, *self._buttons))
        self._table.clicked.connect(self._pick)
        self._table.opened.connect(self._pick)
        self.scrolled = self._table.wanted_changed
        Watch(self, client, self._query, self._show, self.scrolled)
        client.class_chosen.connect(self._table.scrollToTop)
        refresh_while_visible(self, self._refresh, client.view_changed, client.board_changed)

    @property
    def wanted(self) -> tuple[int, int]:
        return self._table.wanted

    def _query(self) -> q.ListMarkets | None:
        return q.ListMarkets(self._client.symbol, *self.wanted) if self._client.symbol else None

    def _show(self, page: q.Page[Market] | None) -> None:
        self._table.set_page(page)
        self.shown.emit(page.rows if page else ())

    def _while_open(self) -> Values | None:
        return {"class": self._client.symbol} if self._client.board.is_open and self._client.symbol else None

    def _refresh(self) -> None:
        view = self._client.view
        is_off = view is not None and any(stop.cause == "decision" for stop in view.line.stops)
        self._buttons[0].setVisible(not is_off)
        self._buttons[1].setVisible(is_off)
        refresh_all(self._buttons)

    def _pick(self) -> None:
        if market := self._table.current():
            self.series_picked.emit(market.series)


class AwayMarkets(Card):
    def __init__(self, shell: Shell, markets: Markets) -> None:
        super().__init__("Other markets")
        self._client = client = shell.client
        self._table = Table("Other markets", _AWAY_COLUMNS, lambda pair: (pair[0], pair[1].market), "No quotes.")
        self._exclude = CommandButton(shell, "exclude_quotes", "Exclude…", self._to_exclude)
        self.fill((self._table, 1), beside_title=(None, self._exclude))
        markets.shown.connect(self._show)
        refresh_while_visible(self, self._exclude.refresh, client.class_chosen, client.board_changed)

    def _to_exclude(self) -> Values | None:
        pair = self._table.current()
        chosen = {"market": pair[1].market} if pair else {}
        return {"class": self._client.symbol, **chosen} if self._client.symbol else None

    def _show(self, markets: Sequence[Market]) -> None:
        self._table.set_rows([(market.series, away) for market in markets for away in market.away])


class Book(Card):
    def __init__(self, shell: Shell, markets: Markets) -> None:
        super().__init__("Book")
        self._client = client = shell.client
        self._table = Table(
            "Book",
            _BOOK_COLUMNS,
            lambda entry: (entry.id, entry.is_booking) if entry.id else entry[:3],
            "Nothing is booked.",
        )
        self._take_out = Button("Take out", self._unbook)
        self.fill((self._table, 1), beside_title=(None, self._take_out))
        self._table.picked.connect(self._allow)

        def query() -> q.ListBook | None:
            return q.ListBook(client.symbol, *markets.wanted) if client.symbol else None

        Watch(self, client, query, lambda rows: self._table.set_rows(rows or ()), markets.scrolled)
        refresh_while_visible(self, self._allow, client.board_changed, client.link_changed)

    def _allow(self) -> None:
        entry = self._table.current()
        self._take_out.setEnabled(entry is not None and entry.id is not None and self._client.may("unbook"))

    def _unbook(self) -> None:
        if entry := self._table.current():
            how = {"do": "unbook"} if entry.is_booking else {"do": "cancel_order", "reason": "Taken out of the book."}
            self._client.submit(self, {**how, "id": entry.id})
