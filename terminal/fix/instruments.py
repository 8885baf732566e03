"""An option series, read from either version's tags and written in each one's own."""

from contextlib import suppress
from datetime import date
from functools import lru_cache

from terminal.fix.message import Fields, Message, parse_date
from terminal.fix.tags import FIX_42, Tag
from terminal.floor.refusal import Refusal, quoted
from terminal.rules.series import Series, osi_symbol, parse_series

_RIGHTS = {"0": "P", "1": "C"}
_SERIES_TAGS = (
    Tag.Symbol,
    Tag.SecurityID,
    Tag.SecurityType,
    Tag.MaturityMonthYear,
    Tag.MaturityDay,
    Tag.MaturityDate,
    Tag.PutOrCall,
    Tag.CFICode,
    Tag.StrikePrice,
)
_SERIES_TAGS_SET = frozenset(_SERIES_TAGS)


def _bad(text: str) -> Refusal:
    return Refusal("bad_series", text, "series")


def series_of(message: Message) -> Series:
    """Raises Refusal unless the tags name one series, and all agree on it."""
    if message.repeated & _SERIES_TAGS_SET:
        return _read_series(message)  # Which names the tag that is repeated.
    return _series_spelled(tuple(map(message.fields.get, _SERIES_TAGS)))


def names_only_a_class(message: Message) -> bool:
    terms = _SERIES_TAGS_SET - {Tag.Symbol, Tag.SecurityType}
    return not (terms & message.fields.keys() or _osi(message.text(Tag.Symbol)))


@lru_cache(maxsize=65_536)
def _series_spelled(values: tuple[str | None, ...]) -> Series:
    """A feed spells the same few thousand series all day, so each spelling is read once."""
    return _read_series(
        Message({tag: text for tag, text in zip(_SERIES_TAGS, values, strict=True) if text is not None})
    )


def _read_series(message: Message) -> Series:
    symbol = message.get(Tag.Symbol) or message.get(Tag.SecurityID) or message.text(Tag.Symbol)
    if (kind := message.get(Tag.SecurityType)) not in (None, "OPT"):
        raise _bad(f"{Tag.SecurityType.label} is {quoted(kind or '')}. Only options (OPT) trade here.")
    series = _osi(symbol) or _osi(message.get(Tag.SecurityID) or "") or _from_parts(message, symbol)
    if tag := contradicting_tag(message, series):
        raise _bad(f"{tag.label} {quoted(message.fields[tag])} contradicts the series {series.symbol}. Mend one.")
    return series


def contradicting_tag(message: Message, series: Series) -> Tag | None:
    """The first of the message's tags that describes another series than this one. Absent tags contradict nothing."""
    symbol = message.get(Tag.Symbol) or series.root
    month, day = message.get(Tag.MaturityMonthYear), message.get(Tag.MaturityDay)
    expiry, cfi = yyyymmdd(series.expiry), message.get(Tag.CFICode)
    agreement = {
        Tag.Symbol: _osi(symbol) == series or symbol.strip().upper() in (series.root, "[N/A]"),
        Tag.SecurityID: _osi(message.get(Tag.SecurityID) or "") in (None, series),
        Tag.MaturityDate: message.get(Tag.MaturityDate) in (None, expiry),
        # A contract's month may be other than that of the day it expires, so a full date outranks it.
        Tag.MaturityMonthYear: Tag.MaturityDate in message.fields or month is None or expiry.startswith(month),
        Tag.MaturityDay: day is None or day.zfill(2) == expiry[6:],
        Tag.PutOrCall: (right := message.get(Tag.PutOrCall)) is None or _RIGHTS.get(right) == series.right,
        Tag.CFICode: cfi is None or cfi[:2] in (f"O{series.right}", "OX"),
        Tag.StrikePrice: message.decimal(Tag.StrikePrice) in (None, series.strike),
    }
    return next((tag for tag, agrees in agreement.items() if not agrees), None)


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
