"""The option chain: calls and puts on either side of the strikes, by expiry."""

import re

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QAbstractItemView, QLineEdit

from terminal.rules.series import expiry_text
from terminal.ui.kit.fields import Choice
from terminal.ui.kit.speech import set_tip
from terminal.ui.kit.watch import Watch, when_day_changes
from terminal.ui.kit.widgets import Card, Line, Look, is_enter
from terminal.ui.orders.chain_table import ChainTable
from terminal.ui.orders.chosen import chosen_series
from terminal.ui.orders.class_buttons import ClassButtons
from terminal.ui.orders.fields import LONGEST_SEARCH
from terminal.ui.orders.quote_editor import QuoteEditor
from terminal.ui.orders.words import best_text, series_in, spread_text, what_orders_meet
from terminal.ui.shell import Shell
from terminal.views import queries as q

_ALL = {None: "All expiries"}
_NAMES_A_PUT = re.compile(r"(?<![A-Z])P(UTS?|U)?(?![A-Z])", re.IGNORECASE)


class ChainCard(Card):
    def __init__(self, shell: Shell) -> None:
        super().__init__("Chain")
        self._client = client = shell.client
        self._chosen, self._table = chosen_series(client), ChainTable(client)
        self._editor = QuoteEditor(client, self._table)
        self._search, self._expiry = QLineEdit(), Choice("expiry", "Expiry", _ALL)
        self._search.setAccessibleName("Find a series")
        self._search.setPlaceholderText("Find: dec 50 c   F5")
        set_tip(self._search, "An expiry or a part of one, a strike or a range such as 45-55, and C or P")
        self._search.setMaxLength(LONGEST_SEARCH)
        self._search.setMaximumWidth(36 * self.fontMetrics().horizontalAdvance("0"))
        self._search.setClearButtonEnabled(True)
        self._search.installEventFilter(self)
        self._status = Line(look="muted")
        self._status.setAccessibleName("Chain: status")
        self._sought: str | None = None  # A series to scroll to, whose row is not at hand.
        self._said = self._picks_first = False
        beside = ((self._search, 4), self._expiry.box, None, ClassButtons(shell))
        self.fill((self._table, 1), self._status, beside_title=beside)
        self.setFocusProxy(self._table)
        client.class_chosen.connect(self._start_afresh)
        self._watch = Watch(self, client, self._query, self._show, self._table.wanted_changed)
        self._search.textChanged.connect(self._filter_changed)
        self._expiry.box.activated.connect(self._filter_changed)
        self._table.moved.connect(self._cursor_moved)
        self._chosen.changed.connect(self._follow_page)
        self._editor.said.connect(self._say)
        client.user_changed.connect(self._editor.leave)
        client.user_changed.connect(lambda: self._say("", ""))
        when_day_changes(shell.client, lambda: self._say("", "muted"))

    def search(self) -> None:
        self._search.setFocus(Qt.FocusReason.ShortcutFocusReason)
        self._search.selectAll()

    def _query(self) -> q.GetChain | None:
        symbol, words, expiry = self._client.symbol, self._search.text(), self._expiry.value()
        return q.GetChain(symbol, words, expiry, *self._table.wanted, self._sought) if symbol else None

    def _ask_again(self) -> None:
        self._watch.answer = None  # So that even the same answer is shown.
        self._watch.refresh()

    def _clear_filters(self) -> None:
        self._search.blockSignals(True)
        self._search.clear()
        self._search.blockSignals(False)
        self._expiry.reset()

    def _start_afresh(self) -> None:
        self._editor.leave()
        self._clear_filters()
        self._table.start_afresh()
        self._sought, self._picks_first, self._watch.answer = None, False, None
        self._say("", "")

    def _filter_changed(self) -> None:
        """The cursor goes until the answer comes, so that nothing typed meanwhile can reach the wrong series."""
        is_unfiltered = not self._search.text().strip() and self._expiry.value() is None
        self._sought, self._picks_first = self._chosen.series if is_unfiltered else None, not is_unfiltered
        self._table.put_cursor(None)
        self._table.scrollToTop()
        self._ask_again()

    def _follow_page(self) -> None:
        series = self._chosen.series
        if series != self._table.series:
            self._editor.leave()
            self._said = self._picks_first = False
            self._sought = None if self._table.put_cursor(series) else series
            if self._sought:
                self._clear_filters()
                self._ask_again()
        self._describe()

    def _cursor_moved(self) -> None:
        self._said, self._sought = False, None
        self._chosen.choose(self._table.series)
        self._describe()

    def _show(self, chain: q.Chain | None) -> None:
        table = self._table
        table.set_page(chain.page if chain else None)
        if chain is None:
            return
        self._expiry.offer(_ALL | {expiry: expiry_text(expiry) for expiry in chain.expiries})
        none_yet = (
            "No series yet."
            + " Shift+F5 lists them, Shift+F8 pastes them, and F8 quotes one." * self._client.may("quote")
        )
        table.say_when_empty("No series matches. Try an expiry, a strike, C or P." if chain.expiries else none_yet)
        sought, self._sought = self._sought, None
        if sought and table.put_cursor(sought):
            table.scrollTo(table.currentIndex(), QAbstractItemView.ScrollHint.PositionAtCenter)
            self._watch.refresh()
        elif table.rows and (self._picks_first or self._chosen.series is None):
            first = table.rows[0].put if _NAMES_A_PUT.search(self._search.text()) else table.rows[0].call
            table.put_cursor(first.series)
            self._chosen.choose(first.series)
        elif table.series and not table.selected_rows():  # Its row is back at hand, or has only now been quoted.
            table.setAutoScroll(False)
            table.put_cursor(table.series)
            table.setAutoScroll(True)
        self._picks_first = False
        self._editor.follow_row()
        self._describe()

    def _say(self, text: str, look: Look) -> None:
        """It stays until the cursor moves."""
        self._said = bool(text)
        self._status.say(text, look)
        self._describe()

    def _describe(self) -> None:
        if self._said:
            return
        market = self._table.market()
        if market is None:
            self._status.say("", "muted")
            return
        meets, tone = what_orders_meet(market)
        best = f"National best {spread_text(best_text(market.bid), best_text(market.ask))}"
        is_void = market.quote and (market.quote.bid or market.quote.ask) and not (market.bid.ours or market.ask.ours)
        doubt = (
            ""
            if not is_void
            else "Our quote is stale"
            if market.quote and market.quote.firm
            else "Our quote is not firm"
        )
        parts = (series_in(self._client.symbol, market.series), doubt, best, meets)
        self._status.say(" · ".join(filter(None, parts)), tone if tone in ("warn", "bad") else "muted")

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """In the search box, Enter or Down goes to the first match, and Esc shows all again."""
        if not isinstance(event, QKeyEvent) or event.type() != QEvent.Type.KeyPress:
            return False
        if event.key() == Qt.Key.Key_Escape:
            self._search.clear()
        elif not (is_enter(event) or event.key() == Qt.Key.Key_Down):
            return False
        self._table.setFocus()
        return True
