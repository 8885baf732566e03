"""An option series, read from either version's tags and written in each one's own."""

from collections.abc import Callable
from contextlib import suppress
from datetime import date
from functools import lru_cache

from terminal.fix.message import Fields, Message, parse_date
from terminal.fix.tags import FIX_42, Tag, label
from terminal.floor.refusal import Refusal, quoted
from terminal.rules.series import Series, osi_symbol, parse_series

ClassOf = Callable[[str], str]
"""Gives the class that a root belongs to."""

_RIGHTS = {"0": "P", "1": "C"}
_SHARES_PER_CONTRACT = 100
_TERMS = (Tag.MaturityMonthYear, Tag.MaturityDay, Tag.MaturityDate, Tag.PutOrCall, Tag.StrikePrice)
_KIND_TAGS = (Tag.SecurityType, Tag.CFICode, Tag.ContractMultiplier, Tag.OptAttribute, Tag.StrikeCurrency)
_SERIES_TAGS = (Tag.Symbol, Tag.SymbolSfx, Tag.SecurityID, *_KIND_TAGS, *_TERMS)
_SERIES_TAGS_SET = frozenset(_SERIES_TAGS)


def _bad(text: str) -> Refusal:
    return Refusal("bad_series", text, "series")


def series_of(message: Message, class_of: ClassOf) -> Series:
    """Raises Refusal unless the tags name one series, and all agree on it."""
    if message.repeated & _SERIES_TAGS_SET:
        _read_series(message)  # Which names the tag that is repeated.
    series, is_plain = _series_spelled(tuple(map(message.fields.get, _SERIES_TAGS)))
    if not is_plain and (tag := contradicting_tag(message, series, class_of)):
        raise _bad(f"{label(tag)} {quoted(message.fields[tag])} contradicts the series {series.symbol}. Mend one.")
    return series


def root_of(message: Message, symbol: int = Tag.Symbol) -> str:
    """The root that a symbol and its suffix spell. BRK with the suffix B is BRKB, and so is BRK.B."""
    suffix_tag = Tag.SymbolSfx if symbol == Tag.Symbol else Tag.UnderlyingSymbolSfx
    root, suffix = message.text(symbol).strip().upper(), (message.get(suffix_tag) or "").strip(" .").upper()
    return (root.removesuffix(f".{suffix}") + suffix).replace(".", "")


def underlying_of(message: Message) -> str:
    return root_of(message, Tag.UnderlyingSymbol if Tag.UnderlyingSymbol in message.fields else Tag.Symbol)


def names_only_a_class(message: Message) -> bool:
    has_right = (message.get(Tag.CFICode) or "")[:2] in ("OC", "OP")
    has_terms = has_right or Tag.SecurityID in message.fields or not message.fields.keys().isdisjoint(_TERMS)
    return not (has_terms or _osi(message.text(Tag.Symbol)))


def require_option(message: Message) -> None:
    """Raises Refusal if the message is about another kind of instrument than trades here."""
    if tag := _tag_of_another_kind(message):
        raise _bad(
            f"{label(tag)} is {quoted(message.fields[tag])}. "
            f"Only options (OPT) trade here, on {_SHARES_PER_CONTRACT} shares and in dollars."
        )


def _tag_of_another_kind(message: Message) -> int | None:
    agreement = {
        Tag.SecurityType: message.get(Tag.SecurityType) in (None, "OPT"),
        Tag.CFICode: (message.get(Tag.CFICode) or "O").startswith("O"),
        Tag.ContractMultiplier: message.decimal(Tag.ContractMultiplier) in (None, _SHARES_PER_CONTRACT),
        Tag.OptAttribute: message.get(Tag.OptAttribute) in (None, "0"),  # Others mark another version of a contract.
        Tag.StrikeCurrency: message.get(Tag.StrikeCurrency) in (None, "USD"),
    }
    return next((tag for tag, agrees in agreement.items() if not agrees), None)


@lru_cache(maxsize=65_536)
def _series_spelled(values: tuple[str | None, ...]) -> tuple[Series, bool]:
    """A feed spells the same few thousand series all day, so each spelling is read once."""
    return _read_series(
        Message({tag: text for tag, text in zip(_SERIES_TAGS, values, strict=True) if text is not None})
    )


def _read_series(message: Message) -> tuple[Series, bool]:
    """The series, and whether the tags agree on it whatever class its root belongs to."""
    symbol = message.get(Tag.Symbol) or message.get(Tag.SecurityID) or message.text(Tag.Symbol)
    require_option(message)
    series = _osi(symbol) or _osi(message.get(Tag.SecurityID) or "")
    series = series or _from_parts(message, root_of(message) if Tag.Symbol in message.fields else symbol)
    return series, contradicting_tag(message, series, lambda root: root) is None


def contradicting_tag(message: Message, series: Series, class_of: ClassOf) -> int | None:
    """The first of the message's tags that describes another series than this one. Absent tags contradict nothing."""
    month, day = message.get(Tag.MaturityMonthYear), message.get(Tag.MaturityDay)
    expiry, cfi = yyyymmdd(series.expiry), message.get(Tag.CFICode)
    agreement = {
        Tag.SecurityID: _osi(message.get(Tag.SecurityID) or "") in (None, series),
        Tag.MaturityDate: message.get(Tag.MaturityDate) in (None, expiry),
        # A contract's month may be other than that of the day it expires, so a full date outranks it.
        Tag.MaturityMonthYear: Tag.MaturityDate in message.fields or month is None or expiry.startswith(month),
        Tag.MaturityDay: day is None or day.zfill(2) == expiry[6:],
        Tag.PutOrCall: (right := message.get(Tag.PutOrCall)) is None or _RIGHTS.get(right) == series.right,
        Tag.CFICode: cfi is None or cfi[:2] in (f"O{series.right}", "OX"),
        Tag.StrikePrice: message.decimal(Tag.StrikePrice) in (None, series.strike),
    }
    other_terms = (tag for tag, agrees in agreement.items() if not agrees)
    return _tag_of_another_root(message, series, class_of) or _tag_of_another_kind(message) or next(other_terms, None)


def _tag_of_another_root(message: Message, series: Series, class_of: ClassOf) -> int | None:
    """Symbol may be the underlying of a weekly or adjusted root, which is its class."""
    symbol, suffix = message.get(Tag.Symbol), (message.get(Tag.SymbolSfx) or "").strip(" .").upper()
    if symbol is None or symbol.strip().upper() == "[N/A]" or _osi(symbol) == series:
        return None if series.root.endswith(suffix) else Tag.SymbolSfx
    if (root := root_of(message)) == series.root or root == class_of(series.root):
        return None
    return Tag.SymbolSfx if suffix else Tag.Symbol


def _osi(text: str) -> Series | None:
    with suppress(ValueError):
        return parse_series(text)
    return None


def _from_parts(message: Message, root: str) -> Series:
    month, day = message.get(Tag.MaturityMonthYear) or "", message.get(Tag.MaturityDay) or ""
    expiry = parse_date(message.get(Tag.MaturityDate) or (month + day.zfill(2))[:8])
    cfi_right = {"OC": "C", "OP": "P"}.get((message.get(Tag.CFICode) or "")[:2])
    right = _RIGHTS.get(message.get(Tag.PutOrCall) or "") or cfi_right
    strike = message.decimal(Tag.StrikePrice)
    if expiry is None:
        lacking = "expiry: MaturityDate (541), or MaturityMonthYear (200) with MaturityDay (205)"
    elif right is None:
        lacking = "right: PutOrCall (201) of 0 or 1, or a CFICode (461) that starts OC or OP"
    elif strike is None:
        lacking = "strike: StrikePrice (202)"
    else:
        try:
            return parse_series(osi_symbol(root.strip().upper(), expiry, right, strike))
        except ValueError as error:
            raise _bad(f"Symbol (55) {quoted(root)} and its terms name no series: {error}.") from None
    raise _bad(f"Symbol (55) {quoted(root)} is not an OSI symbol, so give the option's {lacking}.")


@lru_cache(maxsize=1024)
def yyyymmdd(day: date) -> str:
    return day.isoformat().replace("-", "")


@lru_cache(maxsize=4096)
def instrument_fields(version: str, series: Series, symbol: str | None = None) -> Fields:
    expiry = yyyymmdd(series.expiry)
    terms: Fields
    if version == FIX_42:
        terms = {Tag.MaturityDay: expiry[6:], Tag.PutOrCall: int(series.right == "C")}
    else:
        terms = {Tag.MaturityDate: expiry, Tag.CFICode: f"O{series.right}XXXX"}
    return {
        Tag.Symbol: symbol or series.root,
        Tag.SecurityType: "OPT",
        Tag.MaturityMonthYear: expiry[:6],
        **terms,
        Tag.StrikePrice: f"{series.strike.normalize():f}",
    }
