"""Interactive Brokers' statements, in which the first two cells of each row say what section it belongs to."""

from collections.abc import Sequence

_TRADE_SECTIONS = ("TRNT", "TCNF")  # A Flex query's trades, and its trade confirmations.
_FLEX_ROWS = ("BOF", "BOA", "BOS", "HEADER", "DATA", "EOS", "EOA", "EOF")
_STATEMENT_ROWS = ("Header", "Data", "SubTotal", "Total", "Notes")


def heads_other_section(cells: Sequence[str]) -> bool:
    """Sections such as Transfers have a date, a symbol and a quantity too."""
    if len(cells) > 1 and cells[0] == "HEADER":
        return cells[1] not in _TRADE_SECTIONS
    return len(cells) > 1 and cells[1] == "Header" and not cells[0].startswith(("Trade", "Transaction"))


def is_in_other_section(cells: Sequence[str], headings: Sequence[str]) -> bool:
    if len(headings) < 2:
        return False
    if headings[0] == "HEADER" and cells[0] in _FLEX_ROWS:
        return cells[0] not in ("HEADER", "DATA") or cells[1:2] != headings[1:2]
    return headings[1] == "Header" and cells[0] != headings[0] and len(cells) > 1 and cells[1] in _STATEMENT_ROWS
