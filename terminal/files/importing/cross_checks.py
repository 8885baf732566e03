"""Mend the columns that the headings suggest, where the file's own values show that another is meant."""

import re
from collections.abc import Collection, Iterator, Mapping
from decimal import Decimal
from itertools import islice

from terminal.files.importing.dates import looks_like_date
from terminal.files.importing.grid import cell_at
from terminal.files.importing.layouts import TRADE_DATE, TRADE_TIME, heading_key
from terminal.files.importing.numbers import size_of
from terminal.files.importing.table import FileTable
from terminal.files.importing.words import NO_VALUE, words_of

STATUS = "(?:order|fill|exec|execution|trade)?(?:status|state)"
ORDER_ID = "(?:ib)?order(?:id|no|number)"
ORDERED = "(?:order|ordered|total|orig|original)?(?:qty|quantity|size|contracts)(?:ordered)?"
REMAINING = "(?!.*(?:price|time|date)).*(?:remain|leaves|unfilled|outstanding).*|(?:open|cancell?ed)(?:qty|quantity)"
_FILLED = re.compile("(?!.*unfill)(?:last.*|.*(?:fill|exec|cum|processed).*)")
_PART_OF_A_SIZE = re.compile(
    f"(?!{REMAINING})(?!.*(?:price|px|time|date|id$|display|min|bid|ask))"
    "(?:.*(?:qty|quant|size|contracts|shares|units|lots|vol|filled|executed|done|dealt|traded|matched).*)"
)
_DONE = re.compile(r"(?:fully |all )?(?:filled|fill|executed|completed?|done)")
_POSTED = re.compile(".*(?:transaction|activity|run|post|process|book|entry).*")
_QUOTES = {side: re.compile(f"(?:best|nbbo)?{side}(?:price|px|xsize)?") for side in ("bid", "ask")}
_NO_PRINT = re.compile(
    "bid|ask|offer|mid|mark|theo|vol|iv$|delta|gamma|theta|vega|rho|open|close|high|low|prev|size|qty|dte|fee|spread"
    "|edge|id$|code|cond|exch|seq|flag"
)
_LIKELIEST_PRINTS = ("trade|fill|exec|print", "price|px|prc|last", "")
_ROWS_COMPARED = 500


def cross_checked(table: FileTable, columns: Mapping[str, int], chosen: Collection[str]) -> dict[str, int]:
    """A column that the user chose stays."""
    checked = dict(columns)
    free = {at: key for at, key in enumerate(map(heading_key, table.headings)) if at not in columns.values()}
    for field, better in (("date", _trade_date), ("contracts", _filled_size), ("price", _options_price)):
        if field in columns and field not in chosen:
            if (at := better(table, columns, free)) is None:
                del checked[field]
            else:
                checked[field] = at
    return checked


def _trade_date(table: FileTable, columns: Mapping[str, int], free: Mapping[int, str]) -> int:
    """The day of the trade outranks the day on which it was posted."""
    own = heading_key(table.headings[columns["date"]])
    if re.fullmatch(f"{TRADE_DATE}|td", own):
        return columns["date"]
    pattern = f"{TRADE_DATE}|{TRADE_TIME}" if _POSTED.fullmatch(own) else TRADE_DATE
    named = (at for at, heading in enumerate(table.headings) if re.fullmatch(pattern, heading_key(heading)))
    dated = (at for at in named if any(looks_like_date(cell) and size_of(cell) != 0 for cell in table.rows.column(at)))
    return next((at for at in dated if at in free or at == columns.get("time")), columns["date"])


def _filled_size(table: FileTable, columns: Mapping[str, int], free: Mapping[int, str]) -> int:
    """In a list of orders, what was filled outranks what was ordered."""
    size = columns["contracts"]
    if "bid" in columns or "market" in columns or _FILLED.fullmatch(heading_key(table.headings[size])):
        return size
    return next((at for at in free if _is_filled_part(table, at, size)), size)


def counts_what_was_filled(table: FileTable, size: int) -> bool:
    keys = list(map(heading_key, table.headings))
    orders = (at for at, key in enumerate(keys) if at != size and re.fullmatch(ORDERED, key))
    return bool(_FILLED.fullmatch(keys[size])) or any(_is_filled_part(table, size, at) for at in orders)


def _is_filled_part(table: FileTable, part: int, whole: int) -> bool:
    """Whether one column is never more than the other, equals it where an order is filled, and is sometimes less."""
    keys = list(map(heading_key, table.headings))
    if not _PART_OF_A_SIZE.fullmatch(keys[part]):
        return False
    status, order = (
        next((at for at, key in enumerate(keys) if re.fullmatch(p, key)), None) for p in (STATUS, ORDER_ID)
    )
    is_named, is_less, is_proved = bool(_FILLED.fullmatch(keys[part])), False, False
    has_any = False
    begun: set[str] = set()
    for _, cells in table.rows:
        if not (ordered := size_of(cell_at(cells, whole))):
            continue
        filled = Decimal(0) if cell_at(cells, part) in NO_VALUE else size_of(cells[part])
        is_done = bool(_DONE.fullmatch(words_of(cell_at(cells, status))))
        if filled is None or filled > ordered or (is_done and filled != ordered):
            return False
        if "cum" in keys[part] and cell_at(cells, order) in begun:  # A running total, on a row for each execution.
            return False
        if 0 < filled < ordered and cell_at(cells, order):
            begun.add(cell_at(cells, order))
        is_less, is_proved = is_less or (filled < ordered and (is_named or filled > 0)), is_proved or is_done
        has_any = has_any or filled > 0
    return has_any and is_less and (is_named or is_proved)


def _options_price(table: FileTable, columns: Mapping[str, int], free: Mapping[int, str]) -> int | None:
    """A price far from the option's own bid and ask is the stock's. None if no other column is near them."""
    quoted = list(islice(_quoted_rows(table, columns, free), _ROWS_COMPARED))

    def is_mostly_within(at: int, times: Decimal) -> bool:
        prices = ((size_of(cell_at(cells, at)), bid, ask) for cells, bid, ask in quoted)
        near = sum(price is not None and bid / times <= price <= ask * times for price, bid, ask in prices)
        return 2 * near > len(quoted)

    own, near = columns["price"], Decimal("1.25")
    if not quoted or is_mostly_within(own, near):
        return own
    others = [at for at, key in free.items() if not _NO_PRINT.search(key) and is_mostly_within(at, near)]
    for words in _LIKELIEST_PRINTS:
        if len(likeliest := [at for at in others if re.search(words, free[at])]) == 1:
            return likeliest[0]
    far = sum((size_of(cell_at(cells, own)) or 0) > 10 * ask for cells, _, ask in quoted)
    return None if len(quoted) > 1 and 2 * far > len(quoted) else own


def _quoted_rows(
    table: FileTable, columns: Mapping[str, int], free: Mapping[int, str]
) -> Iterator[tuple[list[str], Decimal, Decimal]]:
    """The rows that have an ask, with their bid and ask. A cell may hold a size too, or both sides."""
    bid_at, ask_at = (
        columns.get(side, next((at for at, key in free.items() if heading.fullmatch(key)), None))
        for side, heading in _QUOTES.items()
    )
    both_at = columns.get("market")
    for _, cells in table.rows if (ask_at, both_at) != (None, None) else ():
        sides = [cell_at(cells, at).partition(" x ")[0] for at in (bid_at, ask_at)]
        if ask_at is None:
            sides = re.findall(r"[\d.,]+", cell_at(cells, both_at))
        if len(sides) == 2 and (ask := size_of(sides[1])):
            yield cells, size_of(sides[0]) or Decimal(0), ask
