"""The words that files use for sides, kinds, roles, and yes and no."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Generic, TypeVar, get_args

from terminal.floor.fields import Role

T = TypeVar("T")
NO_VALUE = frozenset({"", "-", "--", "---", "\u2013", "\u2014", "~", "N/A", "n/a", "NULL", "null", "NaN", "nan"})
SPREADSHEET_ERROR = re.compile(r"#(?:N/A|NV|NAME\?|DIV/0!|[A-Z_]{3,12}!)|#{5,}|Err:\d{3}")
"""What a spreadsheet shows, and saves in a CSV file, where a formula failed or a number did not fit."""
NO_SIDE = NO_VALUE | {"N", "None", "NONE", "none", "Unknown", "UNKNOWN", "unknown"}
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200c\u200d\u200e\u200f\u2060"))


@lru_cache(maxsize=4096)
def folded(text: str) -> str:
    """The same for two spellings that differ only in case, spacing or how an accent is stored."""
    return " ".join(unicodedata.normalize("NFKC", text).translate(_INVISIBLE).casefold().split())


@lru_cache(maxsize=4096)
def words_of(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", folded(text)))


class Vocabulary(Generic[T]):
    def __init__(self, wanted: str, spellings: Mapping[T, str]) -> None:
        self._wanted = wanted
        self._meanings = {word: meaning for meaning, words in spellings.items() for word in words.split()}

    def meaning(self, text: str) -> T | None:
        return self._meanings.get(words_of(text).replace(" ", ""))

    def read(self, text: str) -> T:
        if (meaning := self.meaning(text)) is None:
            raise ValueError(f"is not {self._wanted}")
        return meaning

    def spells_out(self, text: str) -> bool:
        """A single letter could mean anything under a vague heading."""
        return len(text) > 1 and self.meaning(text) is not None


class _Sides(Vocabulary[str]):
    def meaning(self, text: str) -> str | None:
        """By the first word, as in "Sell to Open" and "YOU BOUGHT OPENING TRANSACTION"."""
        first, _, rest = words_of(text).removeprefix("you ").removeprefix("option ").partition(" ")
        return (
            None
            if rest and (len(first) == 1 or (first == "short" and rest not in ("sell", "sale")))
            else self._meanings.get(first)
        )


SIDES = _Sides(
    "buy or sell",
    {
        "buy": "buy b bot bought bto btc buytoopen buytoclose purchase bc cover buytocover buyopen buyclose",
        "sell": "sell s sld sold sto stc selltoopen selltoclose sale short ss sellshort sellopen sellclose",
    },
)
KINDS = Vocabulary(
    "agency or market_maker",
    {"agency": "agency agent a customer cust c", "market_maker": "marketmaker mm m principal p proprietary"},
)
YES_OR_NO = Vocabulary("yes or no", {True: "true yes y t 1 x inperson wahr vrai", False: "false no n f 0 falsch faux"})
RIGHTS = Vocabulary("call or put", {"C": "call calls c", "P": "put puts p"})
ROLES = Vocabulary(
    f"one of {', '.join(get_args(Role))}",
    {
        "specialist": "specialist spec dpm lmm pmm",
        "market_maker": "marketmaker mm rot registeredoptionstrader",
        "floor_broker": "floorbroker broker",
        "book_official": "bookofficial orderbookofficial obo",
        "floor_official": "floorofficial",
        "committee_member": "committeemember committee",
        "committee_chair": "committeechair chair chairman chairwoman",
    },
)


class Names:
    """Finds a name on the floor however it was cased or padded."""

    def __init__(self, names: Iterable[str]) -> None:
        self._exact: set[str] = set()
        self._folded: dict[str, str] = {}
        for name in names:
            self.add(name)

    def add(self, name: str) -> None:
        self._exact.add(name)
        self._folded.setdefault(folded(name), name)

    def find(self, text: str) -> str | None:
        return text if text in self._exact else self._folded.get(folded(text))
