"""The columns of a tape, and the headings that they go by."""

import re

from terminal.files.importing.dates import looks_like_count, looks_like_date, looks_like_time
from terminal.files.importing.layouts import FileField, FileLayout
from terminal.files.importing.numbers import looks_like_number
from terminal.files.importing.symbols import describes_option, looks_like_option
from terminal.files.importing.words import RIGHTS

MARKET = re.compile(r"(\S+?) ?[xX\u00d7/@|] ?(\S+)|(\S+) [-\u2013] (\S+)|([\d.,]+)-([\d.,]+)")
"""A bid and an ask in one cell, such as 1.20x1.25."""

_OWN = r"(?!.*(?:under|undl|stock|spot))"  # The underlying has a price, a bid and an ask too.
_NOT_QUOTED = r"(?!.*(?:bid|ask|offer|quote))"
_OTHER_PRICES = r"(?!.*(?:strike|exercise|mid|theo|open|close|high|low|ref|prev|settle|fwd|forward|net|avg))"
_OTHER_SIZES = r"(?!.*(?:total|cum|open|day|daily|impl|tick|lot|contractsize|multiplier|avg))"


def _quoted(side: str) -> tuple[str, ...]:
    """The national best comes before any one exchange's."""
    price = rf"(?:{side})(?:price|px|prc|xsize)?(?:00|1|at[a-z]+)?"
    return rf"{_OWN}.*(?:best|nbbo|national).*{price}", rf"{_OWN}(?!.*(?:size|qty|bid|ask).*(?:{side})).*{price}"


def _is_moment(text: str) -> bool:
    return looks_like_time(text) or looks_like_date(text) or looks_like_count(text)


def without_size(quote: str) -> str:
    """A screen may show one side as its price and its size, such as 1.20 x 40."""
    return quote.partition(" x ")[0]


def _is_quote(text: str) -> bool:
    return looks_like_number(without_size(text))


def _is_class(text: str) -> bool:
    return re.fullmatch(r"[$^.]?[A-Za-z][A-Za-z0-9./]{0,5}", text) is not None


TAPE = FileLayout(
    "print",
    (
        FileField(
            "time",
            "Time",
            "tradedatetime tradetimestamp tradetime exectime executiontime quotedatetime datetime time timestamp "
            "tsevent siptimestamp executedat",
            _is_moment,
            (
                r".*(?:trade|exec|print|sale).*time(?:stamp)?",
                r"(?!.*exp).*(?:time|timestamp|ts)",
                r"(?!.*quote).*(?:ofday|midnight)",
                r"(?:trade)?date",
            ),
        ),
        FileField(
            "date",
            "Date",
            "tradedate marketdate date",
            looks_like_date,
            (r".*(?:trade|market|session)date", r"(?!.*(?:exp|settle|matur|earn|div)).*date"),
        ),
        FileField(
            "series",
            "Series",
            "series? optionsymbol? osi? occsymbol? symbol? ticker? contract? option? instrument?",
            looks_like_option,
            (rf"{_OWN}.*(?:series|symbol|sym|ticker|contract|option|instrument|osi|occ|code)(?:id|name)?",),
        ),
        FileField(
            "class",
            "Class",
            "class underlyingsymbol underlying? symbol? ticker?",
            _is_class,
            (r".*(?:underlying|underlier|class)(?:symbol|ticker)?", r"(?!.*root).*(?:symbol|sym|ticker)"),
        ),
        FileField("root", "Root", "root", _is_class, (r".*root(?:symbol)?",)),
        FileField(
            "description",
            "Description",
            "option? contract? description? series? symbol?",
            describes_option,
            (r".*(?:option|contract|description|desc|name|series|instrument)",),
        ),
        FileField(
            "expiry",
            "Expiry",
            "expiration expiry exp",
            bool,
            (r"(?!.*(?:days|time)).*(?:expiration|expiry|expires?|exp|maturity)(?:date|dt)?",),
        ),
        FileField("strike", "Strike", "strike", looks_like_number, (r".*(?:strike|strk)(?:price|px|prc)?",)),
        FileField(
            "right",
            "Call or put",
            "optiontype? right? type?",
            lambda text: RIGHTS.meaning(text) is not None,
            (r".*(?:putcall|callput|callorput|putorcall|right|type|cp|pc)(?:flag|ind|indicator|code)?",),
        ),
        FileField(
            "contracts",
            "Size",
            "tradesize size qty quantity contracts",
            looks_like_number,
            tuple(
                rf"{_OWN}{_NOT_QUOTED}{_OTHER_SIZES}.*(?:{words})(?:traded?)?"
                for words in ("size|sz|qty|quantity|contracts", "volume|vol")
            ),
        ),
        FileField(
            "price",
            "Price",
            "tradeprice price",
            looks_like_number,
            (rf"{_OWN}{_NOT_QUOTED}{_OTHER_PRICES}.*(?:price|px|prc)(?:traded?)?", r"last|trade|fill|print"),
        ),
        FileField("bid", "Bid", "bestbid nbbobid nbb bid", _is_quote, _quoted("bid")),
        FileField("ask", "Ask", "bestask bestoffer nbboask nbo ask offer", _is_quote, _quoted("ask|offer")),
        FileField(
            "market",
            "Bid and ask",
            "market? bidask? nbbo?",
            lambda text: MARKET.fullmatch(text) is not None and text[0] in "0123456789.$",
            (rf"{_OWN}.*(?:market|mkt|bidx?(?:ask|offer)|nbbo|bbo|quote)",),
        ),
        FileField(
            "sequence",
            "Sequence",
            "sequencenumber sequence",
            looks_like_number,
            (r".*seq(?:uence)?(?:no|num|number)?",),
        ),
    ),
    needs=(
        ("time",),
        ("series", "description", "strike"),
        ("contracts",),
        ("price",),
        ("bid", "market"),
        ("ask", "market"),
    ),
    defaults=("date",),
    is_found_by_words=True,
)
