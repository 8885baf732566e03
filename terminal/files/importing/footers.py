"""Tell a table's own rows from its totals, remarks, repeated headers and the other tables below it.

A row is set aside only if it plainly is one of those, and the report says so. When in doubt it is a bad row.
"""

import re
from array import array
from collections.abc import Iterable
from decimal import Decimal
from functools import cached_property

from terminal.files.importing.choices import MAX_ROWS
from terminal.files.importing.dates import looks_like_date
from terminal.files.importing.grid import Row
from terminal.files.importing.layouts import detect_columns, heading_key, missing_fields
from terminal.files.importing.numbers import looks_like_number, readings
from terminal.files.importing.report import BadRow
from terminal.files.importing.rows import RowReader
from terminal.files.importing.symbols import looks_like_option
from terminal.files.importing.table import is_in_other_section
from terminal.files.importing.words import NO_VALUE, SPREADSHEET_ERROR, words_of
from terminal.floor.refusal import Refusal, quoted

_PLAIN_TOTAL = re.compile(r"(?:grand |sub ?)?totals?")
_TOTAL = re.compile(r"(?:\w+ ){0,3}(?:sub|grand)?totals?\b")
_SUM = re.compile(r"(?:sum|summe|gesamt)\b")
_LABEL = re.compile(
    r"(?:\w+ )?(?:generated|exported|downloaded|printed|created|prepared|as of|source|page|count|rows|records|notes?"
    r"|disclaimer|copyright|confidential|end|net|average|balance|trades|transactions|members)\b"
)
# These, and ruled lines, are harmless even between two rows.
_COMMENT_OR_PAGE = re.compile(r"# \D|page \d+(?: of \d+)?$", re.IGNORECASE)
_NOT_NAMES = ("contracts", "firm", "price", "bid", "ask", "strike")
_TOTALS, _REMARKS = "Skipped totals", "Skipped remarks and disclaimers"


class RowSorter:
    """Hands each row to the reader, and judges those that it cannot take."""

    def __init__(self, reader: RowReader) -> None:
        self._reader = reader
        self._notes = reader.notes
        needed = (field for either in reader.layout.needs for field in either if field != "description")
        self._keys = [field for field in needed if field in reader.columns]
        self._header = detect_columns(reader.layout, reader.table.headings, {})
        self._bad: list[BadRow] = []
        self._remarks: list[tuple[int, str]] = []  # Harmless, unless the table turns out to go on after them.
        self._other_header: int | None = None
        self._other_kind: int | None = None  # That header's row, while it may yet prove to head rows of our kind.
        self._taken = array("L")
        self._end, self._least_gap = reader.table.header_row, MAX_ROWS
        self._is_apart = False  # Whether a blank row stands between this row and the table.

    def sort(self, rows: Iterable[Row]) -> list[BadRow]:
        reader = self._reader
        may_pass = reader.anchor not in reader.columns  # With no date or role to fail on, a total could be taken.
        has_errors = any(reader.table.rows.search(SPREADSHEET_ERROR))
        for row, cells in rows:
            self._measure_gap(row, cells)
            if is_in_other_section(cells, reader.table.headings):
                self._notes.add("Skipped other tables", row)
            elif self._other_header is not None:
                self._under_other_header(row, cells)
            elif may_pass and has_total_label(cells):
                self._notes.add(_TOTALS, row)
            else:
                try:
                    if has_errors:
                        reader.require_no_errors(cells)
                    if reader.take(row, cells):
                        self._taken.append(row)
                        self._table_goes_on()
                except Refusal as refusal:
                    self._judge(row, cells, refusal)
        self._table_ends()
        return self._bad

    def _measure_gap(self, row: int, cells: list[str]) -> None:
        """Some files have a blank line after every row, so a gap is one that is wider than the table's own."""
        gap = row - self._end
        self._is_apart, self._least_gap = self._is_apart or gap > self._least_gap, min(gap, self._least_gap)
        self._end = row + ("".join(cells).count("\n") if self._reader.table.separator else 0)

    def _judge(self, row: int, cells: list[str], refusal: Refusal) -> None:
        filled = [cell for cell in cells if cell not in NO_VALUE]
        if self._took_header(row, cells):
            return
        if self._is_total(filled, cells):
            self._notes.add(_TOTALS, row)
        elif not any(map(words_of, filled)) or _COMMENT_OR_PAGE.match(filled[0]):
            self._notes.add(_REMARKS, row)
        elif self._is_remark(filled, cells):
            self._remarks.append((row, filled[0]))
        else:
            self._bad.append(BadRow(row, refusal.reason, refusal.message))
            self._table_goes_on()

    def _table_goes_on(self) -> None:
        self._is_apart = False
        while self._remarks:
            row, text = self._remarks.pop()
            message = f"{quoted(text)} is among the {self._reader.layout.noun}s, but is not one. Mend or remove it."
            self._bad.append(BadRow(row, "not_a_row", message))

    def _table_ends(self) -> None:
        for row, _ in self._remarks:
            self._notes.add(_REMARKS, row)
        self._remarks.clear()

    def _took_header(self, row: int, cells: list[str]) -> bool:
        layout, headings = self._reader.layout, self._reader.table.headings
        is_section = cells[1:2] == headings[1:2] == ["Header"]  # As Interactive Brokers' statements mark each one.
        if not is_section and any(map(looks_like_number, cells)):
            return False
        found = detect_columns(layout, cells, {})
        is_same = all(heading_key(a) == heading_key(b) for a, b in zip(cells, headings, strict=False))
        if (len(found) > 1 and found == self._header) or (is_same and len(cells) >= len(self._reader.columns)):
            self._other_header = self._other_kind = None
            self._notes.add("Skipped the header, repeated", row)
        elif is_section or (not any(map(looks_like_date, cells)) and (len(found) >= 3 or self._heads_a_summary(cells))):
            is_complete = not missing_fields(layout, {*found, *(set(layout.defaults) - set(self._keys))})
            self._other_header, self._other_kind = row, row if is_complete else None
            self._notes.add("Skipped other tables", row)
        else:
            return False
        self._table_ends()
        return True

    def _heads_a_summary(self, cells: list[str]) -> bool:
        """Several words in a row of their own, after a blank row or a title."""
        is_set_off = self._is_apart or bool(self._remarks)
        words = [cell for cell in cells if words_of(cell)]
        is_headings = len(words) > 1 and not words[-1].endswith(".") and not any(map(looks_like_option, words))
        return is_set_off and is_headings and not self._reader.evidence(self._reader.values(cells))

    def _under_other_header(self, row: int, cells: list[str]) -> None:
        if self._took_header(row, cells):
            return
        reader = self._reader
        is_ours = sum(map(bool, cells)) > 1 and reader.could_take(cells)
        if is_ours and self._other_kind:
            message = f"Another table of {reader.layout.noun}s starts here, with other columns. Import it on its own."
            self._bad.append(BadRow(self._other_kind, "second_table", message))
            self._other_kind = None
        if is_ours and reader.evidence(reader.values(cells)) >= max(len(self._keys), 2):
            message = f"It seems to belong to the table, but stands under another header, in row {self._other_header}."
            self._bad.append(BadRow(row, "second_table", message))
        else:
            self._notes.add("Skipped other tables", row)

    def _is_total(self, filled: list[str], cells: list[str]) -> bool:
        values = self._reader.values(cells)
        names = [values[field] for field in self._keys if field not in _NOT_NAMES]
        if any(_TOTAL.match(words_of(name)) for name in (*names, values.get("root", ""))):
            return True
        if not filled or self._reader.is_anchored(values):
            return False
        if self._reader.anchor != "role" and has_total_label(filled):
            return True
        if _TOTAL.match(label := words_of(filled[0])) or _SUM.match(label):
            return filled[0] != values.get("class") and (filled[0] in names or self._reader.evidence(values) < 3)
        if values.get("id") or any(name not in NO_VALUE for name in names) or not all(map(looks_like_number, filled)):
            return False
        quantity = values.get("contracts", "")
        return quantity in NO_VALUE or not self._sums.isdisjoint(readings(quantity).values())

    @cached_property
    def _sums(self) -> set[Decimal]:
        """What a total with no label would be, with signs or without."""
        taken = set(self._taken)
        rows = (self._reader.values(cells) for row, cells in self._reader.table.rows if row in taken)
        sizes = [max(readings(values["contracts"]).values(), key=abs) for values in rows]
        return {sum(sizes, Decimal(0)), sum(map(abs, sizes), Decimal(0))}

    def _is_remark(self, filled: list[str], cells: list[str]) -> bool:
        first, evidence = filled[0], self._reader.evidence(self._reader.values(cells))
        if evidence > 1 or (len(filled) == 1 and len(re.findall(r"[,;\t|]\S", first)) > 1 and not _is_prose(first)):
            return False
        if self._is_apart and self._is_footer(filled, cells, evidence):
            return True
        if _LABEL.match(words_of(first)) or first.endswith(":") or _is_prose(first):
            return True
        is_phrase = (
            len(filled) == 1
            and not first[0].isdigit()
            and (" " in first or (first.isalpha() and (len(first) > 6 or first.istitle())))
        )
        return not evidence and (is_phrase or any(map(_is_prose, filled)))

    def _is_footer(self, filled: list[str], cells: list[str], evidence: int) -> bool:
        """Below a blank row, anything is a footer that is not one of the table's rows, spoilt or shifted."""
        values = self._reader.values(cells)
        if any(map(looks_like_option, filled)) or (len(filled) > 2 and any(map(looks_like_date, filled))):
            return False
        return not evidence or 2 * sum(bool(values[field]) for field in self._keys) <= len(self._keys)


def has_total_label(cells: list[str]) -> bool:
    return any(_PLAIN_TOTAL.fullmatch(words_of(cell)) for cell in cells)


def _is_prose(text: str) -> bool:
    words = text.split()
    return len(words) > 5 or (len(words) > 2 and sum(word.isalpha() and word.islower() for word in words) > 1)
