"""The kinds of row in a broker's history that are not option executions, and the words that mark them."""

import re
from collections.abc import Mapping
from enum import Enum
from functools import lru_cache

from terminal.files.importing.words import words_of


class Kind(Enum):
    """The value says what such rows are. A row that has the marks of several kinds is of the first."""

    UNFILLED = "orders that were not filled"
    LOTS = "lots and summaries"
    SHARES = "shares and funds"
    BONDS = "bonds"
    FUTURES = "futures and their options"
    CRYPTO = "crypto"
    CURRENCIES = "currencies"
    OTHER_SECURITIES = "other securities"
    ASSIGNMENTS = "assignments"
    EXERCISES = "exercises"
    EXPIRIES = "expiries"
    CANCELLATIONS = "cancellations"
    CANCELLED = "cancelled or void trades"
    TRANSFERS = "transfers and corporate actions"
    CASH = "cash entries"
    UNPRICED = "positions moved at no price"
    QUOTES = "changes to a market's book"
    ORDERS = "orders whose executions have rows of their own"


class Marks:
    """Patterns for a cell's words, which are in lower case with one space between them."""

    def __init__(self, patterns: Mapping[Kind, str]) -> None:
        self._patterns = {kind: re.compile(pattern) for kind, pattern in patterns.items()}
        self.kind_of = lru_cache(maxsize=4096)(self._kind_of)

    def _kind_of(self, text: str) -> Kind | None:
        words = words_of(text[:300])
        return next((kind for kind, pattern in self._patterns.items() if pattern.fullmatch(words)), None)


def _early(words: str, within: int = 3) -> str:
    """Later words may be a company's name, as in YOU BOUGHT OPENING TRANSACTION CALL (XYZ) DIVIDEND FUND."""
    return rf"(?:\w+ ){{0,{within}}}(?:{words})\b.*"


_NO_SIDE = r"(?!(?:you )?(?:buy|bought|bot|sell|sold|sld)\b)"
_FUTURES = r"fut|fop|fsfop|ssf|(?:\w+ ){0,2}futures?(?: ?options?)?"
_PLAIN_ASSETS = {
    Kind.FUTURES: _FUTURES,
    Kind.SHARES: r"(?:common |preferred )?stocks?|stk|etfs?|(?:mutual |money market )?funds?",
    Kind.BONDS: r"(?:\w+ )?bonds?|fixed income|treasury(?: \w+)?|treasuries",
    Kind.CRYPTO: r"crypto(?: ?currency| ?currencies)?",
    Kind.CURRENCIES: r"forex|fx",
}
VAGUE_ASSETS = Marks(_PLAIN_ASSETS)
"""For a heading such as Type, under which Cash and Equity mean other things."""
ASSETS = Marks(
    {
        **_PLAIN_ASSETS,
        Kind.SHARES: rf"{_PLAIN_ASSETS[Kind.SHARES]}|eq|equity|equities|cs|adr|reit|mf|mmf",
        Kind.BONDS: rf"{_PLAIN_ASSETS[Kind.BONDS]}|bills?|bnd|cds?",
        Kind.CURRENCIES: r"forex|fx|cash|currency|currencies",
        Kind.OTHER_SECURITIES: r"war|warrants?|rights?|(?:\w+ )?cfds?|iopt|structured products?|cmdty|commodit\w+",
        Kind.LOTS: r"bag|combos?|mleg|multi ?leg",
    }
)
OPTION_ASSETS = re.compile(r"opt|optn|(?:equity |stock |index |equity and index )?options?|calls?|puts?")
STATUSES = Marks(
    {
        Kind.UNFILLED: r"(?:cancell?ed|rejected|failed|expired|working|unfilled|not filled|replaced|queued)\b.*"
        r"|pending (?:new|cancel|submit)|(?:\w+ ){1,3}cancell?ed",
        Kind.CANCELLED: r"void|voided|bust|busted|broken|reversed",
    }
)
LEVELS = Marks({Kind.LOTS: r"(?:closed ?)?lots?|(?:\w+ ?)?summary|wash ?sale", Kind.ORDERS: r"(?:parent )?order"})
ACTIONS = Marks(
    {
        Kind.CANCELLATIONS: _early(r"(?:trade)?cancel|cancell?ed|cancell?ation|[bs]?cxl|bust|busted|reversal", 4)
        + r"|(?:buy|sell) ca",
        Kind.ASSIGNMENTS: _early(r"assign|assigned|assignments?|oasgn|asgn|asn|opasn"),
        Kind.EXERCISES: _early(r"exercised?|exercises|oexcs|oexer|exer|opexc|opxrc"),
        Kind.EXPIRIES: _early(r"expired?|expiry|expirations?|oexp|opexp|lapsed?") + "|exp",
        Kind.TRANSFERS: _NO_SIDE
        + _early(
            r"(?:security|position|share|stock|internal|account) transfer|transferred|journaled"
            r"|receive (?:and )?deliver|split|merger|spin ?off|reorg\w*|(?:symbol|name|position) change"
            r"|corporate action|acat[sio]?|book ?trade|spl|spr|mrgs|soff|sxch|conv|oca"
        ),
        Kind.SHARES: r"reinvest shares|reinvestment\b.*",
        Kind.CASH: _NO_SIDE
        + _early(
            r"div|dividends?|interest|transfer|deposit|withdrawal|journal|fees?|wire|money movement|ach|[cm]div|tax"
        ),
    }
)
DESCRIPTIONS = Marks(
    {
        Kind.CANCELLATIONS: r"(?:.* )?(?:cancel|cancell?ed|cancell?ation|cxl|busted)\b.*",
        Kind.ASSIGNMENTS: r"(?:.* )?(?:assigned|assignment)\b.*",
        Kind.EXERCISES: r"(?:.* )?(?:exercised|(?:due to|option) exercise)\b.*|exercise\b.*",
        Kind.EXPIRIES: r"(?:.* )?(?:expired|(?:due to|option) expiration)\b.*|expiration\b.*",
    }
)
CODES = Marks(
    {
        kind: rf"(?:\w+ )*(?:{codes})(?: \w+)*"
        for kind, codes in (
            (Kind.ASSIGNMENTS, "a"),
            (Kind.EXERCISES, "ex|aex|mex"),
            (Kind.EXPIRIES, "ep|gea"),
            (Kind.CANCELLED, "ca"),
        )
    }
)
"""Interactive Brokers' codes, of which a row may have several."""

_SHAPES = {
    Kind.FUTURES: r"(?:\.?/|@)[A-Z0-9].*|[A-Z0-9]{1,3}[FGHJKMNQUVXZ]\d\d?(?: [CP]\d+(?:\.\d+)?)?",
    Kind.BONDS: r"\d{3}[A-Z0-9]{5}\d|(?:US|CA|GB|DE|FR|XS)\d[A-Z0-9]{8}\d|.*\d ?%.*",
    Kind.CURRENCIES: r"(?:USD|EUR|GBP|JPY|CHF|CAD|AUD|NZD|HKD)[./][A-Z]{3}",
    Kind.CRYPTO: r"[A-Z]{2,5}[./-]USD[CT]?",
    Kind.SHARES: r"(?!(?:SUB)?TOTALS?$)[A-Z0-9]{1,6}(?:[./ -][A-Z]{1,3}){0,2}",
}


@lru_cache(maxsize=4096)
def kind_by_shape(symbol: str) -> Kind | None:
    """What a symbol that names no option looks like."""
    return next((kind for kind, shape in _SHAPES.items() if re.fullmatch(shape, symbol.upper())), None)
