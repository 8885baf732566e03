"""CSV and TSV: the encoding, the line ends, the separator and the quotes."""

import csv
import re
from collections.abc import Iterator
from functools import partial

from terminal.files.csv_text import unguarded
from terminal.files.importing.choices import MAX_CELLS, MAX_ROWS, too_large, unreadable
from terminal.files.importing.grid import Grid, Row
from terminal.floor.refusal import Refusal, quoted

SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
_ENCODINGS = ("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
_NOT_TEXT = "The file is neither text nor a workbook. Save it as CSV or xlsx, or name its encoding."
_PADDING = re.compile(r'\x00{1,100}(?=[,;\t|"\r\n])')  # Fixed-width exports fill a cell with these.
_EXCELS_HINT = re.compile(r'"?sep=(.)"?[,;\t]*', re.IGNORECASE)
_LINE = re.compile(r"^.*$", re.MULTILINE)
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')
_PADDED_QUOTE = re.compile(r'" +(?=[,;\t|]|$)')


def text_grids(data: bytes, encoding: str | None) -> list[Grid]:
    text, encoding = _decoded(data.removesuffix(b"\x1a"), encoding)  # DOS ended a file with that mark.
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    text = _PADDING.sub("", text) if "\x00" in text else text
    if "\x00\x00" in text:  # A run of them may stand where a crash lost rows.
        raise unreadable(_NOT_TEXT)
    text = text.replace("\x00", "\ufffd")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").removesuffix("\n")
    if not text.strip(' \n",;\t|'):
        return []
    if text.count("\n") > MAX_ROWS:
        raise too_large(f"it has more than {MAX_ROWS:,} rows")
    if max(map(text.count, SEPARATORS)) > MAX_CELLS:
        raise too_large(f"it has more than {MAX_CELLS:,} cells")
    first, separators = text[:100].partition("\n")[0], list(SEPARATORS)
    if (hint := _EXCELS_HINT.fullmatch(first)) and hint[1] in SEPARATORS:
        text, separators = text.removeprefix(first), [hint[1], *separators]
    has_guards = "'" in text or "=" in text
    return [
        Grid(partial(_rows, text, mark, has_guards), f"{encoding} text, separated by {SEPARATORS[mark]}", mark)
        for mark in separators
    ]


def _decoded(data: bytes, chosen: str | None) -> tuple[str, str]:
    import chardet  # Slow to load, and most calls of the program read no file.

    encoding = chosen or chardet.detect(data, max_bytes=len(data) + 1, include_encodings=_ENCODINGS)["encoding"]
    if encoding is None:
        raise unreadable(_NOT_TEXT)
    try:
        return data.decode(encoding), encoding.upper().replace("WINDOWS", "Windows").removesuffix("-SIG")
    except LookupError:
        raise unreadable(f"There is no encoding {quoted(encoding)}. Try utf-8, utf-16 or cp1252.") from None
    except ValueError as error:
        where = "The file"
        if isinstance(error, UnicodeDecodeError):
            where = f"Line {len(data[: error.start + 1].splitlines())}"
        raise unreadable(f"{where} is not {encoding} text. Save the file as UTF-8, or name its encoding.") from None


def _rows(text: str, separator: str, has_guards: bool) -> Iterator[Row]:
    in_row: list[str] = []

    def lines() -> Iterator[str]:
        """One at a time, since a list of them would take several times the memory of the text."""
        for found in _LINE.finditer(text):
            in_row.append(found[0])
            yield f"{found[0]}\n"

    reader = csv.reader(lines(), delimiter=separator, skipinitialspace=True)
    done = 0
    try:
        for cells in reader:
            if len(in_row) > 1:
                _require_closed_quotes(in_row, separator)
            in_row.clear()
            trimmed = list(map(_text_of if has_guards else str.strip, cells))
            if any(trimmed):
                yield done + 1, trimmed
            done = reader.line_num
    except csv.Error:
        raise _runaway(done + 1) from None


def _require_closed_quotes(lines: list[str], separator: str) -> None:
    """A stray quote would swallow the rows after it into one cell."""
    unpadded = (_PADDED_QUOTE.sub('"', line) for line in lines)
    next(csv.reader(unpadded, delimiter=separator, skipinitialspace=True, strict=True))


def _runaway(row: int) -> Refusal:
    return unreadable(f"Row {row} has a quotation mark that is never closed, or a cell far too long. Mend that row.")


def _text_of(cell: str) -> str:
    """Without what keeps a spreadsheet from taking it for a formula or a number."""
    cell = cell.strip()
    if cell[:1] not in "'=":
        return cell
    kept = _KEPT_AS_TEXT.fullmatch(cell)
    return (kept[1] if kept else unguarded(cell)).strip()
