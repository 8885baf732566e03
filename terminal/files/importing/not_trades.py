"""Rows of a broker's history that say of themselves that they are not option trades."""

import re
from collections.abc import Sequence

from terminal.files.importing.layouts import heading_key
from terminal.files.importing.numbers import readings
from terminal.files.importing.words import SIDES, words_of

_UNFILLED = "Skipped orders that were not filled, and void trades"
_NOT_OPTIONS = "Skipped stocks and other things that are not options"
_NOT_TRADES = "Skipped entries that are not trades, such as transfers, dividends and expiries"
_SIGNS = (
    ("status orderstatus", r"cancell?ed|rejected|failed|expired|working|void|voided|busted", _UNFILLED),
    ("voidreason", r".*", _UNFILLED),
    (
        "assetcategory assetclass assettype instrumenttype securitytype sectype",
        r"stocks?|stk|eq|equity|equities|etfs?|forex|bonds?|futures?|mutual funds?|cryptocurrency",
        _NOT_OPTIONS,
    ),
    ("type spread", r"stock|etf", _NOT_OPTIONS),
    ("datadiscriminator", r"closedlot", _NOT_TRADES),
    (
        "action type subtype transactiontype transcode",
        r"(?:\w+ ){0,3}(?:dividends?|interest|transfer|deposit|withdrawal|journal|journaled|reinvestment|fees?|wire"
        r"|expired|expiration|assigned|assignment|exercised?|money movement|receive deliver|ach|cdiv|oexp|oasgn)\b.*",
        _NOT_TRADES,
    ),
)


class NotTrades:
    def __init__(self, headings: Sequence[str], contracts_at: int) -> None:
        keys = list(map(heading_key, headings))
        self._filled_at = contracts_at if keys[contracts_at].startswith("fill") else None
        self._tests = [
            (at, key, re.compile(pattern), note)
            for at, key in enumerate(keys)
            for names, pattern, note in _SIGNS
            if key in names.split()
        ]

    def note_for(self, cells: list[str]) -> str | None:
        for at, key, pattern, note in self._tests:
            if at >= len(cells) or not cells[at] or not pattern.fullmatch(words_of(cells[at])):
                continue
            if key == "voidreason":
                if heading_key(cells[at]) != key:
                    return note
            elif not SIDES.meaning(cells[at]) and not (note is _UNFILLED and self._is_part_filled(cells)):
                return note
        return None

    def _is_part_filled(self, cells: list[str]) -> bool:
        at = self._filled_at
        return at is not None and at < len(cells) and any(readings(cells[at]).values())
