"""The Trades page: the trades that await a witness, above a class's trades to check, correct and void."""

from datetime import date
from functools import partial

from PySide6.QtCore import Qt

from terminal.floor.history import TradeRecord
from terminal.floor.wording import awaited, counted
from terminal.ui.fills.deals import sees_no_trader
from terminal.ui.frame.command_forms import CommandButton, refresh_all
from terminal.ui.kit.fields import Choice
from terminal.ui.kit.forms import Values
from terminal.ui.kit.table_view import Table
from terminal.ui.kit.tables import Column
from terminal.ui.kit.theme import Tone
from terminal.ui.kit.watch import Watch, refresh_while_visible
from terminal.ui.kit.widgets import Button, Card, Line, Split, boxed, column
from terminal.ui.kit.words import series_text, short_day, side_text
from terminal.ui.shell import Shell
from terminal.ui.trades import witness
from terminal.ui.trades.pending import PendingTrades
from terminal.ui.wheel.trade_line import TradeLine
from terminal.views import queries as q

TITLE = "Trades"
NEWEST = q.LARGEST_BATCH
_PERIODS = {"next": "Toward the next period", "current": "Behind the units in force", "all": "All dates"}


def _standing(record: TradeRecord) -> str:
    trade = record.trade
    if record.rejected_by:
        return f"Rejected by {record.rejected_by}: {record.void_reason}"
    if record.void_reason is not None:
        return f"Void: {record.void_reason}"
    if trade.pending:
        return f"Pending: awaits {awaited(trade)}"
    if not trade.counts:
        why = "not assigned, or a small order while AUTO-X was off" if trade.ticket else "not assigned"
        why = "between market makers" if trade.kind != "agency" else why if trade.in_person else "not in person"
        return f"Earns nothing: {why}"
    notes = (
        record.confirmed_by and f"confirmed by {record.confirmed_by}",
        trade.ticket and f"ticket {trade.ticket}",
        trade.replaces and "a correction",
    )
    return " · ".join(["Counts", *filter(None, notes)])


def _side_tone(record: TradeRecord) -> Tone | None:
    return "faint" if record.void_reason is not None else record.trade.side


def _tone(record: TradeRecord) -> Tone | None:
    return "faint" if record.void_reason is not None else None


def _standing_tone(record: TradeRecord) -> Tone:
    return "bad" if record.void_reason is not None else "muted" if record.trade.counts else "warn"


_COLUMNS: list[Column[TradeRecord]] = [
    Column("Date", lambda r: (r.trade.date, r.trade.at), 7, text=lambda r: short_day(r.trade.date), tone=_tone),
    Column("Member", lambda r: r.trade.member, 7, tone=_tone),
    Column("Firm", lambda r: r.trade.firm, 8, tone=_tone),
    Column("Contracts", lambda r: r.trade.contracts, 8, True, tone=_tone),
    Column("Series", lambda r: r.trade.series and series_text(r.trade.series, with_root=False), 13, tone=_tone),
    Column("Member's side", lambda r: r.trade.side and side_text(r.trade.side, past=True), 8, tone=_side_tone),
    Column("Price", lambda r: r.trade.price, 6, True, tone=_tone),
    Column("Standing", _standing, 34, stretch=True, tone=_standing_tone),
    Column("By", lambda r: r.trade.by, 6, tone=lambda r: "muted", tip="Who recorded it", spare=1),
    Column("Trade", lambda r: r.trade.id, 18, stretch=True, tone=lambda r: "muted", keeps_end=True, spare=2),
]


class Trades(Card):
    def __init__(self, shell: Shell) -> None:
        super().__init__("Trades")
        self._client = client = shell.client
        self._table = Table("Trades", _COLUMNS, lambda r: r.trade.id, "No trades in these dates. Record one above.")
        self._period, self._count = Choice("period", "Trades of", _PERIODS), Line(look="muted")
        self._buttons = (
            CommandButton(shell, "correct_trade", "Correct…", lambda: self._given("correct"), is_allowed=self._is_own),
            CommandButton(shell, "void_trade", "Void…", lambda: self._given("void"), is_allowed=self._is_own),
        )
        export = Button("Export…", lambda: shell.export_requested.emit("trades", self._filter()))
        self._why = Button("Why?", lambda: self._explain(shell), tip="Enter")
        beside = ((self._count, 1), self._period.box, self._why, *self._buttons, export)
        self.fill((self._table, 1), beside_title=beside)
        self._table.picked.connect(self._offer)
        self._table.opened.connect(self._why.click)
        Watch(self, client, self._query, self._show, self._period.changed, client.view_changed, least_s=0.5)

    def _filter(self) -> q.Filter:
        view = self._client.view
        first: date | None = None
        last: date | None = None
        if view and view.next_review and self._period.value() == "next":
            first = view.next_review.review_from
        elif view and view.review and self._period.value() == "current":
            first, last = view.review.review_from, view.review.review_to
        return q.Filter(first, last, self._client.symbol or "")

    def _query(self) -> q.ListTrades | None:
        view = self._client.view
        is_from_copy = self._client.symbol and not self._client.link.connected  # A desk that opened while cut off.
        self._period.box.setVisible(view is not None and view.next_review is not None)
        return q.ListTrades(self._filter(), NEWEST) if view or is_from_copy else None

    def _show(self, answer: list[TradeRecord] | None) -> None:
        rows = answer or []
        self._table.set_rows(rows)
        contracts = sum(row.trade.contracts for row in rows if row.trade.counts and row.void_reason is None)
        whole = f"{counted(len(rows), 'trade')} · {counted(contracts, 'contract')} counting"
        if pending := sum(row.trade.contracts for row in rows if row.trade.pending and row.void_reason is None):
            whole += f" · {pending:,} pending"
        self._count.setText(whole if len(rows) < NEWEST else f"The newest {NEWEST:,}. Export gives them all.")
        self._offer()

    def _offer(self) -> None:
        self._why.setEnabled(self._table.current() is not None)
        refresh_all(self._buttons)

    def _explain(self, shell: Shell) -> None:
        if record := self._table.current():
            shell.explain_trade.emit(record.trade.id)

    def _is_own(self, command: str) -> bool:
        record, client = self._table.current(), self._client
        return record is not None and (record.trade.member == client.user or client.board.speaks_for(record.trade.firm))

    def _given(self, purpose: str) -> Values | None:
        record = self._table.current()
        if record is None or record.void_reason is not None:
            return None
        trade = record.trade
        about = f"the trade of {trade.contracts:,} {trade.option_class} by {trade.member}"
        return {"trade": trade} if purpose == "correct" else {"id": trade.id, "about": about}


def install(shell: Shell) -> None:
    client = shell.client
    line, pending, trades = TradeLine(client), PendingTrades(shell), Trades(shell)
    page = boxed(column(line, (Split("trades-pending", (pending, 46), (trades, 54), stacked=True), 1)))
    refresh_while_visible(page, lambda: trades.setHidden(sees_no_trader(client.board)), client.board_changed)
    shell.add_page(TITLE, page, "Ctrl+4")
    focus = partial(pending.setFocus, Qt.FocusReason.ShortcutFocusReason)
    shell.add_destination("Pending", TITLE, "Ctrl+P", focus, text="Pending trades")
    shell.add_action(None, "A witness confirms a trade here", lambda: witness.call_witness(shell), witness.KEY)
