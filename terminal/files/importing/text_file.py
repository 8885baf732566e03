"""CSV and TSV: the encoding, the line ends, the separator and the quotes."""

import codecs
import csv
import re
from collections.abc import Iterator
from functools import partial

from terminal.files.csv_text import unguarded
from terminal.files.importing.choices import MAX_CELLS, MAX_ROWS, too_large, unreadable
from terminal.files.importing.grid import Grid, Row
from terminal.floor.refusal import Refusal, quoted

SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
_MARKS = {
    codecs.BOM_UTF32_LE: "UTF-32",  # First, since it begins as UTF-16's does.
    codecs.BOM_UTF32_BE: "UTF-32",
    codecs.BOM_UTF16_LE: "UTF-16",
    codecs.BOM_UTF16_BE: "UTF-16",
    codecs.BOM_UTF8: "UTF-8",
}
_UTF8_LETTER = re.compile(rb"[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}")
_EXCELS_HINT = re.compile(r'"?sep=(.)"?[,;\t]*', re.IGNORECASE)
_LINE = re.compile(r"^.*$", re.MULTILINE)
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')
_PADDED_QUOTE = re.compile(r'" +(?=[,;\t|]|$)')


def text_grids(data: bytes, encoding: str | None) -> list[Grid]:
    text, encoding = _decoded(data, encoding)
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    if "\x00" in text:
        raise unreadable("The file is neither text nor a workbook. Save it as CSV or xlsx.")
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
    encoding = chosen or next((name for mark, name in _MARKS.items() if data.startswith(mark)), None) or _unmarked(data)
    try:
        return data.decode(encoding), encoding
    except LookupError:
        raise unreadable(f"There is no encoding {quoted(encoding)}. Try utf-8, utf-16 or cp1252.") from None
    except ValueError as error:
        where = "The file"
        if isinstance(error, UnicodeDecodeError):
            where = f"Line {len(data[: error.start + 1].splitlines())}"
        raise unreadable(f"{where} is not {encoding} text. Save the file as UTF-8, or name its encoding.") from None


def _unmarked(data: bytes) -> str:
    """Statistical detectors misread short Western files, so this goes by what each encoding rules out."""
    start = data[:2000]
    for offset, encoding in ((1, "UTF-16-LE"), (0, "UTF-16-BE")):
        if start[offset::2].count(0) > len(start) // 4:
            return encoding
    # Mostly UTF-8 with a few bad bytes is damaged UTF-8, which cp1252 would garble without a word.
    misfits = data.decode("utf-8", "replace").count("\ufffd")
    return "cp1252" if misfits and misfits > _UTF8_LETTER.subn(b"", data)[1] else "UTF-8"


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
