"""Decide, once for each row of a file of trades, whether it is an option execution and, if not, what it is."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from decimal import Decimal
from enum import Enum
from functools import cached_property, lru_cache

from terminal.files.importing.cross_checks import ORDERED, REMAINING, STATUS, counts_what_was_filled
from terminal.files.importing.dates import looks_like_date
from terminal.files.importing.instruments import Instrument, Instruments
from terminal.files.importing.layouts import heading_key
from terminal.files.importing.numbers import readings, size_of
from terminal.files.importing.rows import RowReader, Values
from terminal.files.importing.symbols import hints_at_option, looks_like_option
from terminal.files.importing.words import NO_SIDE, NO_VALUE, RIGHTS, SIDES, YES_OR_NO, words_of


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
            r"|(?:strike|option|contract) adjust\w*"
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


_ASSET_HEADINGS = "assetcategory assetclass assettype instrumenttype securitytype sectype producttype"
_VAGUE_ASSET_HEADINGS = "type spread product category"
_ACTION_HEADINGS = (
    "action type subtype transactiontype transactionsubtype transcode transactioncode transactionsubcode transaction "
    "transtype activity activitytype tradetype exectype event eventtype recordtype side buysell"
)
_LEVEL_HEADINGS = "datadiscriminator levelofdetail level recordtype rowtype type"
_DESCRIPTION_HEADINGS = "description description1 description2 transactiondescription securitydescription details"
AMOUNT = (
    "(?!.*(?:price|qty|quantity|size|contracts|shares|date|fee|comm|tax|interest|balance|order|market|strike|notional))"
    "(?:.*(?:amount|amt|proceeds|money|consideration|principal).*|(?:net|gross|total|trade)?(?:value|cash|cost|total)"
    "|net|gross|credit|debit)"
)
_FLAG = "(?!.*(?:till|until|able|reason|qty|quantity)).*(?:cancel|cxl|bust|void|delet|revers).*"
_AS_OF = re.compile(r"\bas[ -]?of:? ([a-z]{3,9}[ -]\d\d?,?[ -]\d+|\S+\d)", re.IGNORECASE)
_INTERACTIVE_BROKERS = {"datadiscriminator", "levelofdetail", "notescodes", "assetcategory", "assetclass", "tprice"}
_OPENS_OR_CLOSES = re.compile(r"[bs]t[oc]|.*(?:to ?open|to ?close|opening|closing)\b.*")
_ORDER = list(Kind)
_NOT_OPTIONS = {Kind.SHARES, Kind.BONDS, Kind.CRYPTO, Kind.CURRENCIES}


class RowKinds:
    def __init__(self, reader: RowReader, instruments: Instruments) -> None:
        self._reader, self._instruments = reader, instruments
        keys = self._keys = list(map(heading_key, reader.table.headings))
        self._assets, self._vague_assets = reader.positions(_ASSET_HEADINGS), reader.positions(_VAGUE_ASSET_HEADINGS)
        self._actions, self._levels = reader.positions(_ACTION_HEADINGS), reader.positions(_LEVEL_HEADINGS)
        self._statuses, self._voids = reader.positions_like(STATUS), reader.positions("voidreason")
        self._codes = reader.positions("code codes notescodes")
        self._amounts = [at for at in reader.positions_like(AMOUNT) if at not in reader.columns.values()]
        self._flags = [at for at in reader.positions_like(_FLAG) if _is_flag(reader.table.rows.column(at))]
        self._remaining, self._as_of = reader.positions_like(REMAINING), reader.positions("asof asofdate effectivedate")
        self._totals = reader.positions_like("cum.*(?:qty|quantity)")
        self._ordered = [at for at in reader.positions_like(ORDERED) if at != reader.columns["contracts"]]
        self._descriptions = reader.positions(_DESCRIPTION_HEADINGS)
        self.is_interactive_brokers = not _INTERACTIVE_BROKERS.isdisjoint(keys)
        self.is_market_data = "tsevent" in keys
        size, option_class, series = (heading_key(reader.heading(field)) for field in ("contracts", "class", "series"))
        self._says_filled = counts_what_was_filled(reader.table, reader.columns["contracts"])
        # A floor's own records may give a class alone. A broker's always name the series.
        self.is_floors_own = "inperson" in keys or "class" in option_class or series.endswith("series")
        self._counts_shares = size in ("shares", "units")
        self._counts_contracts = self.is_floors_own or "contracts" in size

    def stated(self, cells: list[str], values: Values, instrument: Instrument) -> Kind | None:
        """What the row says that it is. ORDERS stands for any order's own row. Raises Refusal."""
        found = set(self._stated(cells, values, instrument))
        found.discard(None)
        if not found:
            return None
        if Kind.CANCELLATIONS in found:  # That of an assignment is still no trade, but that of an order is unsettled.
            found.discard(Kind.ORDERS)
        kind = min(filter(None, found), key=_ORDER.index)
        return Kind.TRANSFERS if kind is Kind.CASH and instrument.series and size_of(values["contracts"]) else kind

    def _stated(self, cells: list[str], values: Values, instrument: Instrument) -> Iterator[Kind | None]:
        if self._statuses or self._says_filled:
            yield self._by_status(cells, values)
        if self._flags and self._is_flagged(cells, values):
            yield Kind.CANCELLED
        if any(heading_key(text) != "voidreason" for text in _cells(cells, self._voids)):
            yield Kind.CANCELLED
        yield from map(LEVELS.kind_of, _cells(cells, self._levels))
        for kind in self._asset_kinds(cells):
            # An equity option may be filed under Equity.
            yield None if kind in _NOT_OPTIONS and instrument.series and instrument.field != "description" else kind
        if any(values[field].startswith(("/", "./")) for field in ("class", "series")):
            yield Kind.FUTURES
        for text in _cells(cells, self._actions):
            yield ACTIONS.kind_of(text)
            if self.is_market_data and text in ("A", "C", "M", "R", "F") and text != values["side"]:
                yield Kind.QUOTES
        if self._codes and (self.is_interactive_brokers or size_of(values["price"]) == 0):
            yield from map(CODES.kind_of, _cells(cells, self._codes))
        if self._descriptions and not self.is_floors_own and self.may_have_shares:
            yield self._by_description(cells, values, instrument)

    def _asset_kinds(self, cells: list[str]) -> Iterator[Kind | None]:
        for at in self._assets:
            kind = ASSETS.kind_of(cells[at]) if at < len(cells) else None
            if not (kind is Kind.CURRENCIES and self._keys[at] == "securitytype"):  # Fidelity's says Cash or Margin.
                yield kind
        yield from map(VAGUE_ASSETS.kind_of, _cells(cells, self._vague_assets))

    def _is_flagged(self, cells: list[str], values: Values) -> bool:
        """On an order that was partly filled, the flag is for the rest."""
        filled = size_of(values["contracts"]) if self._says_filled else self.part_filled(cells, values)
        if filled and (not self._says_filled or any(filled < (size_of(t) or 0) for t in _cells(cells, self._ordered))):
            return False
        return any(_flag_says(text) for text in _cells(cells, self._flags))

    def part_filled(self, cells: list[str], values: Values) -> Decimal | None:
        """What a row traded whose size may be its whole order's, where a running total or a remainder tells."""
        size = size_of(values["contracts"]) if self._totals or self._remaining else None
        if self._says_filled or not size:
            return None
        if any((size_of(text) or 0) >= size for text in _cells(cells, self._totals)):
            return size  # The row is one execution, whatever has become of its order.
        is_ended = any(STATUSES.kind_of(text) is Kind.UNFILLED for text in _cells(cells, self._statuses))
        is_ended = is_ended or any(map(_flag_says, _cells(cells, self._flags)))
        rests = map(size_of, _cells(cells, self._remaining) if is_ended else ())
        return next((size - rest for rest in rests if rest and rest < size), None)

    def _by_status(self, cells: list[str], values: Values) -> Kind | None:
        filled = size_of(values["contracts"]) if self._says_filled else self.part_filled(cells, values)
        for text in _cells(cells, self._statuses):
            kind = STATUSES.kind_of(text)
            if words_of(text).startswith("part") and not (self._says_filled or filled):
                cause = "is of an order that was partly filled, and no column says how much. Give the size filled"
                raise self._reader.bad(values, "contracts", cause, "unclear_row")
            if kind is Kind.CANCELLED or (kind and not filled):
                return kind
            if filled == 0:
                return Kind.UNFILLED
        if self._says_filled and not filled and _cells(cells, self._ordered):
            is_blank = {values[field] for field in ("contracts", "price", "date")} <= NO_VALUE
            return Kind.UNFILLED if filled == 0 else Kind.LOTS if is_blank else None
        return None

    def _by_description(self, cells: list[str], values: Values, instrument: Instrument) -> Kind | None:
        kind = next(filter(None, map(DESCRIPTIONS.kind_of, _cells(cells, self._descriptions))), None)
        if kind in (None, Kind.CANCELLATIONS) or not instrument.series or instrument.field == "description":
            return kind
        if SIDES.meaning(values["side"]) and size_of(values["price"]) and not self._says(cells, kind):
            cause = f"is bought or sold at a price, but is described as one of the {kind.value}. Mend or remove the row"
            raise self._reader.bad(values, instrument.field, cause, "unclear_row")
        return kind

    def _says(self, cells: list[str], kind: Kind | None) -> bool:
        return any(ACTIONS.kind_of(text) in (kind, Kind.TRANSFERS) for text in _cells(cells, self._actions))

    def inferred(self, cells: list[str], values: Values, instrument: Instrument) -> Kind | None:
        """What a dated row is that does not say. None is an option execution, or a bad row. Raises Refusal."""
        if not looks_like_date(values["date"]):
            return None
        size, side = values["contracts"], SIDES.meaning(values["side"])
        if (size in NO_VALUE or size_of(size) == 0) and not side:
            has_amount = any(map(readings, _cells(cells, self._amounts)))
            if has_amount or instrument.series or values["side"] in NO_SIDE:
                return Kind.CASH if has_amount and not (instrument.series and size_of(values["price"])) else None
        if instrument.series:
            return None if self.is_floors_own or size_of(values["price"]) else self._untraded_option(cells, values)
        if not self.may_have_shares or self._is_called_option(cells, values):
            return None
        symbol = values[instrument.field]
        if symbol in NO_VALUE:
            return self._without_symbol(cells, values)
        kind = kind_by_shape(symbol) or self._other_security(symbol, cells, values)
        if not self._names_options and self._is_hundredfold(cells, values):
            return None
        if kind is Kind.SHARES and self._counts_contracts and values["series"] in NO_VALUE:
            return None
        if kind and (doubt := self._doubt(cells, values)):
            cause = f"names no series, but {doubt}, so the row may be an option or not. Name its series, or remove it"
            raise self._reader.bad(values, instrument.field, cause, "unclear_row")
        return kind

    def _other_security(self, symbol: str, cells: list[str], values: Values) -> Kind | None:
        """A symbol of no known shape may be a spoilt option's, unless it has no digits or the amount says shares."""
        is_plain = not re.search(r"\d|\b(?:CALL|PUT|TOTAL)S?\b", symbol.upper()) or self._is_onefold(cells, values)
        if self._counts_contracts or not is_plain or hints_at_option(symbol) or any(map(looks_like_option, cells)):
            return None
        return Kind.OTHER_SECURITIES

    def _untraded_option(self, cells: list[str], values: Values) -> Kind | None:
        if self._is_unpriced(cells, values):
            return Kind.UNPRICED
        # Such as the two rows of a strike's adjustment, whose amounts are values and not cash.
        is_neither_side = values["side"] not in NO_SIDE and not SIDES.meaning(values["side"])
        has_no_price = "price" in self._reader.columns and (values["price"] in NO_VALUE or readings(values["price"]))
        return Kind.TRANSFERS if is_neither_side and has_no_price else None

    def _without_symbol(self, cells: list[str], values: Values) -> Kind | None:
        texts = [values["description"], *_cells(cells, self._descriptions)]
        if self._counts_contracts or not any(texts) or self._doubt(cells, values):
            return None
        if re.search(r"\b(?:vertical|straddle|strangle|condor|butterfly|calendar|diagonal)\b", words_of(texts[0])):
            return Kind.LOTS
        return Kind.BONDS if any("%" in text for text in texts) else Kind.OTHER_SECURITIES

    def _is_unpriced(self, cells: list[str], values: Values) -> bool:
        """No option trades at nothing, so such a row is an expiry, an exercise, an assignment or a transfer."""
        if any(map(size_of, _cells(cells, self._amounts))):
            return False
        if values["price"] in NO_VALUE:
            return bool(self._amounts) and "price" in self._reader.columns
        return size_of(values["price"]) == 0

    def _is_called_option(self, cells: list[str], values: Values) -> bool:
        texts = _cells(cells, self._assets + self._vague_assets)
        return bool(RIGHTS.meaning(values["right"])) or any(OPTION_ASSETS.fullmatch(words_of(t)) for t in texts)

    def _doubt(self, cells: list[str], values: Values) -> str | None:
        if any(map(hints_at_option, (values["description"], *_cells(cells, self._descriptions)))):
            return "its description speaks of a call or a put"
        if size_of(values["strike"]):
            return "it has a strike"
        if self._is_hundredfold(cells, values):
            return "its amount is a hundred times its size and price"
        if _opens_or_closes(values) and not self._multiples(cells, values):
            return "it opens or closes a position"
        return None

    def _multiples(self, cells: list[str], values: Values) -> list[Decimal]:
        """Each amount over the size times the price: about 1 for shares, and about 100 for options."""
        worth = (size_of(values["contracts"]) or 0) * (size_of(values["price"]) or 0)
        return [amount / worth for amount in map(size_of, _cells(cells, self._amounts)) if amount and worth]

    def _is_hundredfold(self, cells: list[str], values: Values) -> bool:
        return any(80 < multiple < 120 for multiple in self._multiples(cells, values))

    def _is_onefold(self, cells: list[str], values: Values) -> bool:
        multiples = self._multiples(cells, values)
        return any(0.5 < multiple < 2 for multiple in multiples) and not self._is_hundredfold(cells, values)

    @cached_property
    def may_have_shares(self) -> bool:
        """A bare symbol is taken for shares only beside rows that are plainly options, or plainly shares."""
        if self._names_options or self._counts_shares:
            return True
        return any(
            (_opens_or_closes(values) and self._is_hundredfold(cells, values))
            or (not self._counts_contracts and self._is_onefold(cells, values))
            for cells, values in (self._rows() if self._amounts else ())
        )

    def could_be_option(self, cells: list[str]) -> bool:
        """For a row whose columns are not known."""
        if self._counts_contracts or not self._names_options:
            return True
        return any(looks_like_option(cell) or hints_at_option(cell) or RIGHTS.meaning(cell) for cell in cells)

    def dates_as_of(self, cells: list[str]) -> list[str]:
        """A row that was posted late says when it was traded, in a column or in its text."""
        dates = _cells(cells, self._as_of)
        for text in _cells(cells, self._actions + self._descriptions):
            if len(text) > 12 and (found := _AS_OF.search(text)):
                dates.append(found[1])
        return dates

    @cached_property
    def _names_options(self) -> bool:
        return any(
            self._instruments.of(values).series or self._is_called_option(c, values) for c, values in self._rows()
        )

    def _rows(self) -> Iterator[tuple[list[str], Values]]:
        return ((cells, self._reader.with_defaults(self._reader.values(cells))) for _, cells in self._reader.table.rows)

    def any_action(self, cells: list[str], test: Callable[[str], object]) -> bool:
        return any(test(words_of(text)) for text in _cells(cells, self._actions))

    def side_cancelled(self, cells: list[str]) -> str | None:
        """The side that a cancellation names, as in Cancel Buy, SELL (Ca.) and BCXL."""
        for text in _cells(cells, self._actions):
            for word in words_of(text).split()[:4]:
                if side := {"bcxl": "buy", "scxl": "sell"}.get(word) or SIDES.meaning(word):
                    return side
        return None


def _cells(cells: list[str], positions: list[int]) -> list[str]:
    return [cells[at] for at in positions if at < len(cells) and cells[at]] if positions else []


def _flag_says(text: str) -> bool | None:
    """Whether a cell under a heading such as Cancelled marks its row. None if it holds something else."""
    if text in NO_VALUE or text.lower() == "none":
        return False
    if (meaning := YES_OR_NO.meaning(text)) is not None:
        return meaning
    is_marked = (
        text.upper() == "C" or looks_like_date(text) or re.match("cancel|cxl|bust|void|delet|revers", text.lower())
    )
    return True if is_marked else None


def _is_flag(cells: Iterable[str]) -> bool:
    """A column of sizes that were cancelled has other numbers than 0 and 1. A footer may reach into any column."""
    return not any(_flag_says(text) is None and size_of(text) for text in set(cells))


def _opens_or_closes(values: Values) -> bool:
    return _OPENS_OR_CLOSES.fullmatch(words_of(values["side"])) is not None
