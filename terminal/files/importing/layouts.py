"""The fields that each kind of file has, the headings that they go by, and which column holds which."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from terminal.files.importing.dates import ZONE_NAMES, looks_like_date, looks_like_time
from terminal.files.importing.grid import Rows
from terminal.files.importing.numbers import looks_like_number
from terminal.files.importing.symbols import describes_option, looks_like_option
from terminal.files.importing.words import KINDS, RIGHTS, ROLES, SIDES, folded, words_of
from terminal.floor.refusal import Refusal, quoted

_ASIDE = re.compile(r"[(\[][^()\[\]]*[)\]]")


class FileField(NamedTuple):
    """`headings` are best first. One that ends in ? is vague, and is taken only if a cell under it `fits`.

    Failing those, `words` are patterns for a whole heading, best first. One must match a single column that fits.
    """

    name: str
    title: str
    headings: str
    fits: Callable[[str], bool] = bool
    words: Sequence[str] = ()


class FileLayout(NamedTuple):
    noun: str
    fields: Sequence[FileField]  # Earlier ones have first pick of the columns.
    needs: Sequence[Sequence[str]]  # At least one field of each.
    defaults: Sequence[str]  # Fields that may be given once for the whole file.
    is_found_by_words: bool = False  # Whether `words` may find the header too. Other tables have dates and sizes.

    def title(self, field: str) -> str:
        return next(each.title for each in self.fields if each.name == field)


@lru_cache(maxsize=4096)
def heading_key(text: str) -> str:
    """Price ($) is price, Trade # is tradeno, and Time UTC is time."""
    words = words_of(_ASIDE.sub(" ", text[:100]).replace("#", " no ")).split()
    return "".join(words[:-1] if len(words) > 1 and words[-1].upper() in ZONE_NAMES else words)


def heading_zone(text: str) -> str | None:
    return next((word for word in words_of(text).upper().split()[1:] if word in ZONE_NAMES), None)


_TIMES = "datetime tradedatetime filledtime filltime exectime executiontime tradetime timestamp time"
_OWN_TRADE = r"(?!.*(?:orig|last|open|clos|settl|prev|first))(?=.*(?:trade|exec|fill|deal))"
TRADE_DATE, TRADE_TIME = rf"{_OWN_TRADE}.*(?:date|day).*", rf"{_OWN_TRADE}.*(?:time|stamp|edat|edon).*"
_A_SIZE = r"(?!.*(?:bid|ask|unfill|remain|leaves|cancel|open|display|min|position)).*(?:qty|quantity|contracts).*"
_BADGES = "member memberid badge badgeid badgeno badgenumber memberbadge memberno acronym"

TRADES = FileLayout(
    "trade",
    (
        FileField(
            "date",
            "Date",
            "tradedate td executiondate execdate filldate date tradingdate transactiondate activitydate rundate "
            f"tradeday day? datum {_TIMES} transacttime quotedatetime siptimestamp executedat "
            "tsevent tsrecv transactiontime",
            looks_like_date,
            (
                TRADE_DATE,
                TRADE_TIME,
                r"(?!.*(?:exp|settl|matur|acquir|open|orig|last|order|plac|report)).*date(?:time)?",
            ),
        ),
        FileField("time", "Time", " ".join(f"{name}?" for name in _TIMES.split()), looks_like_time),
        FileField(
            "class",
            "Class",
            "class optionclass classsymbol underlyingsymbol root rootsymbol optionroot underlying symbol ticker sym "
            "tickersymbol instrument symbolcusip symbolcusipno securityid",
            words=(r"(?:underl|chain|stock).*(?:symbol|ticker)",),
        ),
        FileField("root", "Root", "root rootsymbol optionroot"),
        FileField(
            "series",
            "Series",
            "series optionseries optionsymbol osi osisymbol occsymbol contractsymbol optionticker symbol? ticker? "
            "contract? instrument? option? security?",
            looks_like_option,
            (r".*(?:symbol|ticker|contract|instrument|option|security|product).*",),
        ),
        FileField(
            "description",
            "Description",
            "description? securitydescription? symboldescription? transactiondescription? description1? description2? "
            "investmentname? financialinstrument? securityname? name? security? contract? option? product? details?",
            describes_option,
            (r".*(?:desc|name|detail).*",),
        ),
        FileField("member", "Member", f"{_BADGES} trader traderid marketmaker mm rot participant"),
        FileField(
            "contracts",
            "Contracts",
            "filledqty filledquantity fillqty execqty lastqty filled? contracts quantity qty size tradesize tradeqty "
            "tradequantity noofcontracts numberofcontracts nocontracts numcontracts lots volume vol totalqty "
            "quantityno shares units",
            looks_like_number,
            (rf"(?=.*(?:fill|exec|trad|processed)){_A_SIZE}", "order(?:qty|quantity)", _A_SIZE),
        ),
        FileField(
            "side",
            "Side",
            "side buysell bs action? transcode? transactiontype? direction? subtype? type? transaction? activity? "
            "activitytype? description1? transactionsubcode? ordertype?",
            SIDES.spells_out,
        ),
        FileField(
            "price",
            "Price",
            "fillprice filledprice execprice executionprice tradeprice tprice avgprice? averageprice? "
            "price px premium? shareprice priceno",
            looks_like_number,
            (
                r"(?:avg|average|fill|exec|trade|deal|unit|contract|option|last)(?!.*(?:under|strike)).*(?:price|px)|priceper.*",
            ),
        ),
        FileField("id", "Trade id", "tradeid id execid executionid tradeno tradenumber transactionid"),
        FileField("kind", "Kind", "kind tradekind capacity tradetype? type? origin? accounttype?", KINDS.spells_out),
        FileField("in_person", "In person", "inperson"),
        FileField(
            "expiry", "Expiry", "expiry expirydate expiration expirationdate exp expdate expiredate lasttradingday"
        ),
        FileField("strike", "Strike", "strike strikeprice"),
        FileField(
            "right",
            "Call or put",
            "callorput callput putcall cp pc right optiontype? type?",
            lambda text: RIGHTS.meaning(text) is not None,
        ),
    ),
    needs=(("date",), ("class", "series", "description"), ("member",), ("contracts",)),
    defaults=("member", "class", "date"),
)
MEMBERS = FileLayout(
    "member",
    (
        FileField("id", "Member id", f"{_BADGES.removeprefix('member ')} id member traderid trader"),
        FileField("firm", "Firm", "firm firmid firmname memberfirm company organization organisation"),
        FileField("role", "Role", "role membertype type? position? title? capacity?", ROLES.spells_out),
        FileField("name", "Name", "name fullname membername tradername member"),
    ),
    needs=(("id",), ("firm",), ("role",)),
    defaults=("firm", "role"),
)
LAYOUTS = {"trades": TRADES, "members": MEMBERS}


Chosen = Mapping[str, str | int | None]


def detect_columns(
    layout: FileLayout, headings: Sequence[str], chosen: Chosen, rows: Rows | None = None
) -> dict[str, int]:
    """Each field's position. With no `rows` to look at, vague headings are passed over."""
    found = {field: at for field, wanted in chosen.items() if (at := _position(wanted, headings)) is not None}
    positions: dict[str, int] = {}
    for at, heading in enumerate(headings):
        positions.setdefault(heading_key(heading), at)
    for field in layout.fields:
        for name in () if field.name in chosen else field.headings.split():
            at = positions.get(name.removesuffix("?"))
            if at is None or at in found.values():
                continue
            if not name.endswith("?") or (rows and _any_fits(field, rows, at)):
                found[field.name] = at
                break
    for field in layout.fields:
        if field.name not in found and field.name not in chosen and (rows or layout.is_found_by_words):
            free = {key: at for key, at in positions.items() if at not in found.values()}
            if (at := _by_words(field, free, rows)) is not None:
                found[field.name] = at
    return found


def _by_words(field: FileField, positions: Mapping[str, int], rows: Rows | None) -> int | None:
    """Where several columns match equally, none is guessed."""
    for pattern in field.words:
        named = [at for key, at in positions.items() if re.fullmatch(pattern, key)]
        if fitting := [at for at in named if not rows or _any_fits(field, rows, at)]:
            return fitting[0] if len(fitting) == 1 else None
    return None


def _any_fits(field: FileField, rows: Rows, at: int) -> bool:
    return any(map(lru_cache(maxsize=4096)(field.fits), rows.column(at)))


def _position(wanted: str | int | None, headings: Sequence[str]) -> int | None:
    if isinstance(wanted, str):
        return next((at for at, heading in enumerate(headings) if folded(heading) == folded(wanted)), None)
    return wanted if wanted is not None and 0 <= wanted < len(headings) else None


def missing_fields(layout: FileLayout, given: Collection[str]) -> list[str]:
    return [either[0] for either in layout.needs if not any(field in given for field in either)]


def require_chosen_columns(chosen: Chosen, headings: Sequence[str]) -> None:
    for field, wanted in chosen.items():
        if wanted is not None and _position(wanted, headings) is None:
            name = quoted(wanted) if isinstance(wanted, str) else wanted + 1
            raise Refusal("missing_column", f"There is no column {name}. The headings are {listed(headings)}.", field)


def listed(headings: Sequence[str]) -> str:
    named = [quoted(heading) for heading in headings if heading]
    return ", ".join(named[:30]) + ", …" * (len(named) > 30)
