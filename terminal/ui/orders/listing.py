"""Fill the chain with no feed: list series by expiry and strike, paste a spreadsheet, or review the last quotes."""

import re
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication

from terminal.files.importing.chain import Sides, read_chain
from terminal.floor import events as e
from terminal.floor.fields import MAX_SERIES
from terminal.floor.parsing import parse_fields
from terminal.floor.refusal import Refusal, quoted
from terminal.floor.spoken_series import read_expiry
from terminal.floor.wording import counted
from terminal.rules.series import expiry_text, osi_symbol
from terminal.ui.frame.command_forms import form_for, open_form
from terminal.ui.kit.checks import insist
from terminal.ui.kit.dialog import Dialog
from terminal.ui.kit.fields import Text
from terminal.ui.kit.forms import CommandDialog, Values, in_plain_words
from terminal.ui.kit.table_view import Table
from terminal.ui.kit.tables import Column
from terminal.ui.kit.widgets import Button, Label, is_enter, row
from terminal.ui.orders.price_check import is_far
from terminal.ui.orders.words import class_of, series_in, spread_text
from terminal.ui.shell import Shell
from terminal.views import queries as q

_NUMBER = r"(\d{1,5}(?:\.\d{1,3})?|\.\d{1,3})"
_STRIKES = re.compile(rf"{_NUMBER}(?: ?(?:-|to) ?{_NUMBER}(?: ?(?:by|/) ?{_NUMBER})?)?(?:[,;]? |;|[,;]?\Z)", re.ASCII)
ROWS_ON_SHOW = 11


def read_strikes(text: str) -> list[Decimal]:
    """Strikes and ranges, such as `40-60 by 5, 62.5`. Raises Refusal."""
    rest, strikes = " ".join(text.lower().split()), set[Decimal]()
    while rest:
        found = _STRIKES.match(rest)
        if found is None:
            message = f"{quoted(rest)} is not clear. Write 40-60 by 5, 62.5 with a space after each comma."
            raise Refusal("bad_field", message, "strikes")
        low, high = sorted((Decimal(found[1]), Decimal(found[2] or found[1])))
        if not (step := Decimal(found[3] or low == high)):
            raise Refusal("bad_field", f"Give the step between the strikes, as in {low}-{high} by 5.", "strikes")
        if (count := int((high - low) / step) + 1) + len(strikes) > MAX_SERIES:
            raise Refusal("bad_field", f"That is over {MAX_SERIES:,} series. Take a larger step.", "strikes")
        strikes.update(low + place * step for place in range(count))
        rest = rest[found.end() :]
    return sorted(strikes)


def _read_expiries(text: str, today: date) -> Iterator[date]:
    for part in filter(str.strip, re.split(r"[,;]", text)):
        is_one = any(word.isdigit() for word in part.split())  # As in 17 dec 27, and unlike jan feb.
        yield from (read_expiry(each, today, field="expiries") for each in ([part] if is_one else part.split()))


@form_for("list_series")
def list_series(shell: Shell, given: Values) -> None:
    client, symbol = shell.client, given["class"]
    expiries = Text("expiries", "Expiries", hint="jan, feb, 17Dec27", blank="")
    strikes = Text("strikes", "Strikes", hint="40-60 by 5, 62.5", blank="")
    preview = Label(look="accent", wrap=True)
    preview.setAccessibleName("What will be listed")

    def terms() -> tuple[list[date], list[Decimal]]:
        days = sorted(set(_read_expiries(expiries.value(), client.board.trading_date)))
        prices = read_strikes(strikes.value())
        if not (days and prices):
            raise Refusal("missing_field", "Give at least one.", "strikes" if days else "expiries")
        if 2 * len(days) * len(prices) > MAX_SERIES:
            raise Refusal("bad_field", f"That is over {MAX_SERIES:,} series. List fewer at a time.", "strikes")
        return days, prices

    def describe() -> None:
        try:
            days, prices = terms()
            span = f"{counted(len(prices), 'strike')} from {prices[0].normalize():f} to {prices[-1].normalize():f}"
            preview.setText(f"{2 * len(days) * len(prices):,} series: {span}, in {', '.join(map(expiry_text, days))}.")
        except Refusal:
            preview.setText(" ")
        dialog.fit()

    def build(values: Values) -> Values:
        days, prices = terms()
        try:
            series = [osi_symbol(symbol, day, right, price) for day in days for price in prices for right in "CP"]
        except ValueError as error:
            raise Refusal("bad_series", f"That is no series: {error}.", "strikes") from None
        return given | {"series": series}

    about = (
        "Each strike is listed as a call and a put, and stays in the chain until it expires. A month alone means its "
        "third Friday. To paste series and quotes from a spreadsheet instead, use Shift+F8."
    )
    title, fields = f"List series in {symbol}", [expiries, strikes]
    dialog = CommandDialog(shell, client, title, about, fields, build, confirm="List them", above=[preview])
    for field in fields:
        field.changed.connect(describe)
    describe()
    dialog.accepted.connect(lambda: shell.show_page("Orders"))
    dialog.open()


class _SheetLine(NamedTuple):
    series: str
    bid: str
    ask: str


def _line(series: str, sides: Sides) -> _SheetLine:
    return _SheetLine(series, str(sides[0] or ""), str(sides[1] or ""))


class QuoteSheet(Dialog):
    """Many quotes, set together or not at all. It starts from those of the last close, and nothing is live yet."""

    def __init__(self, shell: Shell, symbol: str, ours: q.OurQuotes) -> None:
        super().__init__(shell, f"Quotes in {symbol}", 70)
        self._shell, self._client, self._symbol = shell, shell.client, symbol
        self._known, self._is_sending = ours.closing | ours.standing, False
        self._lines = {series: _line(series, sides) for series, sides in sorted(ours.closing.items())}
        self._editing: str | None = None
        self._is_review = symbol in awaiting_quotes(shell.client.board)
        columns: list[Column[_SheetLine]] = [
            Column("Series", lambda line: line.series, 18, stretch=True, text=lambda x: series_in(symbol, x.series)),
            Column("Bid", lambda line: _sorting(line.bid), 8, True, text=lambda line: line.bid),
            Column("Ask", lambda line: _sorting(line.ask), 8, True, text=lambda line: line.ask),
            Column("Was", self._was, 20, True, tone=lambda line: "warn" if self._is_far(line) else "muted"),
        ]
        empty = "Copy a spreadsheet's Series, Bid and Ask, or Expiry, Strike, Type, Bid and Ask. Press Ctrl+V."
        self._table = Table("Quotes to set", columns, lambda line: line.series, empty)
        self._table.setMinimumHeight(ROWS_ON_SHOW * self._table.verticalHeader().defaultSectionSize())
        self._bid, self._ask = (Text(key, key.capitalize(), hint="None", blank="") for key in ("bid", "ask"))
        self._about, self._problem = Label(look="muted", wrap=True), Label(" ", "bad", wrap=True)
        self._problem.setAccessibleName("What is wrong")
        self._confirm = Button("", self._submit, "primary")
        keys = "Type a price to change a row. Enter goes to the next, and Del leaves one out."
        prices = row(Label("Bid", "muted"), self._bid.edit, Label("Ask", "muted"), self._ask.edit)
        buttons = (Button("Paste  Ctrl+V", self._paste), None, Button("Cancel", self.reject), self._confirm)
        closing = "These were our quotes at the last close. None is live until you set them, and then orders execute."
        self._about.setText(closing if self._lines else "Nothing is listed or quoted until you confirm it.")
        body = (self._about, (self._table, 1), prices, Label(keys, "muted", wrap=True), self._problem)
        self.fill(*body, buttons=buttons)
        self._table.picked.connect(self._follow_row)
        for field in (self._bid, self._ask):
            field.edit.textEdited.connect(self._edited)
        for widget in (self._table, self._bid.edit, self._ask.edit):
            widget.installEventFilter(self)
        self._client.user_changed.connect(self.reject)
        self._show(next(iter(self._lines), None))

    def _was(self, line: _SheetLine) -> str:
        known = self._known.get(line.series)
        if known is None or _line(line.series, known) == line:
            return ""
        return f"{'far from ' * self._is_far(line)}{spread_text(*known)}"

    def _is_far(self, line: _SheetLine) -> bool:
        bid, ask = self._known.get(line.series, (None, None))
        return is_far(line.bid, bid) or is_far(line.ask, ask)

    def _to_quote(self) -> list[_SheetLine]:
        return [line for line in self._lines.values() if line.bid or line.ask] if self._client.board.is_open else []

    def _redraw(self) -> None:
        self._table.set_rows(list(self._lines.values()))
        quotes = len(self._to_quote())
        what = f"Set {counted(quotes, 'quote')}" if quotes else f"List {len(self._lines):,} series"
        self._confirm.setText(f"{what}  Ctrl+Enter")
        self._confirm.setEnabled(bool(self._lines))

    def _show(self, series: str | None) -> None:
        self._redraw()
        self._table.pick(series)
        self._table.setFocus()
        self._follow_row()

    def _follow_row(self) -> None:
        line = self._table.current()
        self._editing = line.series if line else None
        for field, price in ((self._bid, line and line.bid), (self._ask, line and line.ask)):
            field.edit.setEnabled(line is not None)
            if field.value() != (price or ""):
                field.edit.setText(price or "")

    def _edited(self) -> None:
        if series := self._editing:
            self._lines[series] = _SheetLine(series, self._bid.value(), self._ask.value())
            self._problem.setText(" ")
            self._redraw()

    def _neighbour(self) -> str | None:
        """The next row, or at the end the one before it."""
        order = [line.series for line in self._table.rows]
        place = order.index(self._editing) if self._editing in order else -1
        return next(iter(order[place + 1 :] or order[-2:-1]), None)

    def _paste(self) -> None:
        text, board, symbol = QApplication.clipboard().text(), self._client.board, self._symbol

        def read() -> tuple[dict[str, Sides], int]:
            chain = read_chain(text, symbol, board.trading_date, board.expiries.get(symbol, ()))
            if other := next((series for series in chain.quotes if class_of(board, series) != symbol), None):
                raise Refusal("wrong_class", f"{other} is not of {symbol}. Paste one class at a time.")
            return chain

        self._client.run(self, read, lambda chain: self._pasted(*chain), self._refused, key="paste")

    def _pasted(self, quotes: dict[str, Sides], expired: int) -> None:
        self._lines = {series: _line(series, sides) for series, sides in quotes.items()}
        passed = f", and passed over {expired:,} that have expired" * bool(expired)
        then = "Check them: orders execute at these quotes once you set them."
        closed = "No day is open, so they can be listed but not quoted."
        self._about.setText(f"Pasted {len(quotes):,} series{passed}. {then if self._client.board.is_open else closed}")
        self._problem.setText(" ")
        self._show(next(iter(self._lines)))

    def _submit(self) -> None:
        if self._is_sending or not self._lines:
            return
        if far := [line for line in self._to_quote() if self._is_far(line)]:
            self._show(far[0].series)
            about = f"{series_in(None, far[0].series)} is {self._was(far[0])}. Customers' orders will execute at it."
            title = f"Set {counted(len(far), 'quote')} far from the last?"
            insist(self, title, about, "FAR", "Set them all", self._send)
        else:
            self._send()

    def _send(self) -> None:
        client, lines = self._client, self._to_quote()
        listing = {"do": "list_series", "class": self._symbol, "series": list(self._lines)}

        def store() -> list[e.Event]:
            commands = [parse_fields(listing)]
            for line in lines:
                try:
                    prices = {"bid": line.bid or None, "ask": line.ask or None}
                    commands.append(parse_fields({"do": "quote", "series": line.series, **prices}))
                except Refusal as refusal:
                    raise _of_series(line.series, refusal) from None
            outcomes = client.desk.submit_all(commands, all_or_nothing=True)
            for series, outcome in zip([None, *(line.series for line in lines)], outcomes, strict=False):
                if outcome.refusal:
                    raise _of_series(series, outcome.refusal) if series else outcome.refusal
            return [event for outcome in outcomes for event in outcome.events]

        self._is_sending = True
        client.act(self, store, self._stored, self._refused)

    def _stored(self, events: Sequence[e.Event]) -> None:
        self._client.done_here.emit(list(events))
        quotes = sum(isinstance(event, e.Quoted) for event in events)
        said = f"Set {counted(quotes, 'quote')}" if quotes else f"{len(self._lines):,} series are listed"
        self._shell.say(f"{said} in {self._symbol}.")
        if self._is_review and (following := next(iter(awaiting_quotes(self._client.board)), None)):
            self._client.choose_class(following)  # So that the same key reviews the next class.
        self.accept()

    def _refused(self, refusal: Refusal) -> None:
        self._is_sending = False
        self._problem.setText(in_plain_words(refusal))
        if refusal.field in self._lines:
            self._show(refusal.field)
        self.fit()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QKeyEvent) or event.type() != QEvent.Type.KeyPress:
            return False
        is_in_table = watched is self._table
        if is_enter(event) and event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self._submit()
        elif is_enter(event):
            is_last = self._table.rows and self._table.rows[-1].series == self._editing
            self._show(self._editing if is_last else self._neighbour())
        elif event.matches(QKeySequence.StandardKey.Paste) and (is_in_table or "\t" in QApplication.clipboard().text()):
            self._paste()
        elif is_in_table and self._editing and event.key() == Qt.Key.Key_Delete:
            neighbour = self._neighbour()
            del self._lines[self._editing]
            self._show(neighbour)
        elif is_in_table and self._editing and re.fullmatch(r"[\d.]", event.text()):
            self._bid.edit.setFocus()
            self._bid.edit.setText(event.text())
            self._edited()
        else:
            return False
        return True


def _sorting(price: str) -> Decimal:
    return Decimal(price) if re.fullmatch(r"\d+\.?\d*|\.\d+", price, re.ASCII) else Decimal(0)


def _of_series(series: str, refusal: Refusal) -> Refusal:
    return Refusal(refusal.reason, f"{series}: {in_plain_words(refusal)} Nothing was set.", series)


def open_sheet(shell: Shell, symbol: str) -> None:
    shell.client.choose_class(symbol)
    shell.client.ask(shell, q.GetOurQuotes(symbol), lambda ours: QuoteSheet(shell, symbol, ours).open(), key="sheet")


def awaiting_quotes(board: q.Board) -> list[str]:
    """The user's classes as specialist that have no quote yet, though they had some at the last close."""
    user = board.user.id if board.user else None
    return [symbol for symbol, line in board.classes.items() if line.awaits_quotes and line.specialist == user]


def install(shell: Shell) -> None:
    client = shell.client

    def has_class() -> bool:
        return client.symbol is not None

    def list_by_strike() -> None:
        open_form(shell, "list_series", {"class": client.symbol})

    def sheet() -> None:
        open_sheet(shell, client.symbol or "")

    shell.add_action("Day", "L&ist series…", list_by_strike, "Shift+F5", has_class, command="list_series")
    shell.add_action(None, "Paste quotes, or review the last close's", sheet, "Shift+F8", has_class, command="quote")
