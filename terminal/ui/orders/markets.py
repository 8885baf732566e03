"""Our quotes beside the national best, other markets' quotes, and the book."""

from PySide6.QtCore import Signal

from terminal.desk.markets import AwayQuote, Market, Touch
from terminal.desk.sentences import MANUAL_REASONS
from terminal.floor.state import Booking
from terminal.ui.dialogs.registry import CommandButton, refresh_all
from terminal.ui.kit.forms import Values
from terminal.ui.kit.refreshing import refresh_while_visible
from terminal.ui.kit.table_view import Table
from terminal.ui.kit.tables import Column
from terminal.ui.kit.theme import Tone
from terminal.ui.kit.widgets import Button, Card
from terminal.ui.kit.words import series_text
from terminal.ui.shell import Shell

_ACCOUNTS = {"customer": "Customer", "broker_dealer": "Broker-dealer", "market_maker": "Market maker"}


def _best(touch: Touch) -> str:
    return f"{touch.best_market or ''} {touch.best or ''}".strip()


def _auto_x(market: Market) -> tuple[str, Tone]:
    notes, is_stopped = [], False
    for orders, touch in (("Sells", market.bid), ("Buys", market.ask)):
        if isinstance(touch.outcome, str):
            notes.append(f"{orders}: {MANUAL_REASONS[touch.outcome]}")
            is_stopped = True
        elif touch.outcome not in (None, touch.ours):
            notes.append(f"{orders} step up to {touch.outcome}")
    if market.bid.outcome == market.ask.outcome == "disengaged":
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
_BOOK_COLUMNS: list[Column[Booking]] = [
    Column("Series", lambda entry: entry.series, 13, text=lambda entry: series_text(entry.series, with_root=False)),
    Column("Side", lambda entry: entry.side.capitalize(), 4),
    Column("Size", lambda entry: entry.contracts, 5, True),
    Column("Price", lambda entry: entry.price, 5, True),
    Column("For", lambda entry: _ACCOUNTS[entry.account], 12, stretch=True),
]


def _away_tone(touch: Touch) -> Tone:
    return "warn" if touch.best_market else "muted"


class Markets(Card):
    series_picked = Signal(str)

    def __init__(self, shell: Shell) -> None:
        super().__init__("Markets")
        self._client = client = shell.client
        self._table = Table(
            "Markets", _MARKET_COLUMNS, lambda m: m.series, "No quotes yet. Set one on the Quote ticket."
        )
        self._buttons = (
            CommandButton(shell, "disengage", "Disengage AUTO-X…", self._while_open),
            CommandButton(shell, "reengage", "Re-engage AUTO-X…", self._while_open, "primary"),
        )
        self.fill((self._table, 1), beside_title=(None, *self._buttons))
        self._table.clicked.connect(self._pick)
        self._table.opened.connect(self._pick)
        refresh_while_visible(self, self._refresh, client.view_changed, client.board_changed)

    def _while_open(self) -> Values | None:
        return {"class": self._client.symbol} if self._client.board.is_open and self._client.symbol else None

    def _refresh(self) -> None:
        view = self._client.view
        self._table.set_rows(view.markets if view else ())
        is_off = view is not None and any(stop.cause == "decision" for stop in view.line.stops)
        self._buttons[0].setVisible(not is_off)
        self._buttons[1].setVisible(is_off)
        refresh_all(self._buttons)

    def _pick(self) -> None:
        if market := self._table.current():
            self.series_picked.emit(market.series)


class AwayMarkets(Card):
    def __init__(self, shell: Shell) -> None:
        super().__init__("Other markets")
        self._client = client = shell.client
        self._table = Table("Other markets", _AWAY_COLUMNS, lambda pair: (pair[0], pair[1].market), "No quotes.")
        self._exclude = CommandButton(shell, "exclude_quotes", "Exclude…", self._to_exclude)
        self.fill((self._table, 1), beside_title=(None, self._exclude))
        refresh_while_visible(self, self._refresh, client.view_changed, client.board_changed)

    def _to_exclude(self) -> Values | None:
        pair = self._table.current()
        chosen = {"market": pair[1].market} if pair else {}
        return {"class": self._client.symbol, **chosen} if self._client.symbol else None

    def _refresh(self) -> None:
        view = self._client.view
        self._table.set_rows(
            [(market.series, away) for market in (view.markets if view else ()) for away in market.away]
        )
        self._exclude.refresh()


class Book(Card):
    def __init__(self, shell: Shell) -> None:
        super().__init__("Book")
        self._client = client = shell.client
        columns = [*_BOOK_COLUMNS, Column("Member", self._member, 6)]
        self._table = Table("Book", columns, lambda entry: entry.id, "Nothing is booked.")
        self._take_out = Button("Take out", self._unbook)
        self.fill((self._table, 1), beside_title=(None, self._take_out))
        self._table.picked.connect(self._allow)
        refresh_while_visible(self, self._refresh, client.view_changed, client.board_changed, client.link_changed)

    def _member(self, entry: Booking) -> str:
        """The book is open to all, but not whose each entry is."""
        board = self._client.board
        member = board.members.get(entry.member or "")
        return member.id if member and board.scope.covers(self._client.symbol, member.firm) else ""

    def _refresh(self) -> None:
        view = self._client.view
        entries = [entry for market in (view.markets if view else ()) for entry in market.book]
        self._table.set_rows(sorted(entries, key=lambda entry: (entry.series, -entry.price)))
        self._allow()

    def _allow(self) -> None:
        self._take_out.setEnabled(self._table.current() is not None and self._client.may("unbook"))

    def _unbook(self) -> None:
        if entry := self._table.current():
            self._client.submit(self, {"do": "unbook", "id": entry.id})
