"""Trades as evidence."""

from collections.abc import Callable, Iterable, Sequence
from datetime import date
from decimal import Decimal
from itertools import islice

from terminal.floor.calendar import local_time
from terminal.journal.records import Row
from terminal.views.document import Cell, DocumentTable
from terminal.views.phrases import series_label
from terminal.views.surveillance.period import MOST_EVIDENCE, Period

COUNTING = "counts AND void_entry IS NULL"
"""The condition for trades that earn units."""


def trade_table(period: Period, trades: Iterable[Row], note: Callable[[Row], str] | None = None) -> DocumentTable:
    rows: list[Sequence[Cell]] = [
        (
            date.fromisoformat(trade["date"]),
            f"{local_time(trade['at'], period.state.time_zone):%m-%d %H:%M:%S}",
            *(trade["class"], trade["member"], trade["contracts"]),
            *([note(trade)] if note else [trade["series"] and series_label(trade["series"])]),
            trade["price"] and Decimal(trade["price"]),
            *(trade["by"], trade["confirmed_by"], trade["ticket"], trade["id"]),
        )
        for trade in islice(trades, MOST_EVIDENCE)
    ]
    middle = "Why" if note else "Series"
    columns = ("Date", "Entered", "Class", "Member", "Contracts", middle, "Price", "By", "Witness", "Ticket", "Trade")
    return DocumentTable(columns, rows)
