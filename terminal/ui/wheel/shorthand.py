"""Read a trade as it is called out: `25 XYZ AB12`, in any order, with what is obvious left out."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date
from os.path import commonprefix
from typing import Any

from terminal.floor.fields import TRADERS
from terminal.floor.refusal import Refusal, quoted
from terminal.floor.spoken_series import SERIES_IN_TEXT
from terminal.rules.series import parse_series
from terminal.ui.kit.fields import whole_number
from terminal.views.queries import Board

HELP = "Contracts, then class and badge if need be. Also: a broker, buy, sell, @1.20, a date, dec 50 c, mm, phone."
_WORDS: dict[str, tuple[str, Any]] = {
    "buy": ("side", "buy"),
    "sell": ("side", "sell"),
    "mm": ("kind", "market_maker"),
    "phone": ("in_person", False),
}


def _names(board: Board) -> dict[str, list[str]]:
    brokers = [member.id for member in board.present("floor_broker")]
    members = [member.id for member in board.present() if member.role != "floor_broker"]
    return {"class": list(board.classes), "member": members, "broker": brokers}


def _starting(names: Iterable[str], word: str) -> list[str]:
    return [name for name in names if name.casefold().startswith(word.casefold())]


def completed(text: str, board: Board) -> str:
    """The text with its last word carried as far as all the names that it could be agree."""
    before, space, word = text.rpartition(" ")
    if not word or (word.isdigit() and not before):
        return text
    names = _names(board)
    found = sorted(set(_starting([*names["class"], *names["member"]], word) or _starting(names["broker"], word)))
    shared = commonprefix(found)  # noqa: RUF071  (these are names, not paths)
    return text if len(shared) < len(word) else f"{before}{space}{shared}{' ' * (len(found) == 1)}"


def read_trade(text: str, board: Board, symbol: str | None) -> dict[str, Any]:
    """The fields of a `trade` but for its id. Raises Refusal on a word that could mean two things, or none."""
    fields: dict[str, Any] = {}
    text, spoken = _without_series(" ".join(text.split()), board)
    for word in _words(text, board):
        key, value = _meaning(word, board, fields)
        if key in fields:
            raise Refusal("bad_field", f"{quoted(word)} gives the {key.replace('_', ' ')} a second time.")
        fields[key] = value
    if "contracts" not in fields:
        raise Refusal("missing_field", "How many contracts?")
    if spoken:
        fields["series"] = board.read_series(spoken, fields.get("class") or symbol or "")
    fields.setdefault("class", parse_series(fields["series"]).root if spoken else symbol)
    if "member" not in fields:
        if board.user is None or board.user.role not in TRADERS:
            raise Refusal("missing_field", "Whose trade? Add their badge.")
        fields["member"] = board.user.id
    return fields


def _without_series(text: str, board: Board) -> tuple[str, str]:
    """The other words, and those of the series. A number at the start is the contracts, and never a day."""
    first, _, rest = text.partition(" ")
    found = SERIES_IN_TEXT.search(text, len(text) - len(rest) if isinstance(whole_number(first), int) else 0)
    if found is None:
        return text, ""
    before, spoken = text[: found.start()].split(), found[0]
    if before and any(before[-1].upper() in line.settings.roots for line in board.classes.values()):
        spoken = f"{before.pop()} {spoken}"
    return " ".join([*before, text[found.end() :]]), spoken


def _words(text: str, board: Board) -> list[str]:
    """A badge with spaces in it is one word."""
    spaced = sorted((member.id for member in board.present() if " " in member.id), key=len, reverse=True)
    return re.findall("|".join([*(rf"{re.escape(id)}(?!\S)" for id in spaced), r"\S+"]), text, re.IGNORECASE)


def _meaning(word: str, board: Board, so_far: dict[str, Any]) -> tuple[str, Any]:
    if "contracts" not in so_far and isinstance(number := whole_number(word), int):
        return "contracts", number
    names = _names(board)
    # A whole name wins over a keyword or a beginning, and a field that is still open over one that is given.
    for key in sorted(names, key=lambda key: key in so_far):
        if exact := [name for name in names[key] if name.casefold() == word.casefold()]:
            return key, exact[0]
    if word.lower() in _WORDS:
        return _WORDS[word.lower()]
    if re.fullmatch(r"@\d*\.?\d+|\d*\.\d+", word, re.ASCII):
        return "price", word.removeprefix("@")
    with suppress(ValueError):
        return "date", date.fromisoformat(word)
    found = [(key, name) for key in names if key not in so_far for name in _starting(names[key], word)]
    found = [each for each in found if each[0] != "broker"] or found  # So that no broker makes a badge longer to type.
    if len(found) == 1:
        return found[0]
    if found:
        raise Refusal(
            "ambiguous", f"{word} could be {', '.join(name for _, name in found[:6])}{', …' * (len(found) > 6)}"
        )
    raise Refusal("unknown_member", f"{quoted(word)} is no class or badge on this floor.")
