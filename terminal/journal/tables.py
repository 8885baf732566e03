"""Write events into the readable tables."""

import sqlite3
from collections.abc import Callable, Sequence
from datetime import date
from functools import lru_cache
from typing import Any

import msgspec

from terminal.floor import events as e
from terminal.floor.entry_notes import EditionStarted
from terminal.journal.entries import Entry, encode
from terminal.journal.inserts import OR_NULL, Inserts
from terminal.journal.schema import DAY_TABLES, READABLE_TABLES, REPRICE_FILL, REPRICE_TRADE

_COPIED_AS_THEY_ARE: dict[type[e.Event], str] = {
    e.Share: "shares",
    e.Manual: "manual_orders",
    e.OrderCancelled: "cancellations",
    e.Booked: "bookings",
    e.OrderReplaced: "replacements",
    e.PeriodStarted: "periods",
    e.UnitsRecomputed: "periods",
    e.Notice: "notices",
    EditionStarted: "editions",
}
_WHEEL_COLUMNS = (
    'id, entry, day, class, firm, member, at, "order", series, side, contracts, price, method, basis, holder, '
    "revolution, turn, turn_contracts, turn_before, units, wheel"
)
_WHEEL_FILL = (f"fills ({_WHEEL_COLUMNS}, facilitation, manual)", f"{'?,' * 21} 0, 0")
_SENT_WHEEL_FILL = (
    f"fills ({_WHEEL_COLUMNS}, facilitation, order_by, order_source, manual)",
    f"{'?,' * 22} {OR_NULL}, {OR_NULL}, 0",
)
_ORDER = (
    'orders (entry, at, day, id, class, series, side, contracts, account, first_fill, "limit", source, reference, '
    "by, good_till)",
    f"{'?,' * 9} nullif(?, 0), {','.join([OR_NULL] * 5)}",
)
_TRADE = (
    "trades (entry, at, day, id, class, member, firm, contracts, date, kind, in_person, counts, "
    "series, side, price, by, replaces, ticket, broker, awaits, pending)",
    f"{'?,' * 12} {','.join([OR_NULL] * 8)}, nullif(?, 0)",
)
_text_of = lru_cache(64)(date.isoformat)


class Tables:
    """Rows wait in `inserts`, and go to SQLite together."""

    def __init__(self, db: sqlite3.Connection, inserts: Inserts, last_key: Callable[[str], int]) -> None:
        self._db = db
        self._inserts = inserts
        self._last_key = last_key
        self._keys: dict[str, int] = {}
        self._columns = {
            table: [row[1] for row in db.execute(f"PRAGMA table_info({table})")] for table in READABLE_TABLES
        }
        self._waiting: dict[str, list[object]] = {}
        self._orders = inserts.new(*_ORDER)
        self._wheel_fills = inserts.new(*_WHEEL_FILL)
        self._sent_wheel_fills = inserts.new(*_SENT_WHEEL_FILL)
        self._trades = inserts.new(*_TRADE)
        self.new_ids: set[tuple[str, str, object]] = set()  # Of the waiting rows: table, id, and day if by day.
        self._order_ids: set[str] = set()
        self._order_ids_day: date | None = None

    def order_ids(self, day: date) -> set[str]:
        """Every order asks whether its id is used, so one day's are kept in memory."""
        if day != self._order_ids_day:
            self.flush()
            (ids,) = self._db.execute("SELECT json_group_array(id) FROM orders WHERE day = ?", [str(day)]).fetchone()
            self._order_ids, self._order_ids_day = set(msgspec.json.decode(ids)), day
        return self._order_ids

    def add(self, entry: int, events: Sequence[e.Event]) -> None:
        day = price = ""
        for event in events:
            if type(event) is e.Fill and event.turn and not event.manual:
                price = price or str(event.price)  # The wheel fills an arriving order at one price.
                has_more = event.order_by or event.order_source or event.facilitation
                cells = self._sent_wheel_fills if has_more else self._wheel_fills  # Each cell takes time to bind.
                cells += (
                    event.id, entry, day, event.option_class, event.firm, event.member, event.at, event.order,
                    event.series, event.side, event.contracts, price, event.method, event.basis, event.holder,
                    event.revolution, event.turn, event.turn_contracts, event.turn_before, event.units, event.wheel,
                )  # fmt: skip
                if has_more:
                    cells += (int(event.facilitation), event.order_by or "", event.order_source or "")
            elif type(event) is e.OrderReceived:
                day, price, first_fill = _text_of(event.day), "", 0
                for later in events:
                    if type(later) is e.Fill and not later.manual:
                        first_fill = later.id
                        break
                self._orders += (
                    entry, event.at, day, event.order, event.option_class, event.series, event.side, event.contracts,
                    event.account, first_fill, str(event.limit or ""), event.source or "", event.reference or "",
                    event.by or "", _text_of(event.good_till) if event.good_till else "",
                )  # fmt: skip
                if event.day == self._order_ids_day:
                    self._order_ids.add(event.order)
            elif type(event) is e.TradeRecorded:
                self._add_trade(entry, event)
            else:
                self._add_other(entry, event)

    def _add_trade(self, entry: int, trade: e.TradeRecorded) -> None:
        self._trades += (
            entry, trade.at, _text_of(trade.day), trade.id, trade.option_class, trade.member, trade.firm,
            trade.contracts, _text_of(trade.date), trade.kind, int(trade.in_person), int(trade.counts),
            trade.series or "", trade.side or "", "" if trade.price is None else str(trade.price), trade.by or "",
            trade.replaces or "", trade.ticket or "", trade.broker or "", trade.awaits or "", int(trade.pending),
        )  # fmt: skip
        self.new_ids.add(("trades", trade.id, None))

    def _add_other(self, entry: int, event: e.Event) -> None:
        if table := _COPIED_AS_THEY_ARE.get(type(event)):
            self._insert(table, entry, event)
        if isinstance(event, e.Decision):
            self._insert("decisions", entry, event, kind=e.name_of(event), details=encode(event).decode())
        match event:
            case e.Booked():
                self.new_ids.add(("bookings", event.id, event.day))
            case e.Fill():
                self._insert("fills", entry, event, manual=event.manual, facilitation=event.facilitation)
            case e.SignedOn() | e.SignedOff():
                self._insert("sign_ons", entry, event, action="on" if isinstance(event, e.SignedOn) else "off")
            case e.ClassClosed():
                for entitlement in event.entitlements:
                    self._insert("entitlements", entry, event, **msgspec.structs.asdict(entitlement))
            case e.CrowdTicket():
                self._insert("tickets", entry, event, details=encode(event).decode())
                self.new_ids.add(("tickets", event.id, event.date))
            case e.SnapshotTaken():
                self._insert("price_snapshots", entry, event, details=encode(event).decode())
                self.new_ids.add(("price_snapshots", event.id, event.day))
            case e.QuotesExcluded():
                self._insert("exclusions", entry, event, started=event.at)
                self.new_ids.add(("exclusions", event.id, None))
            case _:
                self._amend(entry, event)

    def _amend(self, entry: int, event: e.Event) -> None:
        """Mark an earlier row. What it first recorded can still be read from it, or from the journal."""
        match event:
            case e.DayOpened():
                change = "INSERT INTO days (entry, date, first_fill, seed_given, reason) VALUES (?, ?, ?, ?, ?)"
                first_fill = self._last_key("fills") + 1
                self._now(change, entry, str(event.date), first_fill, event.seed_given or None, event.reason)
            case e.DayReopened():  # The next close records the whole day's entitlements again.
                self._now("UPDATE days SET close_entry = NULL, seed = NULL WHERE date = ?", str(event.date))
                self._now("DELETE FROM entitlements WHERE day = ?", str(event.date))
            case e.TradeConfirmed():
                change = (
                    "UPDATE trades SET counts = 1, pending = NULL, confirm_entry = ?, confirmed_by = ? WHERE id = ?"
                )
                self._now(change, entry, event.by, event.id)
            case e.TicketVoided():
                change = "UPDATE tickets SET void_entry = ?, void_reason = ? WHERE date = ? AND id = ?"
                self._now(change, entry, event.reason, str(event.date), event.id)
            case e.DayClosed():
                self._now("UPDATE days SET close_entry = ?, seed = ? WHERE close_entry IS NULL", entry, str(event.seed))
            case e.TradeVoided():
                change = "UPDATE trades SET void_entry = ?, void_reason = ?, rejected_by = ? WHERE id = ?"
                self._now(change, entry, event.reason, event.by if type(event) is e.TradeRejected else None, event.id)
            case e.FillBusted():
                change = "UPDATE fills SET bust_entry = ?, bust_reason = ? WHERE id = ?"
                self._now(change, entry, event.reason, event.fill.id)
            case e.FillAdjusted():
                self._now(REPRICE_FILL, str(event.price), event.id)
                self._now(REPRICE_TRADE, str(event.price), event.trade)
            case e.DisputeRuled():
                change = "UPDATE tickets SET rulings = rulings + 1, replaced_by = ? WHERE date = ? AND id = ?"
                self._now(change, event.replaced_by, str(event.date), event.id)
            case e.QuotesRestored():
                self._now("UPDATE exclusions SET ended = ? WHERE id = ?", event.at, event.id)
            case e.MarketNotified():
                self._now("UPDATE exclusions SET notified = ? WHERE id = ?", event.at, event.id)

    def _insert(self, table: str, entry: int, event: e.Event, **more: object) -> None:
        values: dict[str, Any] = {**msgspec.to_builtins(event), "entry": entry, **more}
        columns = self._columns[table]
        if table in DAY_TABLES and columns[0] == "n":  # SQLite would number from 1 again once they are archived.
            values["n"] = self._keys[table] = (self._keys.get(table) or self._last_key(table)) + 1
        if table not in self._waiting:
            self._waiting[table] = self._inserts.new(table, ",".join("?" * len(columns)))
        cells = map(values.get, columns)
        self._waiting[table] += [encode(cell).decode() if type(cell) in (dict, list, tuple) else cell for cell in cells]

    def _now(self, statement: str, *values: object) -> None:
        self.flush()
        self._db.execute(statement, values)

    def flush(self) -> None:
        self._inserts.flush()
        self.new_ids.clear()

    def discard(self) -> None:
        self._inserts.discard()
        self.new_ids.clear()
        self._keys.clear()
        self._order_ids_day = None


FEED_COMMANDS = (
    *("order", "replace_order", "cancel_order", "book", "unbook"),
    *("quote", "feed_quotes", "withdraw_quotes", "check_time"),
)
"""With no `by`, these are a feed's or a tape's, which gives each its own time. They are far too many to keep."""
_FROM_A_FEED = tuple(f'{{"do":"{name}","at":' for name in FEED_COMMANDS)


class _Sender(msgspec.Struct):
    do: str
    by: str | None = None


_decode = msgspec.json.Decoder(_Sender).decode


def given_time_row(entry: Entry) -> tuple[object, ...] | None:
    """The row in `given_times` for an entry whose time is not the clock's, so that surveillance reads no journal."""
    if entry.command.startswith(_FROM_A_FEED):  # Spares a replay the decoding.
        return None
    sender = _decode(entry.command)
    if sender.by is None and sender.do in FEED_COMMANDS:
        return None
    return entry.entry, entry.at, entry.recorded_at, sender.do, sender.by
